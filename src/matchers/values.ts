import type { Constructor } from '../context/values.js';
import { showBriefly } from '../result/show.js';
import { firstDifference, isEqual } from './equality.js';
import { condition, isMatcher, type Matcher, makeMatcher, requireMatcher, verdictOf } from './matcher.js';

/** Deep, strict equality. */
export function eq<T>(expected: T): Matcher<T> {
  return makeMatcher(
    () => showBriefly(expected),
    (actual) => {
      const difference = firstDifference(expected, actual);
      return difference && { expectation: showBriefly(expected), actual, wanted: { value: expected, difference } };
    },
  );
}

export function ne<T>(unwanted: T): Matcher<T> {
  return condition(
    () => `anything but ${showBriefly(unwanted)}`,
    (actual) => !isEqual(unwanted, actual),
  );
}

/** Identity, by `Object.is`. */
export function same<T>(expected: T): Matcher<T> {
  const describe = (): string => `the very same value as ${showBriefly(expected)}`;
  return makeMatcher(describe, (actual) => {
    if (Object.is(expected, actual)) return undefined;
    const finding = isEqual(expected, actual) ? 'got an equal copy' : undefined;
    return { expectation: describe(), actual, finding, wanted: { value: expected } };
  });
}

export function isTrue(): Matcher<boolean> {
  return eq<boolean>(true);
}

export function isFalse(): Matcher<boolean> {
  return eq<boolean>(false);
}

/** Neither null nor undefined. */
export function some<T = unknown>(inner?: Matcher<T>): Matcher<T | null | undefined> {
  if (inner !== undefined) requireMatcher(inner, 'some()');
  const describe = (): string => inner?.describe() ?? 'a value that is not null or undefined';
  return makeMatcher(describe, (actual) =>
    actual === null || actual === undefined ? { expectation: describe(), actual } : inner?.mismatch(actual),
  );
}

export function none(): Matcher<unknown> {
  return condition(
    () => 'null or undefined',
    (actual) => actual === null || actual === undefined,
  );
}

export function instanceOf(type: Constructor<unknown>): Matcher<unknown> {
  return condition(
    () => `an instance of ${type.name}`,
    (actual) => actual instanceof type,
  );
}

export function predicate<T>(name: string, holds: (actual: T) => boolean): Matcher<T> {
  if (typeof holds !== 'function')
    throw new TypeError('predicate() takes a name and then a function, as in predicate("even", (n) => n % 2 === 0)');
  return condition(
    () => name,
    (actual) => verdictOf(holds(actual), `the predicate "${name}"`),
  );
}

/** Where a matcher or a plain value may stand, the value means `eq(value)`. */
export function matcherOrEq<T>(given: T | Matcher<T>): Matcher<T> {
  return isMatcher(given) ? given : eq(given as T);
}
