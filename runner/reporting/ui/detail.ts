import { type Actions, editorLink, testLinks } from './actions.js';
import { attachmentList } from './attachments.js';
import { button, el, mark, plural, section } from './dom.js';
import { errorBlocks } from './errors.js';
import { fixtureGraph } from './graph.js';
import { type Item, leavesOf, type Model, statusOf } from './model.js';
import { doubtList, overview } from './overview.js';
import { timeline } from './timeline.js';

const MAX_OUTPUT_LENGTH = 200_000;
const MAX_ALIKE = 10;

function textSection(title: string, text: string | undefined): HTMLElement | undefined {
  if (!text) return undefined;
  return section(title, el('pre', {}, text.length > MAX_OUTPUT_LENGTH ? `${text.slice(0, MAX_OUTPUT_LENGTH)}…` : text));
}

function pathOf({ parent }: Item): string[] {
  return parent ? [...pathOf(parent), parent.name] : [];
}

function alikeList(item: Item, alike: readonly Item[]): HTMLElement | false {
  const others = alike.filter(({ key }) => key !== item.key);
  const title = `${plural(others.length, item.members ? 'test' : 'other test')} with this error`;
  return (
    others.length > 0 &&
    section(
      title,
      ...testLinks(
        others.map(({ id = '' }) => id),
        MAX_ALIKE,
      ),
    )
  );
}

function buttonsOf(item: Item, { rerun }: Actions): (HTMLElement | false)[] {
  if (!rerun) return [];
  return [
    item.outcome?.hasDifferingSnapshot === true &&
      button('Update snapshot', () => rerun(item, true), { class: 'asks', 'aria-keyshortcuts': 'u' }),
    button('Rerun', () => rerun(item), { id: 'rerun', class: 'asks', 'aria-keyshortcuts': 'r' }),
  ];
}

/**
 * The details pane for the selected item, or the overview if nothing is selected.
 * @param alike The tests that have its errors.
 */
export function detail(item: Item | undefined, alike: readonly Item[], model: Model, actions: Actions): Node[] {
  const { outcome } = item ?? {};
  const parts = item
    ? [
        el(
          'p',
          { class: 'note path' },
          pathOf(item).join(' › '),
          item.place && ' · ',
          item.place && editorLink(item.place, actions, `line ${item.place.line}`),
        ),
        el(
          'div',
          { class: 'title' },
          el(
            'h2',
            {},
            !item.children && mark(statusOf(item)),
            item.members ? `${item.members.length} tests with one error` : item.name,
          ),
          ...buttonsOf(item, actions),
        ),
        item.isQueued && el('p', { class: 'note' }, outcome ? 'Running again; this is its last result.' : 'Running…'),
        item.id !== undefined && !outcome && !item.isQueued && el('p', {}, 'It has not run since it changed.'),
        outcome?.status === 'skipped' && el('p', {}, `Skipped${outcome.skipReason ? `: ${outcome.skipReason}` : '.'}`),
        ...errorBlocks(outcome?.errors ?? [], actions),
        outcome?.retried &&
          el('h3', {}, outcome.errors ? 'Earlier attempts' : 'Flaky: it passed on a retry, after these errors'),
        ...errorBlocks(outcome?.retried ?? [], actions),
        alikeList(item, alike),
        doubtList(outcome?.doubts, actions),
        textSection('Trace', outcome?.trace),
        attachmentList(outcome?.attachments),
        outcome?.graph && fixtureGraph(outcome.graph),
        textSection('Output', outcome?.output),
        timeline(item.members ?? leavesOf(item)),
        textSection('Rerun in a terminal', item.members ? undefined : outcome?.rerun),
      ]
    : overview(model, actions);
  return [...parts, textSection('Warnings', model.ending?.warnings.join('\n\n'))].filter((part): part is HTMLElement =>
    Boolean(part),
  );
}
