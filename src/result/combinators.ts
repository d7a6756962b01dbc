import { limitArguments } from '../arguments/extra.js';
import { currentContext } from '../context/async-context.js';
import { unawaitedValue } from '../context/doubt.js';
import { MAX_ERRORS_KEPT } from '../context/limits.js';
import { infoEntry } from '../errors/info.js';
import { TestError } from '../errors/test-error.js';
import { Origin } from '../source/origin.js';
import { isPromise, isThenable } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { caught } from './caught.js';
import { Err, isResult, Ok, type TestResult } from './result.js';

type OkValue<R> = R extends { readonly ok: true; readonly value: infer T } ? T : never;
type Flattened<T> = T extends TestResult<unknown> ? OkValue<T> : T;

/**
 * Turns a throw or a rejection into a result.
 * @example
 * const url = attempt(() => new URL('file:///a')).context('parsing the address').orThrow();
 */
export function attempt(action: () => never): TestResult<never>;
export function attempt<T>(action: () => PromiseLike<T>): Promise<TestResult<Flattened<T>>>;
export function attempt<T>(action: () => T): TestResult<Flattened<T>>;
export function attempt(action: () => unknown): TestResult<unknown> | Promise<TestResult<unknown>> {
  limitArguments('attempt()', arguments, 1);
  const onValue = (value: unknown): TestResult<unknown> => (isResult(value) ? value : Ok(value));
  const onThrow = (thrown: unknown): TestResult<never> => Err(caught(thrown, new Error()));
  try {
    const value = action();
    return isThenable(value) ? Promise.resolve(value).then(onValue, onThrow) : onValue(value);
  } catch (thrown) {
    return onThrow(thrown);
  }
}

/**
 * Turns null or undefined into a failure.
 * @example
 * const first = orFail([1].at(0), 'the list is empty').orThrow();
 */
export function orFail<T>(value: T, message?: string): TestResult<NonNullable<T>> {
  limitArguments('orFail()', arguments, 2);
  if (isPromise(value)) currentContext().owner?.raiseDoubt(unawaitedValue(Origin.ofCheck()));
  if (value !== null && value !== undefined) return Ok(value);
  return Err(TestError.assertion(message ?? `expected a value, got ${value}`));
}

/**
 * Combines results into one, which is an `Err` listing every failure if any of them failed.
 * @example
 * all(check(1).satisfies(gt(0)), check(1).satisfies(lt(2))).orThrow();
 */
export function all(...results: TestResult<unknown>[]): TestResult {
  const errors: TestError[] = [];
  for (const result of results) {
    if (!isResult(result)) {
      const advice = isThenable(result)
        ? 'await it first'
        : 'pass results such as check(…).satisfies(…), not in an array';
      throw TestError.custom(`all() takes results, but got ${showBriefly(result)}; ${advice}`);
    }
    if (!result.ok) errors.push(result.error);
  }
  const [first, ...others] = errors;
  if (!first) return Ok();
  if (others.length === 0) return Err(first);
  const withoutFixtures = (error: TestError): TestError =>
    error.with({ info: error.info.filter(({ name }) => name !== 'fixtures') });
  return Err(
    new TestError(first.kind, `${errors.length} of ${results.length} checks failed`, {
      origin: Origin.ofCheck(),
      info: errors
        .slice(0, MAX_ERRORS_KEPT)
        .map((error, index) => infoEntry(`failure ${index + 1}`, error, String(withoutFixtures(error)))),
    }),
  );
}
