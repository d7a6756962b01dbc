import type { Actions } from './actions.js';
import { detail } from './detail.js';
import { button, el } from './dom.js';
import { scrollToDifferences } from './errors.js';
import type { Part, Place, RerunRequest, ViewMessage } from './messages.js';
import { type Item, leavesOf, Model, type Status } from './model.js';
import { type Filter, type Flattened, flatten, type Layout, restKeyOf } from './rows.js';
import { StatusBar } from './status-bar.js';
import { Tree } from './tree.js';
import { filterFromHash, hashOf, keyFromHash, OVERVIEW } from './url-hash.js';

/** While results stream in, the UI redraws at most this often. */
const REDRAW_MS = 120;

export interface Server {
  requestRerun(request: RerunRequest): void;
  cancel(): void;
  open(place: Place): Promise<boolean>;
}

/** A file or a suite is named as such, so that the tests that it has gained run too. */
function partsOf(item: Item): Part[] {
  const { file, prefix, parent, members } = item;
  if (prefix) return [{ file, prefixes: [prefix] }];
  const tests = members ?? (parent ? leavesOf(item).filter(({ id }) => id !== undefined) : []);
  const parts = [...new Set(tests.map((test) => test.file))].map((own) => ({
    file: own,
    ids: tests.flatMap((test) => (test.file === own ? (test.id ?? []) : [])),
  }));
  return parts.length > 0 ? parts : [{ file }];
}

/** The root of the UI. Without a server it is a static report, and cannot rerun tests. */
export class App {
  readonly model = new Model();
  private filter = filterFromHash();
  private readonly layout: Layout = { opened: new Map(), hasFailed: new Set() };
  private view: Flattened = flatten([], this.filter, this.layout);
  private readonly tree = new Tree({
    select: ({ key }) => this.select(key),
    setOpen: ({ key }, open) => {
      this.layout.opened.set(key, open);
      this.draw();
    },
  });
  private readonly search = el('input', {
    type: 'search',
    placeholder: 'Filter tests',
    'aria-label': 'Filter tests',
    'aria-keyshortcuts': '/',
  });
  private readonly bar = new StatusBar(
    (status) => this.toggle(status),
    () => this.select(OVERVIEW),
  );
  private readonly pane = el('main', { tabindex: '0', 'aria-label': 'Details' });
  private readonly rerunFailed = button('Rerun failed', () => this.requestRerun({ which: 'failed' }), {
    class: 'asks',
    'aria-keyshortcuts': 'f',
  });
  private readonly stop = button('Stop', () => this.server?.cancel(), { 'aria-keyshortcuts': 's' });
  private selectedKey = keyFromHash();
  private selected: Item | undefined;
  /** The inputs of the pane's last draw. A needless redraw would lose the user's text selection. */
  private drawn: unknown[] = [];
  private timer: number | undefined;
  private isConnected = true;

  constructor(private readonly server?: Server) {
    const reruns = server
      ? [
          button('Rerun all', () => this.requestRerun({ which: 'all' }), { class: 'asks', 'aria-keyshortcuts': 'a' }),
          this.rerunFailed,
          this.stop,
        ]
      : [];
    const keys = `↑ ↓ ← → move · n next failure · / filter · o overview${server ? ' · r rerun · u update snapshot · f rerun failed · a rerun all · s stop' : ''}`;
    document.body.append(
      el('header', {}, el('h1', {}, 'decotest'), this.bar.state, this.bar.overview, ...reruns),
      el(
        'nav',
        { 'aria-label': 'Tests' },
        this.search,
        el('div', { class: 'chips', role: 'group', 'aria-label': 'Filter by status' }, ...this.bar.chips),
        this.tree.element,
      ),
      this.pane,
      el('footer', { class: 'note' }, keys),
    );
    this.search.value = this.filter.text;
    this.search.addEventListener('input', () => this.setFilter({ ...this.filter, text: this.search.value }));
    document.addEventListener('keydown', (event) => this.press(event));
    window.addEventListener('hashchange', () => {
      const [key, filter] = [keyFromHash() ?? OVERVIEW, filterFromHash()];
      if (hashOf(key, filter) !== hashOf(key, this.filter)) this.setFilter(filter);
      this.select(key);
    });
    this.tree.element.focus();
  }

  receive(messages: readonly ViewMessage[]): void {
    for (const message of messages) this.model.apply(message);
    if (!this.server) this.draw();
    else this.timer ??= window.setTimeout(() => this.draw(), REDRAW_MS);
  }

  setConnected(isConnected: boolean): void {
    this.isConnected = isConnected;
    // The server tells every new connection of all results.
    if (isConnected) this.model.clear();
    this.draw();
  }

  private requestRerun(request: RerunRequest): void {
    if (request.which === 'all') this.layout.hasFailed.clear();
    if (this.isConnected) this.server?.requestRerun(request);
  }

