// Cuts two large values down to the parts around their differences, so that a diff of them opens at the first.
import { isMap, isSet } from '../values/built-in-state.js';
import { BYTES_PER_ROW, bytesOf, hexDump } from '../values/bytes.js';
import { safeGet } from '../values/kinds.js';
import { isMarkup } from '../values/markup.js';
import { childrenOf, plural, show, showBriefly } from '../values/show.js';
import { isCopyable, verbatim } from '../values/view.js';
import { compareDeeply } from './compare.js';
import { asymmetricOnly } from './nested.js';
import { commonEnds } from './text-diff.js';

type Both<T = unknown> = [expected: T, actual: T];
type Path = readonly PropertyKey[];

const MAX_LEVELS = 8;
const MAX_NODES = 300;
const MAX_WIDTH = 60;
const MAX_STRING_LENGTH = 2000;
/** How many differing items or entries of one collection are kept. */
const MAX_DIFFERENT = 20;
const CONTEXT = 2;
export const MAX_HEX_ROWS = 12;

/** Whether a diff can show the whole value. */
function fits(value: unknown): boolean {
  let [level, nodes] = [[value], 0];
  for (let depth = 0; depth <= MAX_LEVELS && nodes <= MAX_NODES; depth++) {
    const isTooLong = (part: unknown): boolean =>
      typeof part === 'string'
        ? part.length > MAX_STRING_LENGTH
        : Number(safeGet(part, 'length') ?? safeGet(part, 'size') ?? safeGet(part, 'byteLength')) > MAX_WIDTH;
    if (level.some(isTooLong)) return false;
    level = level.flatMap(childrenOf);
    if (level.length === 0) return true;
    nodes += level.length;
  }
  return false;
}

export function areSame(expected: unknown, actual: unknown): boolean {
  return !compareDeeply(expected, actual, { matcherAt: asymmetricOnly }).difference;
}

function bounded(value: unknown): unknown {
  return fits(value) ? value : verbatim(showBriefly(value));
}

function leftOut(count: number, noun: string): object {
  return verbatim(`… ${plural(count, noun)}`);
}

/** Returns the indexes of the differing items, up to where both arrays end alike. */
function differingIn(expected: readonly unknown[], actual: readonly unknown[], first: number): Both<number[]> {
  if (expected.length === actual.length) {
    const found = [first];
    for (let at = first + 1; at < expected.length && found.length < MAX_DIFFERENT; at++)
      if (!areSame(expected[at], actual[at])) found.push(at);
    return [found, found];
  }
  const most = Math.min(expected.length, actual.length) - first;
  let tail = 0;
  while (tail < most && areSame(expected.at(-1 - tail), actual.at(-1 - tail))) tail++;
  const between = ({ length }: readonly unknown[]): number[] =>
    Array.from({ length: Math.min(MAX_DIFFERENT, length - tail - first) + 1 }, (_none, step) => first + step - 1);
  return [between(expected), between(actual)];
}

function focusItems(expected: readonly unknown[], actual: readonly unknown[], [key, ...rest]: Path): Both {
  const first = /^\d+$/.test(String(key)) ? Number(key) : Math.min(expected.length, actual.length);
  const inner = focused(expected[first], actual[first], rest);
  return differingIn(expected, actual, first).map((indexes, side) => {
    const items = side === 0 ? expected : actual;
    const kept: unknown[] = [];
    let next = 0;
    for (const index of indexes) {
      if (index - CONTEXT > next) kept.push(leftOut(index - CONTEXT - next, 'item'));
      for (next = Math.max(next, index - CONTEXT); next <= index + CONTEXT && next < items.length; next++)
        kept.push(next === first ? inner[side] : bounded(items[next]));
    }
    return next < items.length ? [...kept, leftOut(items.length - next, 'item')] : kept;
  }) as Both;
}

function focusEntries(
  [expected, actual]: Both<Map<unknown, unknown>>,
  [key, ...rest]: Path,
): Both<[unknown, unknown][]> {
  const keys = [...new Set([...expected.keys(), ...actual.keys()])];
  const first = keys.find((one) => String(one) === String(key));
  const inner = focused(expected.get(first), actual.get(first), rest);
  const differs = (one: unknown): boolean =>
    expected.has(one) !== actual.has(one) || !areSame(expected.get(one), actual.get(one));
  const kept = keys.length <= MAX_WIDTH ? keys : [...new Set([first, ...keys.filter(differs)])].slice(0, MAX_DIFFERENT);
  return [expected, actual].map((entries, side) => [
    ...kept.flatMap((one) =>
      entries.has(one) ? [[one, one === first ? inner[side] : bounded(entries.get(one))]] : [],
    ),
    ...(kept.length < keys.length ? [['…', verbatim(plural(keys.length - kept.length, 'other key'))]] : []),
  ]) as Both<[unknown, unknown][]>;
}

function focusMembers(sets: Both<Set<unknown>>): Both {
  const printed = sets.map((members) => new Map(Array.from(members, (member) => [show(member), member])));
  return printed.map((own, side) => {
    const alone = [...own].filter(([text]) => !printed[1 - side]?.has(text));
    const shown = alone.slice(0, MAX_DIFFERENT).map(([, member]) => bounded(member));
    return new Set([...shown, leftOut(own.size - alone.length, 'shared member')]);
  }) as Both;
}

function focused(expected: unknown, actual: unknown, path: Path): Both {
  const both: Both = [expected, actual];
  const each = (view: (side: never) => unknown): Both => both.map(view as (side: unknown) => unknown) as Both;
  if (both.every(fits)) return both;
  if (typeof expected === 'string' && typeof actual === 'string') {
    const from = Math.max(0, commonEnds(expected, actual)[0] - MAX_WIDTH);
    return each((text: string) => (from > 0 ? '…' : '') + text.slice(from, from + MAX_STRING_LENGTH));
  }
  if (both.every((side) => bytesOf(side))) {
    const row = Math.max(0, Math.floor((Number(path[0]) || 0) / BYTES_PER_ROW) - CONTEXT);
    return each((side: object) => verbatim(hexDump(side, bytesOf(side) as Buffer, row, MAX_HEX_ROWS)));
  }
  if (both.some(isMarkup)) return both;
  if (both.every((side) => Array.isArray(side) || ArrayBuffer.isView(side)))
    return focusItems(expected as unknown[], actual as unknown[], path);
  if (isSet(expected) && isSet(actual)) return focusMembers([expected, actual]);
  if (isMap(expected) && isMap(actual))
    return focusEntries([expected, actual], path).map((entries) => new Map(entries)) as Both;
  if (!both.every((side) => typeof side === 'object' && side && isCopyable(side) && !Array.isArray(side)))
    return each(bounded);
  const fields = each((side: object) => new Map(Object.entries(side))) as Both<Map<unknown, unknown>>;
  return focusEntries(fields, path).map((entries, side) =>
    Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(both[side])),
  ) as Both;
}

export function partAt(value: unknown, path: Path): unknown {
  let part = value;
  for (const key of path)
    part = isMap(part) ? [...part].find(([name]) => String(name) === key)?.[1] : safeGet(part, key);
  return part;
}

/** @param path Leads to the first difference. If it is long, only its last levels are shown. */
export function focusOn(expected: unknown, actual: unknown, path: Path): Both {
  const above = path.slice(0, -MAX_LEVELS);
  return focused(partAt(expected, above), partAt(actual, above), path.slice(above.length));
}
