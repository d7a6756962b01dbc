import { show, showBriefly } from '../values/show.js';
import { compareDeeply } from './compare.js';
import { type Difference, MISSING } from './difference.js';
import { asymmetricOnly } from './nested.js';
import { diffLines, diffStrings, placeInText } from './text-diff.js';

/** A comparison rendered as text at the moment it failed, since the values may change later. */
export interface Shown {
  expected?: string;
  actual?: string;
  diff?: string;
  /** The diff's last line, which says where they first differ. */
  first?: string;
}

const MAX_PATH_LENGTH = 12;
/** Strings up to this length are shown in full in a headline. */
const SHORT_TEXT = 60;

/**
 * Renders two values that should have been equal, with a diff that always includes their first difference.
 * @param above The path from the checked value to these two.
 */
export function showComparison(
  expected: unknown,
  actual: unknown,
  known?: Difference,
  above: readonly PropertyKey[] = [],
): Shown {
  const shown = { expected: show(expected), actual: show(actual) };
  if (typeof expected === 'string' && typeof actual === 'string') {
    const first =
      expected !== actual && isLong(expected, actual)
        ? describeDifference({ path: [...above], expected, actual })
        : undefined;
    return { ...shown, first, diff: [diffStrings(expected, actual), first].filter(Boolean).join('\n') || undefined };
  }
  if (typeof expected !== 'object' || typeof actual !== 'object' || !expected || !actual) return shown;

  const itemPerLine = (value: unknown): string =>
    show(value, { compact: false, sorted: true, maxStringLength: 10_000 }, 200_000);
  const lines = diffLines(itemPerLine(expected), itemPerLine(actual));
  const difference = known ?? compareDeeply(expected, actual, { matcherAt: asymmetricOnly }).difference;
  const isPlain = difference?.path.length === 0 && lines !== undefined && showBriefly(expected) !== showBriefly(actual);
  const first =
    difference && !isPlain
      ? describeDifference({ ...difference, path: [...above, ...difference.path] }, lines)
      : undefined;
  return { ...shown, first, diff: [lines, first].filter(Boolean).join('\n') || undefined };
}

export function formatPath(path: readonly PropertyKey[]): string {
  const step = (key: PropertyKey): string => {
    if (typeof key !== 'string' || /^\d+$/.test(key)) return `[${String(key)}]`;
    return /^#?[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(key) ? `.${key}` : `[${showBriefly(key)}]`;
  };
  if (path.length <= MAX_PATH_LENGTH) return path.map(step).join('');
  return `${path.slice(0, 4).map(step).join('')} … ${path.slice(-4).map(step).join('')} (${path.length} levels deep)`;
}

/** @param lines The line diff of the whole values, if there is one. */
function describeDifference({ path, expected, actual }: Difference, lines?: string): string {
  const side = (value: unknown): string => (value === MISSING ? 'nothing' : showBriefly(value));
  if (typeof expected === 'string' && typeof actual === 'string' && isLong(expected, actual)) {
    const words = placeInText(expected, actual);
    return `first difference at ${path.length > 0 ? `${formatPath(path)}, ` : ''}${words.place}: expected ${words.expected}, got ${words.actual}`;
  }
  const where = path.length > 0 ? `first difference at ${formatPath(path)}` : 'difference';
  if (side(expected) !== side(actual)) return `${where}: expected ${side(expected)}, got ${side(actual)}`;
  // Both sides abbreviate the same, as two large Sets may, so quote the first changed lines of the diff.
  const changed = (sign: string): string =>
    new RegExp(`^[${sign}] +(.*?),?$`, 'm').exec(lines?.replace(/^.*\n.*/, '') ?? '')?.[1]?.slice(0, 80) ?? 'nothing';
  if (lines && show(expected, {}, 200_000) !== show(actual, {}, 200_000))
    return `${where}: expected ${changed('-')} in it, got ${changed('+')}`;
  return `${where}: both print as ${side(actual)}, but they differ in prototype, identity or a part that is not shown`;
}

function isLong(...texts: string[]): boolean {
  return texts.some((text) => text.length > SHORT_TEXT || text.includes('\n'));
}
