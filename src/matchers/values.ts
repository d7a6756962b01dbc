// Matchers of single values: equality, identity, presence and class.

import { limitArguments } from '../arguments/extra.js';
import { type CompareOptions, compareDeeply } from '../equality/compare.js';
import { formatPath } from '../equality/diff.js';
import type { Comparison, Difference } from '../equality/difference.js';
import { type Constructor, className, isPromise } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { negation } from './combining.js';
import {
  asMatcher,
  condition,
  doubted,
  type Matched,
  type Matcher,
  type Mismatch,
  makeMatcher,
  predicateResult,
  requireArgument,
  requireMatcher,
  type WithMatchers,
} from './matcher.js';
import { noteCompared, observe } from './observations.js';
import { undefinedArgument } from './vacuity.js';

const EXACT: CompareOptions = { matcherAt: asMatcher };

export function compareValues(
  expected: unknown,
  actual: unknown,
  options?: Omit<CompareOptions, 'matcherAt'>,
): Comparison {
  return compareDeeply(expected, actual, options ? { ...EXACT, ...options } : EXACT);
}

export function isEqual(expected: unknown, actual: unknown): boolean {
  return compareValues(expected, actual).difference === undefined;
}

function describeDifference({ path, expected, actual }: Difference): string {
  return `${formatPath(path)} is ${showBriefly(actual)}, not ${showBriefly(expected)}`;
}

/** Converts a comparison's result to a matcher's mismatch. */
export function mismatchOf(
  { difference, unsure, privateDifference }: Comparison,
  expected: unknown,
  actual: unknown,
  describe: () => string,
): Mismatch | undefined {
  if (privateDifference)
    observe({ privateDifference: `the values count as equal, but ${describeDifference(privateDifference)}` });
  if (!difference) return undefined;
  const { path } = difference;
  const inner = difference.mismatch as Mismatch | undefined;
  if (inner)
    return {
      ...inner,
      path: [...path, ...(inner.path ?? [])],
      inapplicable: unsure !== undefined,
      undecided: unsure && inner.undecided,
    };
  const mismatch = { expectation: describe(), actual, wanted: { value: expected, difference } };
  const promise = unsure && [unsure.actual, unsure.expected].find(isPromise);
  if (promise) observe({ promise, isVacuous: true });
  else if (unsure) {
    const what = `${path.length > 0 ? `at ${formatPath(path)} ` : ''}the content of ${className(unsure.actual as object)}`;
    return {
      ...mismatch,
      finding: `but ${what} cannot be compared; read it and check that, or use same()`,
      inapplicable: true,
      undecided: true,
    };
  }
  const isPrivate = path.some((key) => String(key)[0] === '#') && showBriefly(actual) === showBriefly(expected);
  return isPrivate ? { ...mismatch, finding: `got one whose ${describeDifference(difference)}` } : mismatch;
}

/**
 * Matches by deep, strict equality. A matcher nested in the expected value is applied at its position.
 * @example
 * check({ id: 7, tags: ['a'] }).satisfies(eq({ id: gt(0), tags: ['a'] }));
 */
export function eq<T>(expected: WithMatchers<T>): Matcher<Matched<T>>;
export function eq<T>(expected: T): Matcher<T>;
export function eq(expected: unknown): Matcher<unknown> {
  limitArguments('eq()', arguments, 1);
  const describe = (): string => showBriefly(expected);
  return makeMatcher(describe, (actual) => {
    if (!Object.is(expected, actual)) return mismatchOf(compareValues(expected, actual), expected, actual, describe);
    return void noteCompared(actual, expected);
  });
}

/**
 * Matches any value that `eq` would reject.
 * @example
 * check([1]).satisfies(ne([2]));
 */
export function ne<T>(unwanted: WithMatchers<T>): Matcher<Matched<T>>;
export function ne<T>(unwanted: T): Matcher<T>;
export function ne(unwanted: unknown): Matcher<unknown> {
  limitArguments('ne()', arguments, 1);
  return negation(eq(unwanted), () => `anything but ${showBriefly(unwanted)}`);
}

