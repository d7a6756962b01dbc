import { button, el, mark } from './dom.js';
import type { ViewError } from './messages.js';
import { type Item, leavesOf, type Model, statusOf } from './model.js';
import { timeline } from './timeline.js';

const MOST_ERRORS = 50;
const LONGEST_OUTPUT = 200_000;

function errorBlock({ text, frame }: ViewError): HTMLElement {
  const [headline = '', ...rest] = text.split('\n');
  const lines = rest.map((line) => {
    const kind = /^ +(- |expected: )/.test(line)
      ? 'expected'
      : /^ +(\+ |actual: )/.test(line)
        ? 'actual'
        : /^ +at /.test(line)
          ? 'note'
          : '';
    return el('span', { class: kind }, `${line.replace(/^ {2}/, '')}\n`);
  });
  const source = frame
    ?.split('\n')
    .map((line) => el('span', { class: /^>|^ +\|/.test(line) ? '' : 'note' }, `${line}\n`));
  return el(
    'div',
    { class: 'error' },
    el('h3', {}, headline),
    lines.length > 0 && el('pre', {}, ...lines),
    source && el('pre', { class: 'frame' }, ...source),
  );
}

function errorBlocks(errors: readonly ViewError[] = []): HTMLElement[] {
  const more = errors.length > MOST_ERRORS ? [el('p', {}, `… and ${errors.length - MOST_ERRORS} more errors`)] : [];
  return [...errors.slice(0, MOST_ERRORS).map(errorBlock), ...more];
}

function section(title: string, text: string | undefined): HTMLElement | undefined {
  if (!text) return undefined;
  return el(
    'section',
    {},
    el('h3', {}, title),
    el('pre', {}, text.length > LONGEST_OUTPUT ? `${text.slice(0, LONGEST_OUTPUT)}…` : text),
  );
}

function pathOf({ parent }: Item): string[] {
  return parent ? [...pathOf(parent), parent.name] : [];
}

/** What there is to say of the selected item, or with none of the whole run. */
export function detail(item: Item | undefined, model: Model, rerun: ((item: Item) => void) | undefined): Node[] {
  const { outcome } = item ?? {};
  const parts = item
    ? [
        el('p', { class: 'note' }, pathOf(item).join(' › ')),
        el(
          'div',
          { class: 'title' },
          el('h2', {}, !item.children && mark(statusOf(item)), item.name),
          rerun && item.file !== '' && button('Rerun', () => rerun(item), { id: 'rerun', 'aria-keyshortcuts': 'r' }),
        ),
        outcome?.status === 'skipped' && el('p', {}, `Skipped${outcome.skipReason ? `: ${outcome.skipReason}` : '.'}`),
        ...errorBlocks(outcome?.errors),
        outcome?.retried &&
          el('h3', {}, outcome.errors ? 'Earlier attempts' : 'Flaky: it passed on a retry, after these errors'),
        ...errorBlocks(outcome?.retried),
        section('Doubts', outcome?.doubts?.join('\n\n')),
        section('Output', outcome?.output),
        timeline(leavesOf(item)),
        section('Rerun in a terminal', outcome?.rerun),
      ]
    : [
        el('h2', {}, 'All tests'),
        section('Doubts', model.ending?.doubts?.join('\n\n')),
        timeline(model.files.flatMap(leavesOf)),
      ];
  return [...parts, section('Warnings', model.ending?.warnings.join('\n\n'))].filter((part): part is HTMLElement =>
    Boolean(part),
  );
}
