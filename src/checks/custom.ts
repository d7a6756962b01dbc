// User-defined checks.

import { endsWithMessage, isIteration, limitArguments, limitToMessage } from '../arguments/extra.js';
import { requireFunction, requireName } from '../arguments/require.js';
import { childOwner, currentContext, withContext } from '../context/async-context.js';
import { definiteFailure } from '../context/owner.js';
import { isFailure } from '../errors/error-kind.js';
import { toTestError } from '../errors/from-thrown.js';
import { infoEntry } from '../errors/info.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { withCurrentInfo } from '../execution/execute.js';
import { mismatchError } from '../execution/mismatch-error.js';
import { predicateResult } from '../matchers/matcher.js';
import { doubtIfVacuous, withObservations } from '../matchers/observations.js';
import { verdictVacuity } from '../matchers/vacuity.js';
import { markCaught, throwFailure } from '../result/caught.js';
import { isResult } from '../result/result.js';
import type { Origin } from '../source/origin.js';
import { parameterCount } from '../source/parameter-count.js';
import { andThen, type MaybePromise, whenSettled } from '../values/maybe-promise.js';
import { show, showBriefly } from '../values/show.js';
import { assertionAt, type CheckCall, runCheck } from './run-check.js';
import type { Checked } from './throwing.js';

/** A user-defined check. It takes its body's arguments, then an optional message. */
export type CustomCheck<Args extends unknown[], Returned> = (...args: [...Args, message?: string]) => Checked<Returned>;

type Body = (...args: never[]) => unknown;

const NO_REASON = 'the check did not hold';

/**
 * Fails the current `defineCheck` check, by throwing.
 * @example
 * const checkOdd = defineCheck('checkOdd', (n: number) => n % 2 === 1 || failCheck('it is even'));
 */
export function failCheck(message?: string): never {
  const info = message === undefined ? [] : [infoEntry('message', message)];
  return throwFailure(withCurrentInfo(new TestError(ErrorKind.Assertion, message ?? NO_REASON, { info })));
}

function callOf(name: string, body: Body, args: unknown[]): CheckCall {
  const count = args.length > body.length ? (parameterCount(body) ?? body.length) : args.length;
  return { name, params: args.slice(0, count), message: args[count] };
}

/** Runs a check's body and returns the first failure that it threw, returned or ignored. Rethrows other errors. */
function failureIn(
  body: () => unknown,
  checkReturned: (value: unknown) => TestError | undefined,
): MaybePromise<TestError | undefined> {
  const outer = currentContext().owner;
  const owner = childOwner({ forwardsUncaught: true });
  const finish = (last: TestError | undefined): TestError | undefined => {
    const [first = last, ...others] = owner.close();
    for (const error of others) outer?.record(definiteFailure(error));
    // Record a misuse directly, so that no handler or `catch` can hide it.
    if (first?.isMisuse) outer?.record(definiteFailure(first));
    if (first && !isFailure(first.kind)) throw first;
    return first;
  };
  return whenSettled(
    () =>
      withContext({ owner }, () =>
        andThen(body(), (value) => (isResult(value) && !value.ok ? value.error : checkReturned(value))),
      ),
    (error) => finish(error as TestError | undefined),
    (thrown) => {
      const error = toTestError(thrown);
      if (!isFailure(error.kind)) {
        for (const dropped of owner.close()) outer?.record(definiteFailure(dropped));
        throw thrown;
      }
      markCaught(thrown);
      return finish(error);
    },
  );
}

function requireDefinition(definer: string, name: string, body: unknown): void {
  requireName(name, definer);
  requireFunction(body, definer, 'the name comes first, then the function');
}

/** `Fn` is unconstrained, because a constraint would become the type of any parameter that has a default. */
type CheckOf<Fn> = Fn extends (...args: infer Args) => infer Returned ? CustomCheck<Args, Returned> : never;

function checkOf<Fn>(
  name: string,
  body: Fn,
  checkReturned: (value: unknown, origin: Origin) => TestError | undefined,
): CheckOf<Fn> {
  const check = (...args: unknown[]): MaybePromise<void> => {
    if (!endsWithMessage(args, (body as Body).length) && !isIteration(args))
      limitToMessage(name, args, parameterCount(body as Body) ?? args.length);
    return runCheck(
      () => callOf(name, body as Body, args),
      (origin) =>
        failureIn(
          () => Reflect.apply(body as Body, undefined, args),
          (value) => checkReturned(value, origin),
        ),
    );
  };
  return check as CheckOf<Fn>;
}

/**
 * Defines a check. It fails if its body calls `failCheck()`, makes a check that fails, or returns an `Err`.
 * @example
 * const checkPort = defineCheck('checkPort', (port: number) => checkTrue(port > 0));
 * checkPort(80);
 */
export function defineCheck<Fn extends CallableFunction>(name: string, body: Fn): CheckOf<Fn> {
  limitArguments('defineCheck()', arguments, 2);
  requireDefinition('defineCheck()', name, body);
  const returnedFalse = {
    message: `${name} returned false, which defineCheck() ignores`,
    fix: 'define it with defineSimpleCheck(), or call failCheck()',
  };
  return checkOf(
    name,
    body,
    (value, origin) => void doubtIfVacuous(value === false ? returnedFalse : verdictVacuity(value, name), origin),
  );
}

/**
 * Defines a check that passes if the function returns a truthy value.
 * @example
 * const checkOdd = defineSimpleCheck('checkOdd', (n: number) => n % 2 === 1);
 * checkOdd(3);
 */
export function defineSimpleCheck<Fn extends CallableFunction>(name: string, holds: Fn): CheckOf<Fn> {
  limitArguments('defineSimpleCheck()', arguments, 2);
  requireDefinition('defineSimpleCheck()', name, holds);
  return checkOf(name, holds, (answer, origin) =>
    withObservations(() => predicateResult(answer, name), origin)
      ? undefined
      : assertionAt(origin, `${name} did not hold`),
  );
}

/**
 * Defines a check that compares an actual value with an expected one, and reports both on failure.
 * @example
 * const checkLonger = defineBinaryCheck('checkLonger', (a: string, b: string) => a.length > b.length);
 * checkLonger('abc', 'a');
 */
export function defineBinaryCheck<Actual, Expected, Returned>(
  name: string,
  holds: (actual: Actual, expected: Expected) => Returned,
): CustomCheck<[actual: Actual, expected: Expected], Returned> {
  limitArguments('defineBinaryCheck()', arguments, 2);
  requireDefinition('defineBinaryCheck()', name, holds);
  return (...args) => {
    limitToMessage(name, args, 2);
    const [actual, expected, message] = args;
    return runCheck(
      () => ({ name, params: [actual, expected], message }),
      (origin) =>
        failureIn(
          () => holds(actual, expected),
          (answer) => {
            if (withObservations(() => predicateResult(answer, name), origin)) return undefined;
            const expectation = `${name} to hold with ${showBriefly(expected)}`;
            const shown = { actual: show(actual), expected: show(expected) };
            const info = [infoEntry('actual', actual, shown.actual), infoEntry('expected', expected, shown.expected)];
            return mismatchError({ expectation, actual }, origin).with({ expected, shown, info });
          },
        ),
    ) as Checked<Returned>;
  };
}
