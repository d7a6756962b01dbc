import type { Actions } from './actions.js';
import { attachmentList } from './attachments.js';
import { button, el, mark, section } from './dom.js';
import { errorBlocks } from './errors.js';
import { fixtureGraph } from './graph.js';
import { type Item, leavesOf, type Model, statusOf } from './model.js';
import { doubtList, overview } from './overview.js';
import { timeline } from './timeline.js';

const MAX_OUTPUT_LENGTH = 200_000;

function textSection(title: string, text: string | undefined): HTMLElement | undefined {
  if (!text) return undefined;
  return section(title, el('pre', {}, text.length > MAX_OUTPUT_LENGTH ? `${text.slice(0, MAX_OUTPUT_LENGTH)}…` : text));
}

function pathOf({ parent }: Item): string[] {
  return parent ? [...pathOf(parent), parent.name] : [];
}

export function hasStaleSnapshot({ outcome }: Item): boolean {
  return outcome?.errors?.some(({ isSnapshotError }) => isSnapshotError) ?? false;
}

function buttonsOf(item: Item, { rerun }: Actions): (HTMLElement | false)[] {
  if (!rerun || item.file === '') return [];
  return [
    hasStaleSnapshot(item) &&
      button('Update snapshot', () => rerun(item, true), { class: 'asks', 'aria-keyshortcuts': 'u' }),
    button('Rerun', () => rerun(item), { id: 'rerun', class: 'asks', 'aria-keyshortcuts': 'r' }),
  ];
}

/** The details pane for the selected item, or the overview if nothing is selected. */
export function detail(item: Item | undefined, model: Model, actions: Actions): Node[] {
  const { outcome } = item ?? {};
  const parts = item
    ? [
        el('p', { class: 'note' }, pathOf(item).join(' › ')),
        el(
          'div',
          { class: 'title' },
          el('h2', {}, !item.children && mark(statusOf(item)), item.name),
          ...buttonsOf(item, actions),
        ),
        outcome?.status === 'skipped' && el('p', {}, `Skipped${outcome.skipReason ? `: ${outcome.skipReason}` : '.'}`),
        ...errorBlocks(outcome?.errors ?? [], actions),
        outcome?.retried &&
          el('h3', {}, outcome.errors ? 'Earlier attempts' : 'Flaky: it passed on a retry, after these errors'),
        ...errorBlocks(outcome?.retried ?? [], actions),
        doubtList(outcome?.doubts, actions),
        textSection('Trace', outcome?.trace),
        attachmentList(outcome?.attachments),
        outcome?.graph && fixtureGraph(outcome.graph),
        textSection('Output', outcome?.output),
        timeline(leavesOf(item)),
        textSection('Rerun in a terminal', outcome?.rerun),
      ]
    : overview(model, actions);
  return [...parts, textSection('Warnings', model.ending?.warnings.join('\n\n'))].filter((part): part is HTMLElement =>
    Boolean(part),
  );
}
