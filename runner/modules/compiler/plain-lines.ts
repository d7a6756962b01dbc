// Parsing is most of the cost of compiling, and most lines of esbuild's output do not need it: each is one whole
// statement, in which an imported name can only be a reference. Such lines are replaced by `;` before parsing.
// If the parser finds an empty statement there, the line was not part of a larger construct.

import { CONDITION_WORDS, RENAMED_WORD } from './operands.js';

/** A name that is called, or whose member is read. */
export interface PlainUse {
  readonly name: string;
  readonly start: number;
  readonly isCalled: boolean;
}

export interface Skeleton {
  /** The code with its plain lines blanked out. It has the same length as the original. */
  readonly text: string;
  /** The uses of imported names in each blanked line, by the offset of its statement. */
  readonly lines: ReadonlyMap<number, readonly PlainUse[]>;
}

const STATEMENT = /^( *)([a-zA-Z_$][^\n\r\u2028\u2029]*;)$/gm;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;
const CONSTANT = /^const [\w$]+ = /;
/** Matches what `scan` looks for, and what could hide the end of a string: assignments, templates, regexes, comments. */
const NEEDS_A_TREE =
  /[`/\\;\x80-\uffff]|\+\+|--|(?<![=!<>])=(?![=>])|[<>]{2}=|\b(import|export|await|function|class|var|let|const|using|else|case|default|do|for|while|__name|module|exports|eval|Function)\b/;
const DEPTHS = Int8Array.from(
  { length: 128 },
  (_zero, code) =>
    Number('([{'.includes(String.fromCharCode(code))) - Number(')]}'.includes(String.fromCharCode(code))),
);
const IMPORTS = /^import\b([^"']*)["']/gm;

function isBalanced(code: string): boolean {
  let depth = 0;
  for (let index = 0; index < code.length && depth >= 0; index++) depth += DEPTHS[code.charCodeAt(index)] as number;
  return depth === 0;
}

/** Returns the uses of imported names in a line, or undefined if the line must be parsed. */
function usesIn(statement: string, start: number, isNested: boolean, names: RegExp): PlainUse[] | undefined {
  const code = statement.slice(0, -1).replace(STRING, (text) => ' '.repeat(text.length));
  if (NEEDS_A_TREE.test(isNested ? code.replace(CONSTANT, '') : code) || !isBalanced(code)) return undefined;
  if (CONDITION_WORDS.test(code) || statement.includes('import')) return undefined;
  const uses: PlainUse[] = [];
  names.lastIndex = 0;
  for (let match = names.exec(code); match; match = names.exec(code)) {
    const { 0: name, index } = match;
    const next = code[index + name.length];
    if (next !== '(' && next !== '.') return undefined;
    uses.push({ name, start: start + index, isCalled: next === '(' && !code.endsWith('new ', index) });
  }
  // A brace after parentheses may be a method definition, whose name is not a reference.
  return uses.length > 0 && /\) *\{/.test(code) ? undefined : uses;
}

/** @param text Code as esbuild prints it. */
export function skeletonOf(text: string): Skeleton {
  if (RENAMED_WORD.test(text)) return { text, lines: new Map() };
  // All words of the import statements, which is a superset of the names that they bind.
  const words = new Set(
    Array.from(text.matchAll(IMPORTS), ([, clause = '']) => clause.replace(/from $/, '').match(/[\w$]+/g) ?? []).flat(),
  );
  const choices = [...words].join('|');
  const names = new RegExp(`(?<![\\w$#]|[^.]\\.)(?:${choices.replaceAll('$', '\\$') || '(?!)'})(?![\\w$])`, 'g');
  const lines = new Map<number, PlainUse[]>();
  const skeleton = text.replace(STATEMENT, (line, indent: string, statement: string, at: number) => {
    const start = at + indent.length;
    // A class's field looks like a statement that is one name.
    const uses = /^[\w$ ]+;$/.test(statement) ? undefined : usesIn(statement, start, indent !== '', names);
    if (!uses) return line;
    lines.set(start, uses);
    return `${indent};`.padEnd(line.length);
  });
  return { text: skeleton, lines };
}
