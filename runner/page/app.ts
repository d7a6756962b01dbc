import { detail } from './detail.js';
import { button, duration, el } from './dom.js';
import type { RerunRequest, ViewMessage } from './messages.js';
import { type Item, leavesOf, Model, STATUSES, type Status, statusOf } from './model.js';
import { type Counts, type Filter, flatten } from './rows.js';
import { Tree } from './tree.js';

/** While results pour in, the page is drawn no more often than this. */
const REDRAW_MS = 120;

const isBad = (item: Item): boolean => ['failed', 'errored'].includes(statusOf(item));

/** The page. Without `ask` it is a finished report, and reruns nothing. */
export class App {
  readonly model = new Model();
  private readonly filter: Filter = { text: '', statuses: new Set(), closed: new Set() };
  private readonly tree = new Tree(this.filter.closed, {
    select: (item) => this.select(item),
    setOpen: ({ key }, open) => {
      this.filter.closed[open ? 'delete' : 'add'](key);
      this.draw();
    },
  });
  private readonly search = el('input', {
    type: 'search',
    placeholder: 'Filter tests',
    'aria-label': 'Filter tests',
    'aria-keyshortcuts': '/',
  });
  private readonly chips = STATUSES.map((status) => button('', () => this.toggle(status), { class: `chip ${status}` }));
  private readonly state = el('p', { class: 'state', role: 'status' });
  private readonly pane = el('main', { tabindex: '0', 'aria-label': 'Details' });
  private readonly rerunFailed = button('Rerun failed', () => this.ask?.({ which: 'failed' }), {
    'aria-keyshortcuts': 'f',
  });
  private selectedKey: string | undefined;
  /** What the pane was drawn from. Drawing it again for nothing would lose the reader's selection of text. */
  private drawn: unknown[] = [];
  private timer: number | undefined;
  private isConnected = true;

  constructor(private readonly ask?: (request: RerunRequest) => void) {
    const actions = ask
      ? [button('Rerun all', () => ask({ which: 'all' }), { 'aria-keyshortcuts': 'a' }), this.rerunFailed]
      : [];
    const keys = `↑ ↓ ← → move · n next failure · / filter${ask ? ' · r rerun · f rerun failed · a rerun all' : ''}`;
    document.body.append(
      el('header', {}, el('h1', {}, 'decotest'), this.state, ...actions),
      el(
        'nav',
        { 'aria-label': 'Tests' },
        this.search,
        el('div', { class: 'chips', role: 'group', 'aria-label': 'Filter by status' }, ...this.chips),
        this.tree.element,
      ),
      this.pane,
      el('footer', { class: 'note' }, keys),
    );
    this.search.addEventListener('input', () => {
      this.filter.text = this.search.value;
      this.draw();
    });
    document.addEventListener('keydown', (event) => this.press(event));
    this.tree.element.focus();
  }

  take(messages: readonly ViewMessage[]): void {
    for (const message of messages) this.model.take(message);
    if (!this.ask) this.draw();
    else this.timer ??= window.setTimeout(() => this.draw(), REDRAW_MS);
  }

  setConnected(isConnected: boolean): void {
    this.isConnected = isConnected;
    // The server tells a new connection everything again.
    if (isConnected) this.model.clear();
    this.draw();
  }

  private select({ key }: Item): void {
    this.selectedKey = key;
    this.draw(true);
  }

  private toggle(status: Status): void {
    if (!this.filter.statuses.delete(status)) this.filter.statuses.add(status);
    this.draw();
  }

  private readonly rerun = (item: Item): void => {
    const ids = leavesOf(item).flatMap(({ id }) => id ?? []);
    if (item.file) this.ask?.({ which: 'some', file: item.file, ids: item.parent && ids.length > 0 ? ids : undefined });
  };

  private press(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey, altKey, target } = event;
    const selected = this.model.find(this.selectedKey);
    if (ctrlKey || metaKey || altKey || (target === this.search && key !== 'ArrowDown' && key !== 'Enter')) return;
    if (target === this.search) this.tree.element.focus();
    else if (key === '/') this.search.focus();
    else if (key === 'r' && selected) this.rerun(selected);
    else if (key === 'a' || key === 'f') this.ask?.({ which: key === 'a' ? 'all' : 'failed' });
    else if (key === 'n') this.selectNextFailure(selected);
    else return;
    event.preventDefault();
  }

  private selectNextFailure(selected: Item | undefined): void {
    const failures = this.model.files.flatMap(leavesOf).filter(isBad);
    const next = failures[(failures.indexOf(selected as Item) + 1) % failures.length];
    for (let above = next?.parent; above; above = above.parent) this.filter.closed.delete(above.key);
    if (next) this.select(next);
  }

  private draw(reveal = false): void {
    const { model } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    const { rows, counts } = flatten(model.files, this.filter);
    const firstFailure = this.selectedKey === undefined ? rows.find(({ item }) => isBad(item)) : undefined;
    this.selectedKey ??= firstFailure?.item.key;
    this.tree.show(rows, this.selectedKey, reveal || firstFailure !== undefined);
    this.drawCounts(counts);

    const selected = model.find(this.selectedKey);
    const sources = [selected, selected?.outcome, model.ending];
    if (sources.every((source, index) => source === this.drawn[index]) && this.pane.firstChild) return;
    const hadFocus = document.activeElement?.id === 'rerun';
    if (selected !== this.drawn[0]) this.pane.scrollTop = 0;
    this.drawn = sources;
    this.pane.replaceChildren(...detail(selected, model, this.ask && this.rerun));
    if (hadFocus) document.getElementById('rerun')?.focus();
  }

  private drawCounts(counts: Counts): void {
    const { isRunning, ending } = this.model;
    for (const [index, status] of STATUSES.entries()) {
      const chip = this.chips[index] as HTMLButtonElement;
      const isPressed = this.filter.statuses.has(status);
      chip.textContent = `${counts[status]} ${status}`;
      chip.setAttribute('aria-pressed', String(isPressed));
      chip.hidden = counts[status] === 0 && !isPressed;
    }
    const bad = counts.failed + counts.errored;
    this.rerunFailed.disabled = bad === 0;
    const [verdict, kind] = !this.isConnected
      ? ['decotest has ended; this is the last that it sent', 'errored']
      : isRunning || !ending
        ? ['Running…', 'pending']
        : ending.interrupted
          ? [`Interrupted by ${ending.interrupted}`, 'errored']
          : [
              `${bad > 0 ? `${bad} not passing` : 'No failures'} · last run ${duration(ending.durationMs)}`,
              bad > 0 ? 'failed' : 'passed',
            ];
    if (this.state.textContent !== verdict) this.state.textContent = verdict;
    this.state.className = `state ${kind}`;
    document.title = `${verdict} · decotest`;
  }
}
