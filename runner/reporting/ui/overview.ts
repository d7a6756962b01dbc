// The overview of a whole run: its doubts, its coverage and its slowest tests.
import { type Actions, editorLink, testLinks } from './actions.js';
import { el, section } from './dom.js';
import type { Percentages, ViewCoverage, ViewDoubt } from './messages.js';
import { leavesOf, type Model } from './model.js';
import { timeline } from './timeline.js';

const MEASURES = ['lines', 'statements', 'functions', 'branches'] as const;
const MAX_TESTS_LISTED = 5;
const MAX_FILES = 1000;

export function doubtList(doubts: readonly ViewDoubt[] = [], actions: Actions): HTMLElement | false {
  const blocks = doubts.map(({ text, place, tests = [] }) =>
    el(
      'div',
      { class: 'doubt' },
      el('pre', {}, text),
      place && el('p', { class: 'place' }, editorLink(place, actions)),
      ...testLinks(tests, MAX_TESTS_LISTED),
    ),
  );
  return blocks.length > 0 && section('Doubts', ...blocks);
}

function coverageTable(coverage: ViewCoverage, actions: Actions): HTMLElement {
  const row = (name: Node | string, percentages: Percentages, uncovered = ''): HTMLElement =>
    el(
      'tr',
      {},
      el('th', { scope: 'row' }, name),
      ...MEASURES.map((measure) =>
        el('td', { class: percentages[measure] === 100 ? 'passed' : '' }, `${percentages[measure]}%`),
      ),
      el('td', { class: 'note' }, uncovered),
    );
  const worstFirst = [...coverage.files].sort((a, b) => a.lines - b.lines).slice(0, MAX_FILES);
  const rows = worstFirst.map((one) =>
    row(
      editorLink({ file: one.file, line: Number.parseInt(one.uncovered, 10) || 1, column: 1 }, actions, one.file),
      one,
      one.uncovered,
    ),
  );
  const head = el(
    'tr',
    {},
    ...['file', ...MEASURES, 'lines that never ran'].map((name) => el('th', { scope: 'col' }, name)),
  );
  const title = coverage.files.length > MAX_FILES ? `Coverage, with the ${MAX_FILES} least covered files` : 'Coverage';
  const stale =
    coverage.stale &&
    el(
      'p',
      { class: 'doubted' },
      'Out of date: it is from the last run of all the tests. Rerun all to measure it again.',
    );
  return section(
    title,
    stale,
    el('table', { class: coverage.stale ? 'stale' : '' }, head, row('All files', coverage), ...rows),
  );
}

export function overview({ ending, files }: Model, actions: Actions): (HTMLElement | false | undefined)[] {
  return [
    el('h2', {}, 'All tests'),
    doubtList(ending?.doubts, actions),
    ending?.coverage && coverageTable(ending.coverage, actions),
    timeline(files.flatMap(leavesOf)),
  ];
}
