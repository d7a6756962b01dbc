import { safeGet } from '../values/kinds.js';
import { asMatcher, type Domain, type Matcher, makeMatcher, outsideDomain, requireArgument } from './matcher.js';

export type Sized = { readonly length: number } | { readonly size: number };

const SIZED: Domain = { name: 'something with a length or a size', includes: (value) => sizeOf(value) !== undefined };

function isSize(value: unknown): value is number {
  return typeof value === 'number' && value >= 0;
}

function sizeOf(value: unknown): number | undefined {
  const size = typeof value === 'string' ? value.length : (safeGet(value, 'length') ?? safeGet(value, 'size'));
  return isSize(size) && typeof value !== 'function' ? size : undefined;
}

function sized(describe: () => string, holds: (size: number) => boolean): Matcher<Sized> {
  return makeMatcher(describe, (actual) => {
    const size = sizeOf(actual);
    if (size === undefined) return outsideDomain(SIZED, describe(), actual);
    return holds(size) ? undefined : { expectation: describe(), actual, finding: `got a length of ${size}` };
  });
}

export function haveLen(length: number | Matcher<number>): Matcher<Sized> {
  const matcher = asMatcher(length);
  requireArgument(matcher !== undefined || isSize(length), 'haveLen()', 'a number of 0 or more', length);
  return sized(
    () => (matcher ? `a length that is ${matcher.describe()}` : `a length of ${length}`),
    (size) => (matcher ? !matcher.mismatch(size) : size === length),
  );
}

export function isEmpty(): Matcher<Sized> {
  return sized(
    () => 'something empty',
    (size) => size === 0,
  );
}

export function isNotEmpty(): Matcher<Sized> {
  return sized(
    () => 'something not empty',
    (size) => size > 0,
  );
}
