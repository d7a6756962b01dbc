import { type Matcher, makeMatcher, requireMatcher, type Uninferred } from './matcher.js';

export function not<T>(matcher: Matcher<T>): Matcher<T> {
  requireMatcher(matcher, 'not()');
  const describe = (): string => `not ${matcher.describe()}`;
  return makeMatcher(describe, (actual) => {
    const mismatch = matcher.mismatch(actual);
    if (!mismatch) return { expectation: describe(), actual };
    return mismatch.inapplicable ? { ...mismatch, expectation: `not ${mismatch.expectation}` } : undefined;
  });
}

function joined<T>(matchers: Matcher<T>[], taker: string, word: string): () => string {
  if (matchers.length === 0) throw new TypeError(`${taker} takes at least one matcher`);
  for (const matcher of matchers) requireMatcher(matcher, taker);
  return () => matchers.map((matcher) => matcher.describe()).join(` ${word} `);
}

export function allOf<T>(...matchers: Matcher<T>[]): Matcher<T>;
export function allOf<T>(...matchers: Matcher<Uninferred<T>>[]): Matcher<T>;
export function allOf<T>(...matchers: Matcher<T>[]): Matcher<T> {
  return makeMatcher(joined(matchers, 'allOf()', 'and'), (actual) => {
    for (const matcher of matchers) {
      const mismatch = matcher.mismatch(actual);
      if (mismatch) return mismatch;
    }
    return undefined;
  });
}

export function anyOf<T>(...matchers: Matcher<T>[]): Matcher<T>;
export function anyOf<T>(...matchers: Matcher<Uninferred<T>>[]): Matcher<T>;
export function anyOf<T>(...matchers: Matcher<T>[]): Matcher<T> {
  const describe = joined(matchers, 'anyOf()', 'or');
  return makeMatcher(describe, (actual) => {
    let inapplicable = true;
    for (const matcher of matchers) {
      const mismatch = matcher.mismatch(actual);
      if (!mismatch) return undefined;
      inapplicable &&= mismatch.inapplicable === true;
    }
    return { expectation: describe(), actual, inapplicable };
  });
}