  private select(key: string): void {
    this.selectedKey = key;
    this.draw(true);
    history.replaceState(null, '', hashOf(key, this.filter));
  }

  private setFilter(filter: Filter): void {
    this.filter = filter;
    this.search.value = filter.text;
    this.layout.opened.clear();
    this.layout.hasFailed.clear();
    history.replaceState(null, '', hashOf(keyFromHash(), filter));
    // The links in the pane carry the filter.
    this.drawn = this.drawn.slice(0, 1);
    this.draw();
  }

  private toggle(status: Status): void {
    const statuses = new Set(this.filter.statuses);
    if (!statuses.delete(status)) statuses.add(status);
    this.setFilter({ ...this.filter, statuses });
  }

  private readonly rerun = (item: Item, updatesSnapshots?: boolean): void =>
    this.requestRerun(
      item.file || item.members ? { which: 'some', parts: partsOf(item), updatesSnapshots } : { which: 'all' },
    );

  private press(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey, altKey, target } = event;
    const { selected } = this;
    if (ctrlKey || metaKey || altKey || (target === this.search && key !== 'ArrowDown' && key !== 'Enter')) return;
    if (target === this.search) this.tree.element.focus();
    else if (key === '/') this.search.focus();
    else if (key === 'o') this.select(OVERVIEW);
    else if (key === 'r' && selected) this.rerun(selected);
    else if (key === 'u' && selected?.outcome?.hasDifferingSnapshot) this.rerun(selected, true);
    else if (key === 'a' || key === 'f') this.requestRerun({ which: key === 'a' ? 'all' : 'failed' });
    else if (key === 's') this.server?.cancel();
    else if (key === 'n') this.selectNextFailure();
    else return;
    event.preventDefault();
  }

  private selectNextFailure(): void {
    const { order } = this.view;
    const at = order.findIndex(({ item }) => item.key === this.selectedKey);
    const next = order.find(({ isStop }, index) => isStop && index > at) ?? order.find(({ isStop }) => isStop);
    if (next) this.select(next.item.key);
  }

  /** Lays the tree out, and returns the selected item. A newly selected one gets a row. */
  private layOut(isChosen: boolean): Item | undefined {
    const { model, filter, layout, selected } = this;
    this.view = flatten(model.files, filter, layout);
    this.selectedKey ??= this.view.order.find(({ isStop }) => isStop)?.item.key;
    const find = (key: string | undefined): Item | undefined =>
      this.view.order.find(({ item }) => item.key === key)?.item ?? model.find(key);
    // What a run has mended or removed passes the selection on to what is nearest.
    if (selected && selected.key === this.selectedKey && !find(selected.key) && !model.isRunning)
      this.selectedKey = (find(selected.members?.[0]?.key) ?? find(selected.parent?.key))?.key ?? OVERVIEW;
    const found = find(this.selectedKey);
    if (!found) return selected?.key === this.selectedKey ? selected : undefined;
    if ((isChosen || found.key !== selected?.key) && !this.view.rows.some(({ item }) => item.key === found.key)) {
      for (let below = found; below.parent; below = below.parent) {
        layout.opened.set(below.parent.key, true);
        if (!leavesOf(below).some(({ key }) => layout.hasFailed.has(key)))
          layout.opened.set(restKeyOf(below.parent), true);
      }
      this.view = flatten(model.files, filter, layout);
    }
    return found;
  }

  private draw(isChosen = false): void {
    const { model, server, isConnected, selected: before } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.selected = this.layOut(isChosen);
    const { rows, counts } = this.view;
    // Draw the bar first, because its height decides how much room the tree has.
    this.bar.draw(model, counts, this.filter.statuses, isConnected);
    this.stop.hidden = !isConnected || !model.isRunning;
    this.tree.show(rows, this.selectedKey, isChosen || this.selected?.key !== before?.key);
    this.drawPane({ root: model.root, ...(server && { rerun: this.rerun, open: (place) => server.open(place) }) });
    for (const one of document.querySelectorAll<HTMLButtonElement>('.asks')) {
      one.disabled =
        !isConnected || (one === this.rerunFailed && counts.failed + counts.errored + counts.outside === 0);
      one.title = isConnected ? '' : 'decotest has ended; start it again with --ui';
    }
  }

  private drawPane(actions: Actions): void {
    const { selected, model } = this;
    const alike = this.view.byCause.get(selected?.outcome?.cause ?? '') ?? [];
    const sources = [selected?.key, selected?.outcome, selected?.isQueued, model.ending, alike.length];
    if (sources.every((source, index) => source === this.drawn[index]) && this.pane.firstChild) return;
    const hadFocus = document.activeElement?.id === 'rerun';
    if (sources[0] !== this.drawn[0]) this.pane.scrollTop = 0;
    this.drawn = sources;
    this.pane.replaceChildren(...detail(selected, alike, model, actions));
    scrollToDifferences(this.pane);
    if (hadFocus) document.getElementById('rerun')?.focus();
  }
}
