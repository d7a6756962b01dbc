import { types } from 'node:util';
import { limitToMessage } from '../arguments/extra.js';
import { requireFunction } from '../arguments/require.js';
import { mismatchError } from '../execution/mismatch-error.js';
import { condition, type Matcher, predicateResult } from '../matchers/matcher.js';
import { applyMatcher } from '../matchers/observations.js';
import { GENERATOR_NOT_RUN, type ThrownPattern, thrownMatcher } from '../matchers/outcomes.js';
import { markCaught } from '../result/caught.js';
import { whenSettled } from '../values/maybe-promise.js';
import { describeThrown, showBriefly } from '../values/show.js';
import { runCheck } from './run-check.js';

/** The return type of a check: a promise, which must be awaited, if the checked code is async. */
export type Checked<Returned> = [Returned] extends [never]
  ? void
  : Returned extends PromiseLike<unknown>
    ? Promise<void>
    : void;

/** Declared as a method, so that its parameter may be given any type. */
type ThrownPredicate = { apply(thrown: Error): unknown }['apply'];

function requireThunk(thunk: unknown, name: string): void {
  requireFunction(
    thunk,
    `${name}()`,
    'an argument is evaluated before the check can see it throw, so wrap the code in () => …',
  );
}

function matcherOf(pattern: ThrownPattern | ThrownPredicate): Matcher<unknown> {
  const isPredicate =
    typeof pattern === 'function' &&
    !(pattern.prototype instanceof Error) &&
    Object.getOwnPropertyDescriptor(pattern, 'prototype')?.writable !== false;
  if (!isPredicate) return thrownMatcher([pattern as ThrownPattern], 'checkThrows()');
  return condition(
    () => `an error that ${pattern.name || 'the predicate'} accepts`,
    (thrown) => predicateResult((pattern as ThrownPredicate)(thrown as Error), 'the predicate of checkThrows()'),
  );
}

/**
 * Passes if `thunk` throws or rejects with an error that matches a predicate, RegExp, error class or matcher.
 * @example
 * checkThrows(SyntaxError, () => JSON.parse('{'));
 */
export function checkThrows<Returned>(
  pattern: ThrownPattern | ThrownPredicate,
  thunk: () => Returned,
  message?: string,
): Checked<Returned> {
  limitToMessage('checkThrows', arguments, 2);
  return runCheck(
    () => ({ name: 'checkThrows', params: [pattern, thunk], message }),
    (origin) => {
      requireThunk(thunk, 'checkThrows');
      const matcher = matcherOf(pattern);
      return whenSettled(
        thunk,
        (actual) => {
          const finding = `but nothing was thrown; it gave ${showBriefly(actual)}`;
          return mismatchError({ expectation: matcher.describe(), actual, finding }, origin);
        },
        (thrown) => {
          markCaught(thrown);
          const mismatch = applyMatcher(matcher, thrown, origin);
          return mismatch && mismatchError(mismatch, origin).with({ cause: thrown });
        },
      );
    },
  ) as Checked<Returned>;
}

/**
 * Passes if `thunk` neither throws nor rejects.
 * @example
 * checkNotThrows(() => JSON.parse('{}'));
 */
export function checkNotThrows<Returned>(thunk: () => Returned, message?: string): Checked<Returned> {
  limitToMessage('checkNotThrows', arguments, 1);
  return runCheck(
    () => ({ name: 'checkNotThrows', params: [thunk], message }),
    (origin) => {
      requireThunk(thunk, 'checkNotThrows');
      return whenSettled(
        thunk,
        (actual) =>
          types.isGeneratorObject(actual)
            ? mismatchError({ expectation: 'nothing to be thrown', actual, finding: GENERATOR_NOT_RUN }, origin)
            : undefined,
        (actual) => {
          markCaught(actual);
          const finding = `but it threw ${describeThrown(actual).replace(/^threw /, '')}`;
          return mismatchError({ expectation: 'nothing to be thrown', actual, finding }, origin).with({
            cause: actual,
          });
        },
      );
    },
  ) as Checked<Returned>;
}
