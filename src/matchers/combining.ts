import { limitArguments } from '../arguments/extra.js';
import { type Matcher, type Mismatch, makeMatcher, requireMatcher, type Uninferred } from './matcher.js';
import { decidingIndex } from './observations.js';

/** Negates a matcher. A value that the matcher does not apply to still fails. */
export function negation<T>(matcher: Matcher<T>, describe: () => string): Matcher<T> {
  return makeMatcher(describe, (actual) => {
    const mismatch = matcher.mismatch(actual);
    if (!mismatch) return { expectation: describe(), actual };
    return mismatch.inapplicable
      ? { ...mismatch, expectation: `not ${mismatch.expectation}`, wanted: undefined }
      : undefined;
  });
}

/**
 * Negates a matcher. A value that the matcher does not apply to, such as one of the wrong type, fails either way.
 * @example
 * check([1, 2]).satisfies(every(not(eq(0))));
 */
export function not<T>(matcher: Matcher<T>): Matcher<T> {
  limitArguments('not()', arguments, 1, 'write not(anyOf(…))');
  const inner = requireMatcher(matcher, 'not()');
  return negation(inner, () => `not ${inner.describe()}`);
}

/** The first mismatch among the items, if there is one. */
export function firstMismatch<T>(
  items: readonly T[],
  mismatchOf: (item: T) => Mismatch | undefined,
): [Mismatch, number] | [] {
  let mismatch: Mismatch | undefined;
  const index = decidingIndex(items, (item) => {
    mismatch = mismatchOf(item);
    return mismatch;
  });
  return mismatch ? [mismatch, index] : [];
}

/** Returns undefined if any item matches, and otherwise every item's mismatch. */
export function allMismatches<T>(
  items: readonly T[],
  mismatchOf: (item: T) => Mismatch | undefined,
): Mismatch[] | undefined {
  const mismatches: Mismatch[] = [];
  const index = decidingIndex(items, (item) => {
    const mismatch = mismatchOf(item);
    return !mismatch || !mismatches.push(mismatch);
  });
  return index < 0 ? mismatches : undefined;
}

function joined<T>(given: Matcher<T>[], apiName: string, word: string): [Matcher<T>[], () => string] {
  if (given.length === 0) throw new TypeError(`${apiName} takes at least one matcher`);
  const matchers = given.map((matcher) => requireMatcher(matcher, apiName));
  return [matchers, () => matchers.map((matcher) => matcher.describe()).join(` ${word} `)];
}

/**
 * Matches a value that all the matchers accept.
 * @example
 * check(5).satisfies(allOf(gt(0), lt(10)));
 */
export function allOf<T>(...matchers: Matcher<T>[]): Matcher<T>;
export function allOf<T>(...matchers: Matcher<Uninferred<T>>[]): Matcher<T>;
export function allOf<T>(...given: Matcher<T>[]): Matcher<T> {
  const [matchers, describe] = joined(given, 'allOf()', 'and');
  return makeMatcher(describe, (actual) => firstMismatch(matchers, (matcher) => matcher.mismatch(actual))[0]);
}

/**
 * Matches a value that at least one of the matchers accepts.
 * @example
 * check(404).satisfies(anyOf(eq(403), eq(404)));
 */
export function anyOf<T>(...matchers: Matcher<T>[]): Matcher<T>;
export function anyOf<T>(...matchers: Matcher<Uninferred<T>>[]): Matcher<T>;
export function anyOf<T>(...given: Matcher<T>[]): Matcher<T> {
  const [matchers, describe] = joined(given, 'anyOf()', 'or');
  return makeMatcher(describe, (actual) => {
    const mismatches = allMismatches(matchers, (matcher) => matcher.mismatch(actual));
    if (!mismatches) return undefined;
    const inapplicable = mismatches.every((mismatch) => mismatch.inapplicable);
    return mismatches.find(({ undecided }) => undecided) ?? { expectation: describe(), actual, inapplicable };
  });
}