/**
 * Matches by identity (`Object.is`).
 * @example
 * check(Math).satisfies(same(globalThis.Math));
 */
export function same<T>(expected: T): Matcher<T> {
  limitArguments('same()', arguments, 1);
  const describe = (): string => `the very same value as ${showBriefly(expected)}`;
  return makeMatcher(describe, (actual) => {
    noteCompared(actual, expected);
    if (Object.is(expected, actual)) return undefined;
    const matcher = asMatcher(expected);
    if (matcher) return matcher.mismatch(actual);
    const finding = isEqual(expected, actual) ? 'got an equal copy' : undefined;
    return { expectation: describe(), actual, finding, wanted: { value: expected } };
  });
}

/**
 * Matches exactly `true`. A failure shows the operands of the checked expression.
 * @example
 * check([1].includes(1)).satisfies(isTrue());
 */
export function isTrue(): Matcher<boolean> {
  limitArguments('isTrue()', arguments, 0, 'the value goes in check(value)');
  return eq<boolean>(true);
}

/**
 * Matches exactly `false`.
 * @example
 * check([1].includes(2)).satisfies(isFalse());
 */
export function isFalse(): Matcher<boolean> {
  limitArguments('isFalse()', arguments, 0, 'the value goes in check(value)');
  return eq<boolean>(false);
}

/**
 * Matches a value that is neither null nor undefined. If a matcher is given, it must accept the value too.
 * @example
 * check([1].pop()).satisfies(some());
 */
export function some<T = unknown>(given?: Matcher<T>): Matcher<T | null | undefined> {
  limitArguments('some()', arguments, 1, 'combine matchers with allOf(…)');
  const inner = given === undefined ? undefined : requireMatcher(given, 'some()');
  const describe = (): string => inner?.describe() ?? 'a value that is not null or undefined';
  const vacuity =
    arguments.length > 0 && given === undefined && undefinedArgument('some()', 'any value but null and undefined');
  return doubted(
    vacuity,
    makeMatcher(describe, (actual) => {
      if (actual === null || actual === undefined) return { expectation: describe(), actual };
      return inner ? inner.mismatch(actual) : void noteCompared(actual, undefined);
    }),
  );
}

/**
 * Matches null or undefined.
 * @example
 * check([].pop()).satisfies(none());
 */
export function none(): Matcher<unknown> {
  limitArguments('none()', arguments, 0, 'the value goes in check(value)');
  return condition(
    () => 'null or undefined',
    (actual) => actual === null || actual === undefined,
  );
}

/**
 * Matches an instance of the class or of a subclass.
 * @example
 * check(new RangeError()).satisfies(instanceOf(Error));
 */
export function instanceOf(type: Constructor<unknown>): Matcher<unknown> {
  limitArguments('instanceOf()', arguments, 1);
  requireArgument(typeof type === 'function', 'instanceOf()', 'a class', type);
  return condition(
    () => `an instance of ${type.name}`,
    (actual) => actual instanceof type,
  );
}

/**
 * Creates a matcher from a function. `name` describes it in failure messages.
 * @example
 * check([2, 4]).satisfies(every(predicate('even', (n) => n % 2 === 0)));
 */
export function predicate<T>(name: string, holds: (actual: T) => boolean): Matcher<T> {
  limitArguments('predicate()', arguments, 2);
  if (typeof holds !== 'function')
    throw new TypeError('predicate() takes a name and then a function, as in predicate("even", (n) => n % 2 === 0)');
  return condition(
    () => name,
    (actual) => predicateResult(holds(actual), `the predicate "${name}"`),
  );
}

/** Returns a matcher unchanged, and wraps any other value in `eq`. */
export function matcherOrEq<T>(given: T | Matcher<T>): Matcher<T> {
  return asMatcher(given) ?? eq(given as T);
}
