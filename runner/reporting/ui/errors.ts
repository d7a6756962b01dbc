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

function errorBlock({ text, diff, verboseText, frame, place }: ViewError, actions: Actions): HTMLElement {
  const [headline = '', ...details] = text.split('\n').map((line) => line.replace(/^ {2}/, ''));
  return el(
    'div',
    { class: 'error' },
    el('h3', {}, headline),
    highlighted(diff?.split('\n') ?? [], diffClass, { class: 'diff' }),
    highlighted(details, detailClass),
    place && el('p', { class: 'place' }, editorLink(place, actions)),
    highlighted(frame?.split('\n') ?? [], sourceClass, { class: 'frame' }),
    verboseText && el('details', {}, el('summary', {}, 'All values and frames'), el('pre', {}, verboseText)),
  );
}

export function errorBlocks(errors: readonly ViewError[], actions: Actions): HTMLElement[] {
  const more = errors.length > MAX_ERRORS ? [el('p', {}, `… and ${errors.length - MAX_ERRORS} more errors`)] : [];
  return [...errors.slice(0, MAX_ERRORS).map((error) => errorBlock(error, actions)), ...more];
}
