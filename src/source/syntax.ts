import { readFileSync } from 'node:fs';
import { TextDecoder } from 'node:util';
import type { Node, Program } from 'oxc-parser';
import type { Position } from './location.js';
import { forEachChild, parse } from './parser.js';

export const LINE_BREAK = /\r\n|[\n\r\u2028\u2029]/g;

/** Decodes source text. A byte-order mark selects the encoding and is stripped, so that columns match an editor's. */
export function decodeSource(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

export function readSource(file: string): string {
  const text = readFileSync(file, 'utf8');
  if (text[0] === '\ufffd') return decodeSource(readFileSync(file));
  return text[0] === '\ufeff' ? text.slice(1) : text;
}

/** A parsed JavaScript or TypeScript file. */
export class SourceFile {
  readonly program: Program;
  /** The first syntax error, if there is one. */
  readonly syntaxError: { message: string; offset: number } | undefined;
  private readonly lineStarts: number[];

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    const { program, errors } = parse(file, text, { sourceType: 'unambiguous' });
    this.program = program;
    this.syntaxError = errors[0] && { message: errors[0].message, offset: errors[0].labels[0]?.start ?? 0 };
    this.lineStarts = [0, ...Array.from(text.matchAll(LINE_BREAK), (match) => match.index + match[0].length)];
  }

  offsetOf({ line, column }: Pick<Position, 'line' | 'column'>): number {
    return (this.lineStarts[line - 1] ?? this.text.length) + column - 1;
  }

  positionOf(offset: number): Position {
    const index = this.lineStarts.findLastIndex((start) => start <= offset);
    return { file: this.file, line: index + 1, column: offset - (this.lineStarts[index] ?? 0) + 1 };
  }

  /** Visits nodes outermost first; a visitor that returns false skips the node's children. */
  walk(visit: (node: Node) => boolean | void, from: Node = this.program): void {
    if (visit(from) === false) return;
    forEachChild(from, (child) => this.walk(visit, child));
  }

  /** The call that a stack frame points at: V8 points at the name being called. */
  callAt(position: Pick<Position, 'line' | 'column'>): Extract<Node, { type: 'CallExpression' }> | undefined {
    const offset = this.offsetOf(position);
    let found: Extract<Node, { type: 'CallExpression' }> | undefined;
    this.walk((node) => {
      if (node.type === 'CallExpression' && node.start <= offset && offset < (node.arguments[0]?.start ?? node.end)) {
        found = node;
      }
    });
    return found;
  }
}

const MAX_CACHED_FILES = 20;
const recent = new Map<string, SourceFile | undefined>();

/** Returns the parsed file, from a small cache, or undefined if it cannot be read. */
export function sourceFile(file: string): SourceFile | undefined {
  if (!recent.has(file)) {
    if (recent.size >= MAX_CACHED_FILES) recent.delete(recent.keys().next().value as string);
    try {
      recent.set(file, new SourceFile(file, readSource(file)));
    } catch {
      recent.set(file, undefined);
    }
  }
  return recent.get(file);
}
