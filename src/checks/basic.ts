// RackUnit's checks that compare values.

import { limitToMessage } from '../arguments/extra.js';
import { requireFunction } from '../arguments/require.js';
import { negation } from '../matchers/combining.js';
import { asMatcher, condition, type Matcher, makeMatcher, predicateResult } from '../matchers/matcher.js';
import { closeTo, requireTolerance } from '../matchers/numbers.js';
import { noteCompared, observe } from '../matchers/observations.js';
import { matchesRegex } from '../matchers/text.js';
import { NO_BOUND } from '../matchers/vacuity.js';
import { compareValues, eq, mismatchOf, ne, same } from '../matchers/values.js';
import { showBriefly } from '../values/show.js';
import { assertionAt, compare, runCheck } from './run-check.js';

type Comparison = (actual: unknown, expected: unknown, message?: string) => void;

function comparison(name: string, matcherOf: (expected: unknown) => Matcher<unknown>): Comparison {
  return (...args) => {
    limitToMessage(name, args, 2);
    const [actual, expected, message] = args;
    return compare({ name, params: [actual, expected], message }, () => matcherOf(expected).mismatch(actual));
  };
}

function unaryCheck(name: string, matcher: Matcher<unknown>): (value: unknown, message?: string) => void {
  return (...args) => {
    limitToMessage(name, args, 1);
    const [value, message] = args;
    return compare({ name, params: [value], message }, () => matcher.mismatch(value));
  };
}

function identical(expected: unknown): Matcher<unknown> {
  const describe = (): string => `a value that is === ${showBriefly(expected)}`;
  return makeMatcher(describe, (actual) => {
    // `same` differs from `===` on NaN and on the zeros.
    if (typeof expected !== 'number' || typeof actual !== 'number') return same(expected).mismatch(actual);
    if (actual === expected) return undefined;
    return same(expected).mismatch(actual) ?? { expectation: describe(), actual, wanted: { value: expected } };
  });
}

/**
 * Passes if the two are `===`.
 * @example
 * checkEq(1 + 1, 2);
 */
export const checkEq: Comparison = comparison('checkEq', identical);

/**
 * Passes if the two are the same by `Object.is`.
 * @example
 * checkEqv(0 / 0, Number.NaN);
 */
export const checkEqv: Comparison = comparison('checkEqv', same);

/**
 * Passes if the two are deeply and strictly equal, as with `eq`.
 * @example
 * checkEqual([1, { a: 2 }], [1, { a: 2 }]);
 */
export const checkEqual: Comparison = comparison('checkEqual', eq);

/**
 * Passes if the two are `!==`.
 * @example
 * checkNotEq([], []);
 */
export const checkNotEq: Comparison = comparison('checkNotEq', (unwanted) =>
  negation(identical(unwanted), () => `a value that is !== ${showBriefly(unwanted)}`),
);

/**
 * Passes if the two differ by `Object.is`.
 * @example
 * checkNotEqv(0, -0);
 */
export const checkNotEqv: Comparison = comparison('checkNotEqv', (unwanted) =>
  negation(same(unwanted), () => `anything but the very same value as ${showBriefly(unwanted)}`),
);

/**
 * Passes if `checkEqual` would fail.
 * @example
 * checkNotEqual([1], [2]);
 */
export const checkNotEqual: Comparison = comparison('checkNotEqual', ne);

/**
 * Passes if the value is exactly `true`.
 * @example
 * checkTrue(2 > 1, 'two is more');
 */
export const checkTrue: (value: unknown, message?: string) => void = unaryCheck('checkTrue', eq<unknown>(true));

/**
 * Passes if the value is exactly `false`.
 * @example
 * checkFalse([1].includes(2));
 */
export const checkFalse: (value: unknown, message?: string) => void = unaryCheck('checkFalse', eq<unknown>(false));

/**
 * Passes for any value except `false`.
 * @example
 * checkNotFalse(0);
 */
export const checkNotFalse: (value: unknown, message?: string) => void = unaryCheck(
  'checkNotFalse',
  ne<unknown>(false),
);

/**
 * Passes if `op(a, b)` is truthy.
 * @example
 * checkOp((a, b) => a < b, 1, 2);
 */
export function checkOp<A, B>(op: (a: A, b: B) => unknown, a: A, b: B, message?: string): void {
  limitToMessage('checkOp', arguments, 3);
  const matcher = condition<A>(
    () => `${op.name || 'the operator'} to hold with ${showBriefly(b)}`,
    (actual) => predicateResult(op(actual, b), 'the operator of checkOp()'),
  );
  return compare({ name: 'checkOp', params: [op, a, b], message }, () => {
    requireFunction(op, 'checkOp()', 'write checkOp((a, b) => a < b, a, b)');
    noteCompared(a, b);
    return matcher.mismatch(a);
  });
}

/**
 * Passes if a predicate, or a matcher, accepts the value.
 * @example
 * checkPred(Number.isInteger, 3);
 */
export function checkPred<T>(pred: ((value: T) => unknown) | Matcher<T>, value: T, message?: string): void {
  limitToMessage('checkPred', arguments, 2);
  const matcher =
    typeof pred === 'function'
      ? condition<T>(
          () => `a value that ${pred.name || 'the predicate'} accepts`,
          (actual) => predicateResult(pred(actual), 'the predicate of checkPred()'),
        )
      : asMatcher(pred);
  return compare({ name: 'checkPred', params: [pred, value], message }, () => {
    if (!matcher) requireFunction(pred, 'checkPred()', 'the predicate comes first, then the value');
    return matcher?.mismatch(value);
  });
}

/**
 * Like `checkEqual`, but numbers at any depth may differ by up to `epsilon`.
 * @example
 * checkWithin([0.1 + 0.2], [0.3], 1e-9);
 */
export function checkWithin(actual: unknown, expected: unknown, epsilon: number, message?: string): void {
  limitToMessage('checkWithin', arguments, 3);
  return compare({ name: 'checkWithin', params: [actual, expected, epsilon], message }, () => {
    requireTolerance(epsilon);
    if (typeof expected === 'number' && !Number.isNaN(expected)) {
      const mismatch = closeTo(expected, epsilon).mismatch(actual as number);
      return mismatch && { ...mismatch, wanted: { value: expected } };
    }
    if (epsilon === Infinity) observe({ vacuity: NO_BOUND });
    const describe = (): string => `${showBriefly(expected)} to within ${epsilon}`;
    return mismatchOf(compareValues(expected, actual, { epsilon }), expected, actual, describe);
  });
}

/**
 * Passes if the string matches the pattern.
 * @example
 * checkRegexpMatch(/^a+$/, 'aaa');
 */
export function checkRegexpMatch(pattern: RegExp | string, text: string, message?: string): void {
  limitToMessage('checkRegexpMatch', arguments, 2);
  return compare({ name: 'checkRegexpMatch', params: [pattern, text], message }, () =>
    matchesRegex(pattern).mismatch(text),
  );
}

/**
 * Always fails. The code after it runs only at a file's top level, or inside `withCheckHandler` or `withCheckAround`.
 * @example
 * if (Date.now() < 0) fail('the clock is wrong');
 */
export function fail(message?: string): void {
  return runCheck(
    () => ({ name: 'fail', params: [], message }),
    (origin) => assertionAt(origin, 'fail() was reached'),
  ) as void;
}
