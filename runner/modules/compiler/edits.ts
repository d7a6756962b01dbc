// Source edits that preserve line numbers, and the column shifts that a source map needs to follow them.
import { LINE_BREAK } from '../../../src/source/syntax.js';

/** At this line and column, both 0-based, `removed` characters were replaced by `added` characters. */
export type Shift = [line: number, column: number, removed: number, added: number];

type Range = [start: number, end: number];
type Side = 'before' | 'after';

interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export class Edits {
  private readonly edits: Edit[] = [];

  constructor(readonly text: string) {}

  /** Insertions at one place keep the order in which they were made. */
  insert(at: number, text: string): void {
    this.edits.push({ start: at, end: at, text });
  }

  /** Inserts at the very start, ahead of any earlier insertion there. */
  prepend(text: string): void {
    this.edits.unshift({ start: 0, end: 0, text });
  }

  /** A faster `replace` for a range within one line. */
  swap(start: number, end: number, text: string): void {
    this.edits.push({ start, end, text });
  }

  /** Replaces a range but keeps its line breaks. `text` must be a single line. */
  replace({ start, end }: { start: number; end: number }, text: string): void {
    const old = this.text.slice(start, end);
    const firstLine = old.search(LINE_BREAK);
    if (firstLine < 0) this.edits.push({ start, end, text });
    else {
      this.edits.push({ start, end: start + firstLine, text });
      this.edits.push({ start: start + firstLine, end, text: old.slice(firstLine).replace(/./g, ' ') });
    }
  }

  apply(): { text: string; shifts: Shift[] } {
    const breaks = new RegExp(LINE_BREAK);
    const nextLineStart = (): number => (breaks.test(this.text) ? breaks.lastIndex : this.text.length + 1);
    const shifts: Shift[] = [];
    let [text, from, line, lineStart, lineEnd] = ['', 0, 0, 0, nextLineStart()];
    for (const { start, end, text: added } of this.edits.sort((a, b) => a.start - b.start || a.end - b.end)) {
      text += this.text.slice(from, start) + added;
      from = end;
      for (; lineEnd <= start; line++) {
        lineStart = lineEnd;
        lineEnd = nextLineStart();
      }
      if (added.length !== end - start) shifts.push([line, start - lineStart, end - start, added.length]);
    }
    return { text: text + this.text.slice(from), shifts };
  }
}

/** Maps columns from before the edits to after them, and back. */
export class Shifts {
  /** The edited ranges of each line in order, as `[start, end]` before the edits and after them. */
  private readonly byLine = new Map<number, { before: Range; after: Range }[]>();

  constructor(shifts: readonly Shift[]) {
    for (const [line, at, removed, added] of shifts) {
      const ranges = this.byLine.get(line) ?? [];
      const last = ranges.at(-1);
      const start = at + (last ? last.after[1] - last.before[1] : 0);
      ranges.push({ before: [at, at + removed], after: [start, start + added] });
      this.byLine.set(line, ranges);
    }
  }

  after(line: number, column: number): number {
    return this.move(line, column, 'before', 'after');
  }

  before(line: number, column: number): number {
    return this.move(line, column, 'after', 'before');
  }

  /** A binary search, because a minified line may have thousands of edits. */
  private move(line: number, column: number, from: Side, to: Side): number {
    const ranges = this.byLine.get(line) ?? [];
    let [low, high] = [0, ranges.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((ranges[middle] as Record<Side, Range>)[from][0] <= column) low = middle + 1;
      else high = middle;
    }
    const range = ranges[low - 1];
    if (!range) return column;
    return column < range[from][1] ? range[to][0] : column + range[to][1] - range[from][1];
  }
}
