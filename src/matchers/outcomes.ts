// Matchers for results and thrown errors.

import { types } from 'node:util';
import { limitArguments } from '../arguments/extra.js';
import type { TestError } from '../errors/test-error.js';
import { markCaught } from '../result/caught.js';
import { isResult, type TestResult } from '../result/result.js';
import { type Constructor, isError, isThenable, safeGet } from '../values/kinds.js';
import { describeThrown, showBriefly } from '../values/show.js';
import { like } from './loose.js';
import {
  asMatcher,
  atKey,
  type Domain,
  doubted,
  type Matcher,
  makeMatcher,
  outsideDomain,
  requireMatcher,
} from './matcher.js';
import { containsStr, matchesRegex } from './text.js';
import { undefinedArgument } from './vacuity.js';
import { instanceOf } from './values.js';

/** Describes an expected error: by class, message pattern or substring, a similar error, or a matcher. */
export type ThrownPattern<E = Thrown> = Constructor<unknown> | RegExp | string | Error | Matcher<E> | Matcher<never>;

/** An error may have any further fields, such as `code`. */
export type Thrown = Error & { readonly [field: string]: unknown };

export const GENERATOR_NOT_RUN = 'but it returned a generator, none of whose code has run; iterate it in the function';

export const CLASS_AND_MESSAGE =
  'for a class and a message, pass allOf(instanceOf(Class), like({ message: matchesRegex(/…/) }))';

const RESULTS: Domain = { name: 'a TestResult', includes: isResult };
const FUNCTIONS: Domain = {
  name: 'a function; write check(() => …)',
  includes: (value) => typeof value === 'function',
};

/**
 * Matches an `Ok` result. If a matcher is given, it must accept the result's value.
 * @example
 * check(Ok(2)).satisfies(ok(eq(2)));
 */
export function ok<T = unknown>(given?: Matcher<T>): Matcher<TestResult<T>> {
  limitArguments('ok()', arguments, 1, 'combine matchers with allOf(…)');
  const inner = given === undefined ? undefined : requireMatcher(given, 'ok()');
  const describe = (): string => `Ok(${inner?.describe() ?? '…'})`;
  const vacuity = arguments.length > 0 && given === undefined && undefinedArgument('ok()', 'any Ok');
  return doubted(
    vacuity,
    makeMatcher(describe, (actual) => {
      if (!isResult(actual)) return outsideDomain(RESULTS, describe(), actual);
      return actual.ok ? atKey('value', inner?.mismatch(actual.value)) : { expectation: describe(), actual };
    }),
  );
}

/**
 * Matches an `Err` result. If a matcher is given, it must accept the result's error.
 * @example
 * check(attempt(() => new URL('nowhere'))).satisfies(err());
 */
export function err(given?: Matcher<TestError>): Matcher<TestResult<unknown>> {
  limitArguments('err()', arguments, 1, 'combine matchers with allOf(…)');
  const inner = given === undefined ? undefined : requireMatcher(given, 'err()');
  const describe = (): string => `Err(${inner?.describe() ?? '…'})`;
  const vacuity = arguments.length > 0 && given === undefined && undefinedArgument('err()', 'any Err');
  return doubted(
    vacuity,
    makeMatcher(describe, (actual) => {
      if (!isResult(actual)) return outsideDomain(RESULTS, describe(), actual);
      return actual.ok ? { expectation: describe(), actual } : atKey('error', inner?.mismatch(actual.error));
    }),
  );
}

/** Matches an error with the class, message and own properties of `wanted`. */
function likeError(wanted: Error): Matcher<unknown> {
  const type = instanceOf(wanted.constructor as Constructor);
  const fields = like({ ...wanted, message: wanted.message, ...('cause' in wanted && { cause: wanted.cause }) });
  return makeMatcher(
    () => `an error like ${showBriefly(describeThrown(wanted))}`,
    (actual) => type.mismatch(actual) ?? fields.mismatch(actual),
  );
}

const ANYTHING = makeMatcher<unknown>(
  () => 'anything',
  () => undefined,
);

/** @param args The pattern, or nothing for any error. */
export function thrownMatcher(args: ArrayLike<ThrownPattern<never> | undefined>, apiName: string): Matcher<unknown> {
  const pattern = args[0];
  if (pattern === undefined) return doubted(args.length > 0 && undefinedArgument(apiName, 'any error'), ANYTHING);
  const matcher = asMatcher(pattern);
  if (matcher) return matcher;
  if (typeof pattern === 'function' && pattern.prototype) return instanceOf(pattern);
  if (isError(pattern)) return likeError(pattern);
  if (typeof pattern !== 'string' && !types.isRegExp(pattern)) {
    throw new TypeError(
      `${apiName} takes an error, an error class, a RegExp, a text or a matcher, but got ${showBriefly(pattern)}`,
    );
  }
  const text = typeof pattern === 'string' ? containsStr(pattern) : matchesRegex(pattern);
  const expectation = (): string => text.describe().replace('a string', 'an error with a message');
  return makeMatcher(expectation, (actual) => {
    const message = typeof actual === 'string' ? actual : safeGet(actual, 'message');
    const named = isError(actual) && !text.mismatch(describeThrown(actual));
    return named || !text.mismatch(message as string) ? undefined : { expectation: expectation(), actual };
  });
}

/**
 * Matches a function that throws when called. For a promise, use `check(promise).rejectsWith(…)`.
 * @example
 * check(() => JSON.parse('{')).satisfies(throws(SyntaxError));
 */
export function throws(pattern?: ThrownPattern): Matcher<() => unknown> {
  limitArguments('throws()', arguments, 1, CLASS_AND_MESSAGE);
  const matcher = thrownMatcher(arguments, 'throws()');
  const describe = (): string => `a function that throws${pattern === undefined ? '' : ` ${matcher.describe()}`}`;
  return makeMatcher(describe, (action) => {
    if (typeof action !== 'function') return outsideDomain(FUNCTIONS, describe(), action);
    let returned: unknown;
    try {
      returned = action();
    } catch (thrown) {
      markCaught(thrown);
      return matcher.mismatch(thrown);
    }
    const mismatch = { expectation: describe(), actual: returned };
    if (types.isGeneratorObject(returned)) return { ...mismatch, finding: GENERATOR_NOT_RUN, inapplicable: true };
    if (!isThenable(returned)) return { ...mismatch, finding: `but it returned ${showBriefly(returned)}` };
    returned.then(undefined, () => {});
    return {
      ...mismatch,
      finding: 'but it returned a promise; write await check(promise).rejectsWith(…)',
      inapplicable: true,
    };
  });
}
