const NEWLINE = 10;

/** Splits bytes into lines of JSON, wherever the chunks happen to end. */
export class JsonLines<T> {
  private partial: Buffer[] = [];

  /** The chunk is not kept, so its buffer may be used again. */
  push(chunk: Buffer): T[] {
    const end = chunk.lastIndexOf(NEWLINE);
    if (end < 0) {
      this.partial.push(Buffer.from(chunk));
      return [];
    }
    const whole =
      this.partial.length === 0
        ? chunk.toString('utf8', 0, end)
        : Buffer.concat([...this.partial, chunk.subarray(0, end)]).toString();
    this.partial = end + 1 < chunk.length ? [Buffer.from(chunk.subarray(end + 1))] : [];
    return JSON.parse(`[${whole.replaceAll('\n', ',')}]`);
  }
}
