import { duration, el, mark } from './dom.js';
import type { Item } from './model.js';
import type { Row } from './rows.js';

const ROW_PX = 26;
const OVERSCAN_ROWS = 10;

interface Listener {
  select(item: Item): void;
  setOpen(item: Item, open: boolean): void;
}

/** The list of files, suites and tests. It is virtualised: only the visible rows are in the DOM. */
export class Tree {
  readonly element = el('div', { class: 'tree', role: 'tree', tabindex: '0', 'aria-label': 'Tests' });
  private readonly canvas = el('div', { class: 'rows', role: 'presentation' });
  private rows: readonly Row[] = [];
  private selected = -1;
  /** If the selected row is visible, it is kept visible when the tree shrinks. */
  private isSelectedVisible = false;

  constructor(private readonly listener: Listener) {
    this.element.append(this.canvas);
    this.element.addEventListener('scroll', () => this.draw());
    this.element.addEventListener('keydown', (event) => this.onKeyDown(event));
    // Not `click`: while a run fills the tree in, a row may be replaced between the press and the release.
    this.element.addEventListener('mousedown', (event) => this.onMouseDown(event));
    new ResizeObserver(() => this.draw(this.isSelectedVisible)).observe(this.element);
  }

  show(rows: readonly Row[], selectedKey: string | undefined, reveal: boolean): void {
    // The first visible row stays where it is, whatever comes or goes above it.
    const { scrollTop } = this.element;
    const first = Math.floor(scrollTop / ROW_PX);
    const anchor = scrollTop > 0 ? rows.findIndex(({ item }) => item.key === this.rows[first]?.item.key) : -1;
    this.rows = rows;
    this.selected = rows.findIndex(({ item }) => item.key === selectedKey);
    this.canvas.style.height = `${rows.length * ROW_PX}px`;
    if (anchor >= 0) this.element.scrollTop = scrollTop + (anchor - first) * ROW_PX;
    this.draw(reveal);
  }

  private draw(reveal = false): void {
    const { element } = this;
    const { clientHeight } = element;
    const top = this.selected * ROW_PX;
    if (reveal && top >= 0) element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_PX - clientHeight));
    const { scrollTop } = element;
    this.isSelectedVisible = top >= scrollTop && top < scrollTop + clientHeight;
    const first = Math.max(0, Math.floor(scrollTop / ROW_PX) - OVERSCAN_ROWS);
    const visible = this.rows.slice(first, Math.ceil((scrollTop + clientHeight) / ROW_PX) + OVERSCAN_ROWS);
    this.canvas.replaceChildren(...visible.map((row, offset) => this.rowElement(row, first + offset)));
    if (this.rows.length === 0) this.canvas.append(el('p', { class: 'empty' }, 'No test to show.'));
    if (this.selected >= first && this.selected < first + visible.length)
      this.element.setAttribute('aria-activedescendant', `row-${this.selected}`);
    else this.element.removeAttribute('aria-activedescendant');
  }

  private rowElement({ item, depth, status, tests, failing, isOpen }: Row, index: number): HTMLElement {
    const attributes = {
      id: `row-${index}`,
      class: item.isQueued ? 'row stale' : 'row',
      role: 'treeitem',
      title: item.name,
      'aria-level': String(depth + 1),
      'aria-selected': String(index === this.selected),
      ...(item.children && { 'aria-expanded': String(isOpen) }),
    };
    const note = item.children
      ? String(tests)
      : item.outcome?.timing && !item.members
        ? duration(item.outcome.durationMs)
        : '';
    const twisty = el('span', { class: 'twisty', 'aria-hidden': 'true' }, item.children && (isOpen ? '▾' : '▸'));
    const element = el(
      'div',
      attributes,
      twisty,
      mark(status),
      el('span', { class: 'name' }, item.name),
      item.outcome?.doubts && el('span', { class: 'badge doubted' }, 'doubt'),
      item.children && failing > 0 && el('span', { class: 'badge failed' }, `${failing} failing`),
      el('span', { class: 'note' }, note),
    );
    element.style.top = `${index * ROW_PX}px`;
    element.style.paddingLeft = `${4 + depth * 16}px`;
    return element;
  }

  private onMouseDown({ target }: MouseEvent): void {
    const { item, isOpen } = this.rows[Number((target as Element).closest('.row')?.id.slice('row-'.length))] ?? {};
    if (item?.children && (!isOpen || (target as Element).matches('.twisty'))) this.listener.setOpen(item, !isOpen);
    if (item) this.listener.select(item);
  }

  private onKeyDown(event: KeyboardEvent): void {
    const { rows, selected, listener } = this;
    const page = Math.floor(this.element.clientHeight / ROW_PX);
    const moves: Record<string, number> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: page,
      PageUp: -page,
      End: rows.length,
      Home: -rows.length,
    };
    const { item, isOpen } = rows[selected] ?? {};
    const move = event.key === 'ArrowRight' && isOpen ? 1 : moves[event.key];
    const target = move === undefined ? undefined : rows[Math.max(0, Math.min(rows.length - 1, selected + move))];
    if (target) listener.select(target.item);
    else if (item?.children && ['ArrowRight', 'Enter', ' ', ...(isOpen ? ['ArrowLeft'] : [])].includes(event.key))
      listener.setOpen(item, !isOpen);
    else if (item?.parent && event.key === 'ArrowLeft') listener.select(item.parent);
    else return;
    event.preventDefault();
  }
}
