import { limitArguments } from '../arguments/extra.js';
import { enumerableKeys, isPlainObject, safeGet } from '../values/kinds.js';
import { plural } from '../values/show.js';
import {
  asMatcher,
  type Domain,
  doubted,
  type Matcher,
  makeMatcher,
  outsideDomain,
  requireArgument,
} from './matcher.js';
import { countVacuity } from './numbers.js';

export type Sized = { readonly length: number } | { readonly size: number };

const SIZED: Domain = { name: 'something with a length or a size', includes: (value) => sizeOf(value) !== undefined };

function isSize(value: unknown): value is number {
  return typeof value === 'number' && value >= 0;
}

function sizeOf(value: unknown): number | undefined {
  const size = typeof value === 'string' ? value.length : (safeGet(value, 'length') ?? safeGet(value, 'size'));
  return isSize(size) && typeof value !== 'function' ? size : undefined;
}

/** @param countsKeys Uses the number of keys as the size of a plain object that has no `length` or `size`. */
function sized<T>(describe: () => string, holds: (size: number) => boolean, countsKeys = false): Matcher<T> {
  return makeMatcher(describe, (actual) => {
    const keys =
      countsKeys && isPlainObject(actual) && sizeOf(actual) === undefined ? enumerableKeys(actual) : undefined;
    const size = keys?.length ?? sizeOf(actual);
    if (size === undefined) return outsideDomain(SIZED, describe(), actual);
    return holds(size)
      ? undefined
      : { expectation: describe(), actual, finding: keys ? `got ${plural(size, 'key')}` : `got a length of ${size}` };
  });
}

/**
 * Matches a value with this `length` or `size`.
 * @example
 * check([1, 2]).satisfies(haveLen(2));
 */
export function haveLen(length: number | Matcher<number>): Matcher<Sized | null | undefined> {
  limitArguments('haveLen()', arguments, 1, 'for a range, write haveLen(between(low, high))');
  const matcher = asMatcher(length);
  requireArgument(matcher !== undefined || isSize(length), 'haveLen()', 'a number of 0 or more', length);
  return doubted(
    countVacuity(matcher),
    sized(
      () => (matcher ? `a length that is ${matcher.describe()}` : `a length of ${length}`),
      (size) => (matcher ? !matcher.mismatch(size) : size === length),
    ),
  );
}

/**
 * Matches an empty string, collection or plain object.
 * @example
 * check({}).satisfies(isEmpty());
 */
export function isEmpty(): Matcher<string | object | null | undefined> {
  limitArguments('isEmpty()', arguments, 0, 'the value goes in check(value)');
  return sized(
    () => 'something empty',
    (size) => size === 0,
    true,
  );
}

/**
 * Matches a non-empty string, collection or plain object.
 * @example
 * check([1]).satisfies(isNotEmpty());
 */
export function isNotEmpty(): Matcher<string | object | null | undefined> {
  limitArguments('isNotEmpty()', arguments, 0, 'the value goes in check(value)');
  return sized(
    () => 'something not empty',
    (size) => size > 0,
    true,
  );
}
