import type { Actions } from './actions.js';
import { detail, hasStaleSnapshot } from './detail.js';
import { button, el } from './dom.js';
import type { Place, RerunRequest, ViewMessage } from './messages.js';
import { type Item, isFailing, leavesOf, Model, type Status, statusOf } from './model.js';
import { type Filter, flatten, restKeyOf } from './rows.js';
import { StatusBar } from './status-bar.js';
import { Tree } from './tree.js';
import { hashOf, keyFromHash, OVERVIEW } from './url-hash.js';

/** While results stream in, the UI redraws at most this often. */
const REDRAW_MS = 120;

export interface Server {
  requestRerun(request: RerunRequest): void;
  open(place: Place): Promise<boolean>;
}

/** The root of the UI. Without a server it is a static report, and cannot rerun tests. */
export class App {
  readonly model = new Model();
  private readonly filter: Filter = { text: '', statuses: new Set(), opened: new Map() };
  private readonly tree = new Tree({
    select: ({ key }) => this.select(key),
    setOpen: ({ key }, open) => {
      this.filter.opened.set(key, open);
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
        ]
      : [];
    const keys = `↑ ↓ ← → move · n next failure · / filter · o overview${server ? ' · r rerun · u update snapshot · f rerun failed · a rerun all' : ''}`;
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
    this.search.addEventListener('input', () => {
      this.filter.text = this.search.value;
      this.filter.opened.clear();
      this.draw();
    });
    document.addEventListener('keydown', (event) => this.press(event));
    window.addEventListener('hashchange', () => this.select(keyFromHash() ?? OVERVIEW));
    this.tree.element.focus();
  }

  receive(messages: readonly ViewMessage[]): void {
    for (const message of messages) this.model.apply(message);
    if (!this.server) this.draw();
    else this.timer ??= window.setTimeout(() => this.draw(), REDRAW_MS);
  }

  setConnected(isConnected: boolean): void {
    this.isConnected = isConnected;
    // The server replays its history to every new connection.
    if (isConnected) this.model.clear();
    this.draw();
  }

  private requestRerun(request: RerunRequest): void {
    if (this.isConnected) this.server?.requestRerun(request);
  }

  private select(key: string): void {
    this.selectedKey = key;
    this.draw(true);
    history.replaceState(null, '', hashOf(key));
  }

  private toggle(status: Status): void {
    if (!this.filter.statuses.delete(status)) this.filter.statuses.add(status);
    this.filter.opened.clear();
    this.draw();
  }

  private readonly rerun = (item: Item, updatesSnapshots?: boolean): void => {
    const ids = leavesOf(item).flatMap(({ id }) => id ?? []);
    if (item.file)
      this.requestRerun({
        which: 'some',
        file: item.file,
        ids: item.parent && ids.length > 0 ? ids : undefined,
        updatesSnapshots,
      });
  };

  private press(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey, altKey, target } = event;
    const { selected } = this;
    if (ctrlKey || metaKey || altKey || (target === this.search && key !== 'ArrowDown' && key !== 'Enter')) return;
    if (target === this.search) this.tree.element.focus();
    else if (key === '/') this.search.focus();
    else if (key === 'o') this.select(OVERVIEW);
    else if (key === 'r' && selected) this.rerun(selected);
    else if (key === 'u' && selected && hasStaleSnapshot(selected)) this.rerun(selected, true);
    else if (key === 'a' || key === 'f') this.requestRerun({ which: key === 'a' ? 'all' : 'failed' });
    else if (key === 'n') this.selectNextFailure();
    else return;
    event.preventDefault();
  }

  private get failures(): Item[] {
    return this.model.files.flatMap(leavesOf).filter((item) => isFailing(statusOf(item)));
  }

  private selectNextFailure(): void {
    const { failures } = this;
    const next = failures[(failures.indexOf(this.selected as Item) + 1) % failures.length];
    if (next) this.select(next.key);
  }

  /** Expands the item's ancestors, which also keeps it visible once it starts to pass. */
  private expandAncestors(item: Item): void {
    const { opened } = this.filter;
    for (let below = item; below.parent; below = below.parent) {
      opened.set(below.parent.key, true);
      if (!leavesOf(below).some((leaf) => isFailing(statusOf(leaf)))) opened.set(restKeyOf(below.parent), true);
    }
  }

  private draw(isChosen = false): void {
    const { model, server, isConnected } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.selectedKey ??= this.failures[0]?.key;
    const found = model.find(this.selectedKey);
    const hasChanged = found !== undefined && (found !== this.selected || found.outcome !== this.drawn[1]);
    if (found && (isChosen || hasChanged) && !(found.id && !found.outcome && model.isRunning))
      this.expandAncestors(found);
    const { rows, counts } = flatten(model.files, this.filter);
    this.selected = found ?? rows.find(({ item }) => item.key === this.selectedKey)?.item;
    // Draw the bar first, because its height decides how much room the tree has.
    this.bar.draw(model, counts, this.filter.statuses, isConnected);
    this.tree.show(rows, this.selectedKey, isChosen || hasChanged);
    this.drawPane({ root: model.root, ...(server && { rerun: this.rerun, open: (place) => server.open(place) }) });
    for (const one of document.querySelectorAll<HTMLButtonElement>('.asks')) {
      one.disabled =
        !isConnected || (one === this.rerunFailed && counts.failed + counts.errored + counts.outside === 0);
      one.title = isConnected ? '' : 'decotest has ended; start it again with --ui';
    }
  }

  private drawPane(actions: Actions): void {
    const { selected, model } = this;
    const sources = [selected?.key, selected?.outcome, model.ending];
    if (sources.every((source, index) => source === this.drawn[index]) && this.pane.firstChild) return;
    const hadFocus = document.activeElement?.id === 'rerun';
    if (sources[0] !== this.drawn[0]) this.pane.scrollTop = 0;
    this.drawn = sources;
    this.pane.replaceChildren(...detail(selected, model, actions));
    if (hadFocus) document.getElementById('rerun')?.focus();
  }
}
