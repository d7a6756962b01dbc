import { lazyModule } from '../platform/lazy.js';
import { show, showBriefly } from '../values/show.js';
import { compareDeeply } from './compare.js';
import { type Difference, MISSING } from './difference.js';
import { asymmetricOnly } from './nested.js';

/** A comparison as text, made when it failed: the values themselves may change afterwards. */
export interface Shown {
  expected?: string;
  actual?: string;
  diff?: string;
}

const differ = lazyModule<typeof import('diff')>('diff');

const CONTEXT_LINES = 3;
const MOST_LINES = 60;
const LONGEST_LINE = 200;
const MOST_LINES_COMPARED = 2000;
const EXCERPT_RADIUS = 30;
const LONGEST_PATH = 12;

/** Two values that should have been equal, as text, with a diff that always holds their first difference. */
export function showComparison(expected: unknown, actual: unknown, known?: Difference): Shown {
  const shown = { expected: show(expected), actual: show(actual) };
  if (typeof expected === 'string' && typeof actual === 'string')
    return { ...shown, diff: diffStrings(expected, actual) };
  if (typeof expected !== 'object' || typeof actual !== 'object' || !expected || !actual) return shown;

  const itemPerLine = (value: unknown): string => show(value, { compact: false, sorted: true }, 200_000);
  const lines = diffLines(itemPerLine(expected), itemPerLine(actual));
  const difference = known ?? compareDeeply(expected, actual, { matcherAt: asymmetricOnly }).difference;
  const parts = [lines, difference && describeDifference(difference, lines !== undefined)];
  return { ...shown, diff: parts.filter(Boolean).join('\n') || undefined };
}

export function formatPath(path: readonly PropertyKey[]): string {
  const step = (key: PropertyKey): string => {
    if (typeof key !== 'string' || /^\d+$/.test(key)) return `[${String(key)}]`;
    return /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key) ? `.${key}` : `[${showBriefly(key)}]`;
  };
  if (path.length <= LONGEST_PATH) return path.map(step).join('');
  return `${path.slice(0, 4).map(step).join('')} … ${path.slice(-4).map(step).join('')} (${path.length} levels deep)`;
}

function describeDifference({ path, expected, actual }: Difference, visible: boolean): string | undefined {
  const side = (value: unknown): string => (value === MISSING ? 'nothing' : showBriefly(value));
  if (path.length === 0 && visible) return undefined;
  const where = path.length > 0 ? `first difference at ${formatPath(path)}` : 'difference';
  if (typeof expected === 'string' && typeof actual === 'string' && isLong(expected, actual)) {
    return `${where}, ${excerpts(expected, actual)}`;
  }
  if (side(expected) !== side(actual)) return `${where}: expected ${side(expected)}, got ${side(actual)}`;
  return `${where}: both print as ${side(actual)}, but they differ in prototype, identity or a part that is not shown`;
}

function isLong(...texts: string[]): boolean {
  return texts.some((text) => text.length > 2 * EXCERPT_RADIUS);
}

export function diffStrings(expected: string, actual: string): string | undefined {
  if (expected === actual) return undefined;
  const lines = expected.includes('\n') || actual.includes('\n') ? diffLines(expected, actual) : undefined;
  const pointer = isLong(expected, actual) ? `first difference ${excerpts(expected, actual)}` : undefined;
  return [lines, pointer].filter(Boolean).join('\n') || undefined;
}

function excerpts(expected: string, actual: string): string {
  let index = 0;
  while (index < expected.length && expected.charCodeAt(index) === actual.charCodeAt(index)) index++;
  const around = (text: string): string => {
    const [from, to] = [Math.max(0, index - EXCERPT_RADIUS), index + EXCERPT_RADIUS];
    return `${from > 0 ? '…' : ''}${showBriefly(text.slice(from, to), 400)}${to < text.length ? '…' : ''}`;
  };
  return `at character ${index}:\n- ${around(expected)}\n+ ${around(actual)}`;
}

function diffLines(expected: string, actual: string): string | undefined {
  if (expected === actual) return undefined;
  const [left, right] = [expected.split('\n'), actual.split('\n')];
  let common = 0;
  while (common < left.length && left[common] === right[common]) common++;
  const from = Math.max(0, common - CONTEXT_LINES);
  const window = (lines: string[]): string[] => lines.slice(from, from + MOST_LINES_COMPARED);
  const changes = differ().diffArrays(window(left), window(right), { maxEditLength: 400 }) ?? [
    { value: left.slice(from, common), added: false, removed: false },
    { value: left.slice(common, common + MOST_LINES / 3), added: false, removed: true },
    { value: right.slice(common, common + MOST_LINES), added: true, removed: false },
  ];

  const lines: string[] = from > 0 ? ['  …'] : [];
  for (const [index, { value, added, removed }] of changes.entries()) {
    const marked = value.map((line) => `${added ? '+' : removed ? '-' : ' '} ${printable(line)}`);
    const after = index === changes.length - 1 ? 0 : CONTEXT_LINES;
    if (added || removed || marked.length <= CONTEXT_LINES + after + 1) lines.push(...marked);
    else lines.push(...marked.slice(0, CONTEXT_LINES), '  …', ...marked.slice(marked.length - after));
  }
  const cut = lines.length > MOST_LINES ? ['  … the rest is left out'] : [];
  return ['- expected', '+ actual', '', ...lines.slice(0, MOST_LINES), ...cut].join('\n');
}

/** A line that differs only by a carriage return or a trailing space must not look the same. */
function printable(line: string): string {
  const clipped = line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line;
  const visible = clipped.replace(/[^\P{Cc}\t]/gu, (control) => JSON.stringify(control).slice(1, -1));
  return visible.replace(/ +$/, (spaces) => '·'.repeat(spaces.length));
}
