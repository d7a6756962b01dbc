import { types } from 'node:util';
import { limitArguments } from '../arguments/extra.js';
import { isMap, isWebCollection } from '../values/built-in-state.js';
import { safeGet } from '../values/kinds.js';
import { plural, showBriefly } from '../values/show.js';
import { allMismatches, firstMismatch } from './combining.js';
import {
  asMatcher,
  atKey,
  type Domain,
  doubted,
  type Matched,
  type Matcher,
  type Mismatch,
  makeMatcher,
  outsideDomain,
  requireMatcher,
  type WithMatchers,
} from './matcher.js';
import { nearestTo } from './nearest.js';
import { observe } from './observations.js';
import { EMPTY_LIST, EMPTY_STRING } from './vacuity.js';
import { compareValues, matcherOrEq, mismatchOf } from './values.js';

/** Allows null and undefined, so that an optional collection can be checked. They never match. */
export type Items<T> = Iterable<T> | null | undefined;

const ITERABLES: Domain = {
  name: 'iterable',
  includes: (value) => typeof value === 'string' || typeof safeGet(value, Symbol.iterator) === 'function',
};

/** Caches the items of each iterator, which would otherwise look empty the second time. */
const drained = new WeakMap<object, unknown[]>();

function itemsOf<T>(iterable: Iterable<T>): T[] {
  if (typeof safeGet(iterable, 'next') !== 'function') return [...iterable];
  const iterator = iterable[Symbol.iterator]();
  const items = [...((drained.get(iterator) ?? []) as T[]), ...{ [Symbol.iterator]: () => iterator }];
  drained.set(iterator, items);
  return items;
}

/** Explains why `wanted` can never be an item of this type of collection. Returns undefined if it can. */
function itemTypeProblem(collection: unknown, wanted: unknown): string | undefined {
  if (asMatcher(wanted)) return undefined;
  if (typeof collection === 'string') return typeof wanted === 'string' ? undefined : 'a string holds only text';
  if (types.isTypedArray(collection))
    return typeof wanted === 'number' || typeof wanted === 'bigint' ? undefined : 'its items are numbers';
  const hasEntries = isMap(collection) || isWebCollection(collection as object);
  return hasEntries && !Array.isArray(wanted)
    ? 'its items are [key, value] pairs; check its keys() or values()'
    : undefined;
}

/** `findMismatch` returns a description of what was found, or the mismatch of one item. */
function collectionMatcher<T>(
  describe: () => string,
  wanted: readonly unknown[],
  findMismatch: (items: T[]) => string | Mismatch | undefined,
  inText?: (text: string, parts: readonly string[]) => boolean,
): Matcher<Items<T>> {
  return makeMatcher(describe, (actual) => {
    if (!ITERABLES.includes(actual)) return outsideDomain(ITERABLES, describe(), actual);
    // Search a string for substrings, since iterating it yields only single characters.
    if (inText && typeof actual === 'string' && wanted.every((part) => typeof part === 'string')) {
      if (wanted.includes('')) observe({ vacuity: EMPTY_STRING });
      return inText(actual, wanted as string[]) ? undefined : { expectation: describe(), actual };
    }
    const obstacle = wanted.map((one) => itemTypeProblem(actual, one)).find(Boolean);
    if (obstacle) return { expectation: describe(), actual, finding: `but ${obstacle}`, inapplicable: true };
    const verdict = findMismatch(itemsOf(actual as Iterable<T>));
    return typeof verdict === 'string' ? { expectation: describe(), actual, finding: verdict } : verdict;
  });
}

function describeAll<T>(matchers: Matcher<T>[]): string {
  const more = matchers.length > 10 ? ', …' : '';
  return `[${matchers
    .slice(0, 10)
    .map((matcher) => matcher.describe())
    .join(', ')}${more}]`;
}

