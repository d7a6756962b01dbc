import { isSet } from '../values/built-in-state.js';
import { bytesOf, hexDump } from '../values/bytes.js';
import { isMarkup } from '../values/markup.js';
import { plural, show, showBriefly } from '../values/show.js';
import { verbatim } from '../values/view.js';
import { compareDeeply } from './compare.js';
import { type Difference, MISSING } from './difference.js';
import { areSame, focusOn, MAX_HEX_ROWS, partAt } from './focus.js';
import { asymmetricOnly } from './nested.js';
import { diffLines, diffStrings, lookAlikesIn, placeInText } from './text-diff.js';

/** A comparison rendered as text at the moment it failed, since the values may change later. */
export interface Shown {
  expected?: string;
  actual?: string;
  diff?: string;
  /** The diff's last line, which says where they first differ. */
  first?: string;
}

const MAX_PATH_LENGTH = 12;
const MAX_ITEMS_PAIRED = 200;
const MAX_DIFFED_LENGTH = 5_000_000;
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
    return {
      ...shown,
      first,
      diff:
        [diffStrings(expected, actual), lookAlikesIn(expected, actual), first].filter(Boolean).join('\n') || undefined,
    };
  }
  if (typeof expected !== 'object' || typeof actual !== 'object' || !expected || !actual) return shown;

  const difference = known ?? compareDeeply(expected, actual, { matcherAt: asymmetricOnly }).difference;
  const { path = [], expected: wanted, actual: found } = difference ?? {};
  const isInBytes = typeof path.at(-1) === 'number' && bytesOf(partAt(expected, path.slice(0, -1))) !== undefined;
  const [left, right] = focusOn(expected, actual, path).map(itemPerLine) as [string, string];
  const lines = diffLines(left, right, isInBytes || isMarkup(wanted));
  const isPlain = path.length === 0 && lines !== undefined && showBriefly(expected) !== showBriefly(actual);
  const hex = (byte: unknown): unknown =>
    isInBytes && typeof byte === 'number' ? verbatim(`0x${byte.toString(16).padStart(2, '0')}`) : byte;
  const first =
    difference && !isPlain
      ? describeDifference({ path: [...above, ...path], expected: hex(wanted), actual: hex(found) }, lines) +
        aboutArrays(expected, actual, path)
      : undefined;
  const alike = typeof wanted === 'string' && typeof found === 'string' && lookAlikesIn(wanted, found);
  return { ...shown, first, diff: [lines, alike, first].filter(Boolean).join('\n') || undefined };
}

/** One missing or moved item makes all later ones differ, so the first difference alone would mislead. */
function aboutArrays(expected: unknown, actual: unknown, path: readonly PropertyKey[]): string {
  for (let depth = 0; depth < Math.min(path.length, MAX_PATH_LENGTH); depth++) {
    const [left, right] = [expected, actual].map((side) => partAt(side, path.slice(0, depth)));
    if (!Array.isArray(left) || !Array.isArray(right)) continue;
    if (left.length !== right.length)
      return depth === path.length - 1 && Number(path[depth]) >= Math.min(left.length, right.length)
        ? ''
        : `; expected ${plural(left.length, 'item')}, got ${right.length}`;
    const rest = right.slice(0, MAX_ITEMS_PAIRED);
    const take = (item: unknown): boolean => {
      const at = rest.findIndex((other) => areSame(item, other));
      return at >= 0 && rest.splice(at, 1).length > 0;
    };
    if (left.every(take)) return '; the items are the same, but in another order';
  }
  return '';
}

function itemPerLine(value: unknown): string {
  const replace = (part: unknown): unknown => {
    const bytes = bytesOf(part);
    return bytes ? verbatim(hexDump(part as object, bytes, 0, MAX_HEX_ROWS)) : part;
  };
  return show(value, { compact: false, sorted: true, maxStringLength: 10_000, depth: 20, replace }, MAX_DIFFED_LENGTH);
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
  if (lines && (isSet(expected) || isMarkup(expected) || show(expected, {}, 200_000) !== show(actual, {}, 200_000)))
    return `${where}: expected ${changed('-')} in it, got ${changed('+')}`;
  return `${where}: both print as ${side(actual)}, but they differ in prototype, identity or a part that is not shown`;
}

function isLong(...texts: string[]): boolean {
  return texts.some((text) => text.length > SHORT_TEXT || text.includes('\n'));
}
