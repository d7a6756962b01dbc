// Source edits that preserve line numbers, and the column shifts that a source map needs to follow them.
import { LINE_BREAK } from '../../../src/source/syntax.js';

/** At this line and column, both 0-based, `removed` characters were replaced by `added` characters. */
export type Shift = [line: number, column: number, removed: number, added: number];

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
  private readonly byLine = new Map<number, Shift[]>();

  constructor(shifts: readonly Shift[]) {
    for (const shift of shifts) this.byLine.set(shift[0], [...(this.byLine.get(shift[0]) ?? []), shift]);
  }

  after(line: number, column: number): number {
    let moved = 0;
    for (const [, at, removed, added] of this.byLine.get(line) ?? []) {
      if (column < at) break;
      if (column < at + removed) return at + moved;
      moved += added - removed;
    }
    return column + moved;
  }

  before(line: number, column: number): number {
    let moved = 0;
    for (const [, at, removed, added] of this.byLine.get(line) ?? []) {
      if (column < at + moved) break;
      if (column < at + moved + added) return at;
      moved += added - removed;
    }
    return column - moved;
  }
}