/** Returns the mismatch that makes a failed search inconclusive, so that negating the search does not pass. */
function inconclusive(mismatches: readonly Mismatch[]): Mismatch | undefined {
  const isOfWrongType = ({ inapplicable, path }: Mismatch): boolean => inapplicable === true && !path?.length;
  const index = mismatches.every(isOfWrongType) ? 0 : mismatches.findIndex(({ undecided }) => undecided);
  return atKey(index, mismatches[index]);
}

/**
 * Matches a collection with an item that equals the value, or that the matcher accepts.
 * @example
 * check([1, 2]).satisfies(contains(2));
 */
export function contains<T>(item: Matcher<T>): Matcher<Items<T>>;
export function contains<T>(item: WithMatchers<T>): Matcher<Items<Matched<T>>>;
export function contains<T>(item: T): Matcher<Items<T>>;
export function contains(item: unknown): Matcher<Items<unknown>> {
  limitArguments('contains()', arguments, 1, 'for several items, write containsAll([…])');
  const matcher = matcherOrEq(item);
  return collectionMatcher(
    () => `a collection containing ${matcher.describe()}`,
    [item],
    (items) => {
      const mismatches = allMismatches(items, (one) => matcher.mismatch(one));
      return mismatches && (inconclusive(mismatches) ?? `found none among ${plural(items.length, 'item')}`);
    },
    includesAll,
  );
}

function includesAll(text: string, parts: readonly string[]): boolean {
  return parts.every((part) => text.includes(part));
}

function includesInOrder(text: string, parts: readonly string[]): boolean {
  let from = 0;
  return parts.every((part) => {
    const index = text.indexOf(part, from);
    from = index + part.length;
    return index >= 0;
  });
}

/**
 * Matches a collection whose items all match.
 * @example
 * check([1, 2]).satisfies(every(gt(0)));
 */
export function every<T>(matcher: Matcher<T>): Matcher<Items<T>> {
  limitArguments('every()', arguments, 1, 'combine matchers with allOf(…)');
  const inner = requireMatcher(matcher, 'every()');
  return collectionMatcher<T>(
    () => `every item to be ${inner.describe()}`,
    [],
    (items) => {
      const [mismatch, index = 0] = firstMismatch(items, (item) => inner.mismatch(item));
      return atKey(index, mismatch);
    },
  );
}

function listOf(wanted: Iterable<unknown>, apiName: string): [unknown[], Matcher<unknown>[]] {
  if (typeof wanted === 'string' || !ITERABLES.includes(wanted)) {
    throw new TypeError(`${apiName} takes one array of values or matchers, but got ${showBriefly(wanted)}`);
  }
  const values = itemsOf(wanted);
  return [values, values.map(matcherOrEq)];
}

/**
 * Matches a collection that contains all the wanted items, in any order.
 * @example
 * check([1, 2, 3]).satisfies(containsAll([3, 1]));
 */
export function containsAll<T>(wanted: readonly WithMatchers<T>[]): Matcher<Items<Matched<T>>>;
export function containsAll<T>(wanted: Iterable<T | Matcher<T>>): Matcher<Items<T>>;
export function containsAll(wanted: Iterable<unknown>): Matcher<Items<unknown>> {
  limitArguments('containsAll()', arguments, 1, 'put the items in one array');
  const [values, matchers] = listOf(wanted, 'containsAll()');
  return doubted(
    values.length === 0 && EMPTY_LIST,
    collectionMatcher(
      () => `a collection containing all of ${describeAll(matchers)}`,
      values,
      (items) => {
        const searches = matchers.map((matcher) => allMismatches(items, (item) => matcher.mismatch(item)));
        const obstacles = searches
          .filter((mismatches) => mismatches !== undefined)
          .map((mismatches) => inconclusive(mismatches));
        if (obstacles.every(Boolean)) return obstacles[0];
        return `missed ${describeAll(matchers.filter((_matcher, index) => searches[index]))}`;
      },
      includesAll,
    ),
  );
}

