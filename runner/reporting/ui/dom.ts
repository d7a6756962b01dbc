import type { Status } from './model.js';

type Child = Node | string | false | undefined;

/** Creates an element. Strings become text nodes, so test output can never become markup. */
export function el<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child): child is Node | string => Boolean(child)));
  return element;
}

export function button(label: string, onClick: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const element = el('button', { type: 'button', ...attributes }, label);
  element.addEventListener('click', onClick);
  return element;
}

const MARKS: Record<Status, string> = {
  passed: '✓',
  failed: '✗',
  errored: '!',
  outside: '!',
  flaky: '~',
  skipped: '–',
  pending: '·',
};

export function mark(status: Status): HTMLElement {
  return el(
    'span',
    { class: `mark ${status}`, role: 'img', 'aria-label': status === 'outside' ? 'error outside tests' : status },
    MARKS[status],
  );
}

export function duration(ms: number): string {
  return ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function section(title: string, ...content: Child[]): HTMLElement {
  return el('section', {}, el('h3', {}, title), ...content);
}
