// Parsing is most of the cost of compiling, and most lines of esbuild's output do not need it: each is one whole
// statement, in which an imported name can only be a reference. A run of such lines is replaced by `;` before parsing.
// If the parser finds an empty statement there, the lines were not part of a larger construct.

import { COMMONJS_SCOPE } from './compiled.js';
import { CONDITION_WORDS, RENAMED_WORD } from './operands.js';

/** A name that the code reads or calls. */
export interface PlainUse {
  readonly name: string;
  readonly start: number;
  readonly end: number;
  /** It is called, so it must not get the object that it is read from as its `this`. */
  readonly isCalled: boolean;
  /** It starts a statement in a statement list, where a leading parenthesis needs a semicolon before it. */
  readonly startsStatement: boolean;
}

/** Consecutive plain lines with the same indentation. */
export interface PlainRun {
  readonly uses: readonly PlainUse[];
  /** The names that it may assign to. */
  readonly assigned: readonly string[];
  readonly isOneLine: boolean;
  readonly mayAwait: boolean;
}

export interface Skeleton {
  /** The code with its plain lines blanked out. It has the same length as the original. */
  readonly text: string;
  /** By the offset of its first statement. */
  readonly runs: ReadonlyMap<number, PlainRun>;
}

/** A string with `import` in it may be code for `eval`. */
const STRING = /"(?:(?!import)[^"\\\n]|\\.){0,2000}"|'(?:(?!import)[^'\\\n]|\\.){0,2000}'/.source;
/** What `scan` looks for, and the words after which a name is a label. */
const SPECIAL_WORDS = `import|export|function|class|var|let|const|using|else|case|default|do|for|while|break|continue|__name|eval|Function|${COMMONJS_SCOPE.join('|')}`;
const WORD = `(?!(?:${SPECIAL_WORDS})\\b|${CONDITION_WORDS.source})[\\w$]+(?![\\w$])`;

/**
 * Matches a line with no template, regex or comment, which could hide the end of a string, and no method.
 * @param target What may stand before ` =`. No other assignment is allowed.
 */
function statement(target: string): string {
  const sign = `(?!\\+\\+|--|(?<![=!<>]|${target} )=(?![=>])|[<>]{2}=|\\) *\\{)[ !#%&()*+,\\-.:<=>?[\\]^{|}~]`;
  return `(?:${WORD}|${STRING}|${sign}){1,2000};\\n`;
}

const START = '(?=[a-zA-Z_$])(?![\\w$ ]+;)';
/** esbuild declares a temporary for each decorated member. */
const TEMPORARIES = 'var(?: _[a-zA-Z\\d][\\w$]*[,;]){1,2000}\\n';
const TOP_LEVEL = `(?:${TEMPORARIES}|${START}${statement('[\\w$]')})`;
/** An indented declaration is not exported. A class's field looks like a lone name, or like an assignment to one. */
const NESTED = `(?:(?:const|let) [\\w$]+ = |${START})${statement('[^.]\\.#?[\\w$]+')}`;
const RUN = new RegExp(`^(?:(?:${TOP_LEVEL}){1,200}|( +)${NESTED}(?:\\1${NESTED}){0,200})`, 'gm');
const IMPORTS = /^import\b(?![.(])[\s\S]*?;$/gm;

/** Whether a name that is neither called nor followed by a dot can only be a reference, and not a parameter or a key. */
function isBareReference(text: string, start: number, end: number): boolean {
  const line = text.slice(text.lastIndexOf('\n', start) + 1, text.indexOf('\n', end));
  const next = text[end] as string;
  return !line.includes('=>') && (')];'.includes(next) || (next === ',' && !line.includes('{')));
}

/**
 * Returns undefined if the lines must be parsed.
 * @param names Sticky. Skips to the next imported name, or else to the next name that is assigned to.
 */
function runOf(lines: string, offset: number, names: RegExp): PlainRun | undefined {
  const uses: PlainUse[] = [];
  const assigned: string[] = [];
  const indentation = lines.search(/\S/);
  names.lastIndex = 0;
  for (let match = names.exec(lines); match; match = names.exec(lines)) {
    const name = match[1];
    if (name === undefined) {
      assigned.push(match[2] as string);
      continue;
    }
    const end = names.lastIndex;
    const start = end - name.length;
    const next = lines[end];
    if (next !== '(' && next !== '.' && !isBareReference(lines, start, end)) return undefined;
    const isCalled = next === '(' && !lines.endsWith('new ', start);
    const lineStart = start - indentation;
    const startsStatement = lineStart === 0 || lines[lineStart - 1] === '\n';
    uses.push({ name, start: offset + start, end: offset + end, isCalled, startsStatement });
  }
  return { uses, assigned, isOneLine: lines.indexOf('\n') === lines.length - 1, mayAwait: lines.includes('await') };
}

/** @param text Code as esbuild prints it. */
export function skeletonOf(text: string): Skeleton {
  const runs = new Map<number, PlainRun>();
  const imports = text.match(IMPORTS)?.join('\n') ?? '';
  if (RENAMED_WORD.test(imports)) return { text, runs };
  // All words of the import statements, which is a superset of the names that they bind.
  const words = new Set(imports.replace(/^import|(from )?(".*?"|'.*?')/gm, '').match(/[\w$]+/g));
  const imported = [...words].join('|').replaceAll('$', '\\$') || '(?!)';
  const wanted = `(?<![\\w$#]|[^.]\\.)(?:(${imported})(?![\\w$])|(?<!const |let )([\\w$]+) = )`;
  const names = new RegExp(`(?:[\\w$]+(?![\\w$])|${STRING}|[^\\w$"'])*?${wanted}`, 'y');
  const skeleton = text.replace(RUN, (lines: string, spaces: string | undefined, at: number) => {
    const run = runOf(lines, at, names);
    if (!run) return lines;
    const indentation = spaces ?? '';
    runs.set(at + indentation.length, run);
    return `${indentation};`.padEnd(lines.length - 1).concat('\n');
  });
  return { text: skeleton, runs };
}
