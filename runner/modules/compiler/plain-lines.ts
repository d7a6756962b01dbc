// Making a syntax tree is most of what compiling costs, and most lines of esbuild's output need none: each is one whole
// statement, in which an imported name can only be a use of it. Those lines are kept from the parser, which sees an
// empty statement in place of each. That it does see one there proves that the line was no part of anything else.

import { CONDITION_WORDS } from './operands.js';

/** A name that is called, or whose member is read. */
export interface PlainUse {
  readonly name: string;
  readonly start: number;
  readonly isCalled: boolean;
}

export interface Skeleton {
  /** As long as the text that it was made of. */
  readonly text: string;
  /** By where each line's statement starts. */
  readonly lines: ReadonlyMap<number, readonly PlainUse[]>;
}

const STATEMENT = /^( *)([a-zA-Z_$][^\n\r\u2028\u2029]*;)$/gm;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/g;
const CONSTANT = /^const [\w$]+ = /;
/** Whatever the walk over the tree looks for, or could hide a string's end: assignments, templates, patterns, comments. */
const NEEDS_A_TREE =
  /[`/\\;\x80-\uffff]|\+\+|--|(?<![=!<>])=(?![=>])|[<>]{2}=|\b(import|export|await|function|class|var|let|const|using|else|case|default|do|for|while|__name)\b/;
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

/** Undefined if the line needs a tree. */
function usesIn(statement: string, start: number, isNested: boolean, names: RegExp): PlainUse[] | undefined {
  const code = statement.slice(0, -1).replace(STRING, (text) => ' '.repeat(text.length));
  if (NEEDS_A_TREE.test(isNested ? code.replace(CONSTANT, '') : code) || !isBalanced(code)) return undefined;
  if (CONDITION_WORDS.test(code)) return undefined;
  const uses: PlainUse[] = [];
  names.lastIndex = 0;
  for (let match = names.exec(code); match; match = names.exec(code)) {
    const { 0: name, index } = match;
    const next = code[index + name.length];
    if (next !== '(' && next !== '.') return undefined;
    uses.push({ name, start: start + index, isCalled: next === '(' && !code.endsWith('new ', index) });
  }
  // Only a method has a brace after its parameters, and its name is no use.
  return uses.length > 0 && /\) *\{/.test(code) ? undefined : uses;
}

/** @param text As esbuild prints it. */
export function skeletonOf(text: string): Skeleton {
  // Every word of an import statement, which are more than the names that it binds.
  const words = new Set(Array.from(text.matchAll(IMPORTS), ([, clause = '']) => clause.match(/[\w$]+/g) ?? []).flat());
  const choices = [...words].filter((word) => word !== 'from' && word !== 'as').join('|');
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
