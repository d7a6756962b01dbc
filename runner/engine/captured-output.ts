import { MAX_OUTPUT_PER_TEST } from '../../src/context/limits.js';

const HALF = MAX_OUTPUT_PER_TEST / 2;

/** The output of an in-process test, with the middle dropped if it is too long. */
export class CapturedOutput {
  private start = '';
  private end = '';
  private omitted = 0;

  add(text: string): void {
    const room = Math.max(0, HALF - this.start.length);
    this.start += text.slice(0, room);
    this.end += text.slice(room);
    // Trim only now and then, because trimming copies the string.
    if (this.end.length > 2 * HALF) this.trim();
  }

  toString(): string {
    this.trim();
    return this.start + (this.omitted > 0 ? `\n… ${this.omitted} characters of output left out …\n` : '') + this.end;
  }

  private trim(): void {
    this.omitted += Math.max(0, this.end.length - HALF);
    this.end = this.end.slice(-HALF);
  }
}
