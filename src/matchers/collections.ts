import { enumerableKeys, isObject, isPlainObject, safeGet } from '../context/values.js';
import { plural, showBriefly } from '../result/show.js';
import {
  below,
  type Domain,
  isMatcher,
  type Matcher,
  type Mismatch,
  makeMatcher,
  outsideDomain,
  requireMatcher,
  type Uninferred,
} from './matcher.js';
import { eq, matcherOrEq } from './values.js';

export type Sized = { readonly length: number } | { readonly size: number };

/** Some of an object's fields, each with a matcher or a value. */
export type Shape<T> = {
  readonly [K in keyof T]?:
    | T[K]
    | Matcher<T[K]>
    | (NonNullable<T[K]> extends object ? Shape<NonNullable<T[K]>> : never);
};

const SIZED: Domain = { name: 'something with a length or a size', includes: (value) => sizeOf(value) !== undefined };
const OBJECTS: Domain = { name: 'an object', includes: isObject };
const ITERABLES: Domain = {
  name: 'iterable',
  includes: (value) => typeof value === 'string' || typeof safeGet(value, Symbol.iterator) === 'function',
};

function sizeOf(value: unknown): number | undefined {
  const size = typeof value === 'string' ? value.length : (safeGet(value, 'length') ?? safeGet(value, 'size'));
  return typeof size === 'number' && typeof value !== 'function' ? size : undefined;
}

function sized(expectation: string, holds: (size: number) => boolean): Matcher<Sized> {
  return makeMatcher(
    () => expectation,
    (actual) => {
      const size = sizeOf(actual);
      if (size === undefined) return outsideDomain(SIZED, expectation, actual);
      return holds(size) ? undefined : { expectation, actual, finding: `got a length of ${size}` };
    },
  );
}

export function haveLen(length: number): Matcher<Sized> {
  return sized(`a length of ${length}`, (size) => size === length);
}

export function isEmpty(): Matcher<Sized> {
  return sized('something empty', (size) => size === 0);
}

export function isNotEmpty(): Matcher<Sized> {
  return sized('something not empty', (size) => size > 0);
}

/** `judge` gives a finding in words, or the mismatch of one item. */
function overItems<T>(
  describe: () => string,
  judge: (items: T[]) => string | Mismatch | undefined,
): Matcher<Iterable<T>> {
  return makeMatcher(describe, (actual) => {
    if (!ITERABLES.includes(actual)) return outsideDomain(ITERABLES, describe(), actual);
    const verdict = judge([...actual]);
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

export function contains<T>(item: Matcher<T>): Matcher<Iterable<T>>;
export function contains<T>(item: T): Matcher<Iterable<T>>;
export function contains<T>(item: T | Matcher<T>): Matcher<Iterable<T>> {
  const matcher = matcherOrEq(item);
  const describe = (): string => `a collection containing ${matcher.describe()}`;
  const inItems = overItems<T>(describe, (items) =>
    items.some((one) => !matcher.mismatch(one)) ? undefined : `found none among ${plural(items.length, 'item')}`,
  );
  // The items of a string are its characters, so `not(contains('word'))` would always pass.
  return makeMatcher(describe, (actual) => {
    if (typeof actual !== 'string' || typeof item !== 'string') return inItems.mismatch(actual);
    return String(actual).includes(item) ? undefined : { expectation: describe(), actual };
  });
}

export function every<T>(matcher: Matcher<T>): Matcher<Iterable<T>> {
  requireMatcher(matcher, 'every()');
  return overItems(
    () => `every item to be ${matcher.describe()}`,
    (items) => {
      for (const [index, item] of items.entries()) {
        const mismatch = matcher.mismatch(item);
        if (mismatch) return below(index, mismatch);
      }
      return undefined;
    },
  );
}

function listOfMatchers<T>(wanted: Iterable<T | Matcher<T>>, taker: string): Matcher<T>[] {
  if (typeof wanted === 'string' || !ITERABLES.includes(wanted)) {
    throw new TypeError(`${taker} takes one array of values or matchers, but got ${showBriefly(wanted)}`);
  }
  return Array.from(wanted, (one) => matcherOrEq(one));
}

/** Each wanted item is there, in any order. */
export function containsAll<T>(wanted: Iterable<T | Matcher<T>>): Matcher<Iterable<T>> {
  const matchers = listOfMatchers(wanted, 'containsAll()');
  return overItems(
    () => `a collection containing all of ${describeAll(matchers)}`,
    (items) => {
      const missing = matchers.filter((matcher) => items.every((item) => matcher.mismatch(item)));
      return missing.length > 0 ? `missed ${describeAll(missing)}` : undefined;
    },
  );
}

/** The wanted items are there in this order; others may stand between them. */
export function containsInOrder<T>(wanted: Iterable<T | Matcher<T>>): Matcher<Iterable<T>> {
  const matchers = listOfMatchers(wanted, 'containsInOrder()');
  return overItems(
    () => `a collection containing, in order, ${describeAll(matchers)}`,
    (items) => {
      let found = 0;
      for (const item of items) if (found < matchers.length && !matchers[found]?.mismatch(item)) found++;
      const missed = matchers[found];
      return missed && `missed ${missed.describe()} after ${plural(found, 'match', 'matches')}`;
    },
  );
}

function holdsMatcher(value: unknown, seen = new Set<unknown>()): boolean {
  if (isMatcher(value)) return true;
  if ((!isPlainObject(value) && !Array.isArray(value)) || seen.has(value)) return false;
  seen.add(value);
  return Object.values(value).some((part) => holdsMatcher(part, seen));
}

function fieldMatcher(wanted: unknown): Matcher<unknown> {
  if (isMatcher(wanted)) return wanted;
  if (!holdsMatcher(wanted)) return eq(wanted);
  return matchesShape(Array.isArray(wanted) ? { length: wanted.length, ...(wanted as object) } : (wanted as object));
}

/** Checks the named fields and ignores the rest. A nested value with no matcher in it is compared with `eq`. */
export function matchesShape<T = unknown>(
  shape: unknown extends T ? object : Shape<NonNullable<Uninferred<T>>>,
): Matcher<T> {
  // What these hold is in no field, so a shape of their fields would match anything.
  if ([Date, Error, Map, RegExp, Set].some((type) => shape instanceof type)) return eq(shape as T);
  const fields = enumerableKeys(shape as object).map((key) => ({ key, matcher: fieldMatcher(safeGet(shape, key)) }));
  const describe = (): string =>
    `{ ${fields.map(({ key, matcher }) => `${String(key)}: ${matcher.describe()}`).join(', ')}, … }`;
  return makeMatcher(describe, (actual) => {
    if (!isObject(actual)) return outsideDomain(OBJECTS, describe(), actual);
    for (const { key, matcher } of fields) {
      const mismatch = matcher.mismatch((actual as Record<PropertyKey, unknown>)[key]);
      if (mismatch) return below(key, mismatch);
    }
    return undefined;
  });
}