/**
 * Matches a collection that contains the wanted items in this order, possibly with others between them.
 * @example
 * check([1, 2, 3]).satisfies(containsInOrder([1, 3]));
 */
export function containsInOrder<T>(wanted: readonly WithMatchers<T>[]): Matcher<Items<Matched<T>>>;
export function containsInOrder<T>(wanted: Iterable<T | Matcher<T>>): Matcher<Items<T>>;
export function containsInOrder(wanted: Iterable<unknown>): Matcher<Items<unknown>> {
  limitArguments('containsInOrder()', arguments, 1, 'put the items in one array');
  const [values, matchers] = listOf(wanted, 'containsInOrder()');
  return doubted(
    values.length === 0 && EMPTY_LIST,
    collectionMatcher(
      () => `a collection containing, in order, ${describeAll(matchers)}`,
      values,
      (items) => {
        let next = 0;
        for (const [found, matcher] of matchers.entries()) {
          const from = next;
          const mismatches = allMismatches(items.slice(from), (item) => {
            next++;
            return matcher.mismatch(item);
          });
          if (mismatches)
            return (
              (from === 0 ? inconclusive(mismatches) : mismatches.find(({ undecided }) => undecided)) ??
              `missed ${matcher.describe()} after ${plural(found, 'match', 'matches')}`
            );
        }
        return undefined;
      },
      includesInOrder,
    ),
  );
}

const MAX_EXPLAINED = 500;

/** Pairs each wanted item with the first actual item that matches, and returns what is left on each side. */
function leftOver(wanted: readonly unknown[], items: readonly unknown[]): { missing: unknown[]; extra: unknown[] } {
  const extra = [...items];
  const isLoose = (one: unknown): number => Number(asMatcher(one) !== undefined);
  const missing = wanted
    .toSorted((a, b) => isLoose(a) - isLoose(b))
    .filter((one) => {
      const index = extra.findIndex((item) => !compareValues(one, item).difference);
      return index < 0 || !extra.splice(index, 1);
    });
  return { missing, extra };
}

/**
 * Matches a collection with exactly these items, in any order. Duplicates count.
 * @example
 * check([2, 1]).satisfies(sameItems([1, 2]));
 */
export function sameItems<T>(wanted: readonly WithMatchers<T>[]): Matcher<Items<Matched<T>>>;
export function sameItems<T>(wanted: Iterable<T | Matcher<T>>): Matcher<Items<T>>;
export function sameItems(wanted: Iterable<unknown>): Matcher<Items<unknown>> {
  limitArguments('sameItems()', arguments, 1, 'put the items in one array');
  const [values, matchers] = listOf(wanted, 'sameItems()');
  const describe = (): string => `the items ${describeAll(matchers)} in any order`;
  // Compare as Sets to ignore order. Wrapping each item in an array preserves duplicates.
  const asSet = (items: readonly unknown[]): Set<unknown> => new Set(items.map((item) => [item]));
  return collectionMatcher(describe, values, (items) => {
    const mismatch = mismatchOf(compareValues(asSet(values), asSet(items)), values, items, describe);
    if (!mismatch || mismatch.undecided) return mismatch;
    const counts = `got ${plural(items.length, 'other item')}`;
    const { missing, extra } =
      values.length + items.length > 2 * MAX_EXPLAINED ? { missing: [], extra: [] } : leftOver(values, items);
    const words = [
      missing.length > 0 && `missed ${showBriefly(missing)}`,
      extra.length > 0 && `found ${showBriefly(extra)} besides`,
    ];
    const finding = words.filter(Boolean).join(', and ') || counts;
    const nearest = missing.length > 0 && !asMatcher(missing[0]) ? nearestTo(missing[0], extra) : -1;
    return nearest < 0
      ? finding
      : { expectation: describe(), finding, actual: extra[nearest], wanted: { value: missing[0] } };
  });
}
