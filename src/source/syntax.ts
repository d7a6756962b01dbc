import { readFileSync } from 'node:fs';
import { TextDecoder } from 'node:util';
import type { CallExpression, Comment, Node, Program } from 'oxc-parser';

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

/** A file's calls, and for each offset the innermost call that it is in, before that call's arguments. */
interface CallIndex {
  readonly nodes: CallExpression[];
  readonly indexAt: Int32Array;
}

/** A parsed JavaScript or TypeScript file. */
export class SourceFile {
  readonly program: Program;
  readonly comments: readonly Comment[];
  /** The first syntax error, if there is one. */
  readonly syntaxError: { message: string; offset: number } | undefined;
  private readonly lineStarts: number[];
  private calls: CallIndex | undefined;

  constructor(
    readonly file: string,
    readonly text: string,
  ) {
    const { program, errors, comments } = parse(file, text, { sourceType: 'unambiguous' });
    this.comments = comments;
    this.program = program;
    this.syntaxError = errors[0] && { message: errors[0].message, offset: errors[0].labels[0]?.start ?? 0 };
    this.lineStarts = [0, ...Array.from(text.matchAll(LINE_BREAK), (match) => match.index + match[0].length)];
  }

  offsetOf({ line, column }: Pick<Position, 'line' | 'column'>): number {
    return (this.lineStarts[line - 1] ?? this.text.length) + column - 1;
  }

  positionOf(offset: number): Position {
    let [index, end] = [0, this.lineStarts.length];
    while (end - index > 1) {
      const middle = (index + end) >> 1;
      if ((this.lineStarts[middle] as number) <= offset) index = middle;
      else end = middle;
    }
    return { file: this.file, line: index + 1, column: offset - (this.lineStarts[index] ?? 0) + 1 };
  }

  /** Visits nodes outermost first; a visitor that returns false skips the node's children. */
  walk(visit: (node: Node) => boolean | void, from: Node = this.program): void {
    if (visit(from) === false) return;
    forEachChild(from, (child) => this.walk(visit, child));
  }

  /** The call that a stack frame points at: V8 points at the name being called. */
  callAt(position: Pick<Position, 'line' | 'column'>): CallExpression | undefined {
    this.calls ??= this.indexCalls();
    return this.calls.nodes[this.calls.indexAt[this.offsetOf(position)] ?? -1];
  }

  private indexCalls(): CallIndex {
    const calls: CallIndex = { nodes: [], indexAt: new Int32Array(this.text.length).fill(-1) };
    this.walk((node) => {
      if (node.type === 'CallExpression')
        calls.indexAt.fill(calls.nodes.push(node) - 1, node.start, node.arguments[0]?.start ?? node.end);
    });
    return calls;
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
