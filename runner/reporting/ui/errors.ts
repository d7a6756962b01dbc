import { type Actions, editorLink } from './actions.js';
import { el } from './dom.js';
import type { ViewError } from './messages.js';

const MAX_ERRORS = 50;

function highlighted(lines: readonly string[], kindOf: (line: string) => string, attributes = {}): HTMLElement | false {
  return (
    lines.length > 0 && el('pre', attributes, ...lines.map((line) => el('span', { class: kindOf(line) }, `${line}\n`)))
  );
}

const diffClass = (line: string): string => (line[0] === '-' ? 'expected' : line[0] === '+' ? 'actual' : '');
const detailClass = (line: string): string =>
  /^(expected|actual)(?=: )/.exec(line)?.[0] ?? (/^ *at /.test(line) ? 'note' : '');
const sourceClass = (line: string): string => (/^>|^ +\|/.test(line) ? '' : 'note');

function errorBlock({ text, diff, verboseText, frame, place, cause }: ViewError, actions: Actions): HTMLElement {
  const [headline = '', ...details] = text.split('\n').map((line) => line.replace(/^ {2}/, ''));
  return el(
    'div',
    { class: 'error' },
    el('h3', {}, headline),
    highlighted(diff?.split('\n') ?? [], diffClass, { class: 'diff' }),
    highlighted(details, detailClass, { class: 'facts' }),
    place && el('p', { class: 'place' }, editorLink(place, actions)),
    highlighted(frame?.split('\n') ?? [], sourceClass, { class: 'frame' }),
    cause && el('p', { class: 'place cause' }, 'The cause, at ', editorLink(cause.place, actions)),
    highlighted(cause?.frame?.split('\n') ?? [], sourceClass, { class: 'frame cause' }),
    verboseText && el('details', {}, el('summary', {}, 'All values and frames'), el('pre', {}, verboseText)),
  );
}

export function errorBlocks(errors: readonly ViewError[], actions: Actions): HTMLElement[] {
  const more = errors.length > MAX_ERRORS ? [el('p', {}, `… and ${errors.length - MAX_ERRORS} more errors`)] : [];
  return [...errors.slice(0, MAX_ERRORS).map((error) => errorBlock(error, actions)), ...more];
}

/** A narrow window cuts a diff short, so it is scrolled until its first change, past the two lines of its legend, shows. */
export function scrollToDifferences(pane: HTMLElement): void {
  for (const diff of pane.querySelectorAll('.diff')) {
    const change = diff.querySelectorAll<HTMLElement>('.expected, .actual')[2];
    diff.scrollTop = (change?.offsetTop ?? 0) - diff.clientHeight / 2;
  }
}
