// `withCheckAround` at work.
import { type Around, callInside } from '../context/async-context.js';
import { isFailure } from '../errors/error-kind.js';
import { isTestError, type TestError } from '../errors/test-error.js';
import { markCaught } from '../result/caught.js';
import { isThenable } from '../values/kinds.js';
import { andThen, type MaybePromise, whenSettled } from '../values/maybe-promise.js';

/** What came of a check. A failure that an around caught, or that a handler was given, is `handled`. */
export interface Finding {
  readonly error?: TestError;
  readonly handled?: boolean;
}

/** Judges a check inside the arounds of `withCheckAround`, to which a failure is a throw. */
export function judgeInside(
  arounds: readonly Around[],
  judge: () => MaybePromise<TestError | undefined>,
): MaybePromise<Finding> {
  let latest: { error?: TestError; pending?: Promise<unknown>; isAsync?: boolean } | undefined;
  const thunk = (): unknown => {
    const call: typeof latest = {};
    latest = call;
    const result = andThen(judge(), (error) => {
      call.pending = undefined;
      call.error = error;
      if (error) throw error;
    });
    if (isThenable(result)) Object.assign(call, { pending: result, isAsync: true });
    return result;
  };
  const escaped = (thrown: unknown): Finding => {
    if (!isTestError(thrown) || !isFailure(thrown.kind)) throw thrown;
    markCaught(thrown);
    return { error: thrown };
  };
  // An around that has not waited for the check has not handled its failure either.
  const returned = (): MaybePromise<Finding> =>
    latest?.pending ? latest.pending.then(() => ({}), escaped) : { error: latest?.error, handled: true };

  const finding = whenSettled(() => callInside(arounds, thunk), returned, escaped);
  if (!isThenable(finding) || !latest || latest.isAsync) return finding;
  // The around is async, but the check is not, and its caller goes on now.
  return { error: latest.error };
}
