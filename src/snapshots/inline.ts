import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { absolutePath, formatLocation, type Location } from '../source/location.js';
import { decodeSource, type SourceFile, sourceFile } from '../source/syntax.js';

/** A replacement for a range of a source file. It is valid only while the file has this digest. */
export interface InlineEdit {
  readonly path: string;
  readonly digest: string;
  readonly start: number;
  readonly end: number;
  readonly replacement: string;
  /** A `kept` edit writes nothing. It is recorded to detect a different value at the same call. */
  readonly change: 'written' | 'updated' | 'kept';
  readonly place: string;
}

const digests = new WeakMap<SourceFile, string>();

export function digestOf(text: string): string {
  return createHash('sha1').update(text).digest('hex');
}

/** Extracts the snapshot from a literal's value, by removing the surrounding line breaks and the indentation. */
export function fromLiteral(value: string): string {
  const [, indentation, body] = /^\n([ \t]*)(.*)\n[ \t]*$/s.exec(value) ?? [];
  if (indentation === undefined || body === undefined) return value;
  return body.replaceAll(`\n${indentation}`, '\n').replace(/^[ \t]+$/gm, '');
}

function toLiteral(text: string, indentation: string, lineEnd: string): string {
  const lines = text.replace(/[\\`]|\$(?=\{)/g, '\\$&').split('\n');
  if (lines.length === 1) return `\`${lines[0]}\``;
  const inner = indentation + (indentation.includes('\t') ? '\t' : '  ');
  return ['`', ...lines.map((line) => line && inner + line), `${indentation}\``].join(lineEnd);
}

/** Returns the edit that writes `text` into the call at `location`, or a string that says why it cannot. */
export function editFor(
  location: Location | undefined,
  text: string,
  change: InlineEdit['change'],
): InlineEdit | string {
  const source = location && sourceFile(absolutePath(location.file));
  const call = location && source?.callAt(location);
  const isOurs = call && source?.text.slice(call.callee.start, call.callee.end).endsWith('matchesInlineSnapshot');
  if (!location || !source || !call || !isOurs) return 'its call was not found in the source';
  const [first] = call.arguments;
  const isLiteral =
    first?.type === 'Literal' ||
    (first?.type === 'TemplateLiteral' && first.expressions.length === 0) ||
    (first?.type === 'Identifier' && first.name === 'undefined');
  if (first && !isLiteral) return 'its argument is not a plain literal';

  const before = source.text.slice(0, call.callee.end);
  const indentation = /^[ \t]*/.exec(before.slice(before.lastIndexOf('\n') + 1))?.[0] ?? '';
  const lineEnd = /\r?\n/.exec(source.text.slice(call.callee.end))?.[0] ?? /\r?\n/.exec(before)?.[0] ?? '\n';
  const { start, end } = first ?? { start: call.end - 1, end: call.end - 1 };
  if (!digests.has(source)) digests.set(source, digestOf(source.text));
  const replacement = toLiteral(text, indentation, lineEnd);
  return {
    path: source.file,
    digest: digests.get(source) as string,
    start,
    end,
    replacement,
    change,
    place: formatLocation(location),
  };
}

/** Returns the file's bytes with the edits applied. Throws if anything else in the file would change. */
export function editedSource(path: string, edits: readonly InlineEdit[]): Uint8Array {
  const bytes = readFileSync(path);
  const original = decodeSource(bytes);
  const current = digestOf(original);
  if (edits.some(({ digest }) => digest !== current)) throw new Error('it changed during the run; run the tests again');
  const encoded = Buffer.from(original);
  const mark = bytes.subarray(0, Math.max(0, bytes.length - encoded.length));
  if (!Buffer.concat([mark, encoded]).equals(bytes)) throw new Error('it is not UTF-8; save it as that');
  let [edited, from] = ['', 0];
  for (const { start, end, replacement } of edits.toSorted((a, b) => a.start - b.start)) {
    edited += original.slice(from, start) + replacement;
    from = end;
  }
  return Buffer.concat([mark, Buffer.from(edited + original.slice(from))]);
}
