// Runs a check inside the wrappers from `withCheckAround`.
import { type Around, callInside } from '../context/async-context.js';
import { isFailure } from '../errors/error-kind.js';
import { isTestError, type TestError } from '../errors/test-error.js';
import { markCaught } from '../result/caught.js';
import { isThenable } from '../values/kinds.js';
import { andThen, type MaybePromise, whenSettled } from '../values/maybe-promise.js';

/** The outcome of a check. A failure is `handled` if a wrapper caught it or a check handler received it. */
export interface CheckOutcome {
  readonly error?: TestError;
  readonly handled?: boolean;
}

/** Runs a check inside the wrappers, which see its failure as a thrown error. */
export function runInWrappers(
  arounds: readonly Around[],
  body: () => MaybePromise<TestError | undefined>,
): MaybePromise<CheckOutcome> {
  let latest: { error?: TestError; pending?: Promise<unknown>; isAsync?: boolean } | undefined;
  const thunk = (): unknown => {
    const call: typeof latest = {};
    latest = call;
    const result = andThen(body(), (error) => {
      call.pending = undefined;
      call.error = error;
      if (error) throw error;
    });
    if (isThenable(result)) Object.assign(call, { pending: result, isAsync: true });
    return result;
  };
  const escaped = (thrown: unknown): CheckOutcome => {
    if (!isTestError(thrown) || !isFailure(thrown.kind)) throw thrown;
    markCaught(thrown);
    return { error: thrown };
  };
  // A wrapper that did not await the check cannot have handled its failure.
  const returned = (): MaybePromise<CheckOutcome> =>
    latest?.pending ? latest.pending.then(() => ({}), escaped) : { error: latest?.error, handled: true };

  const outcome = whenSettled(() => callInside(arounds, thunk), returned, escaped);
  if (!isThenable(outcome) || !latest || latest.isAsync) return outcome;
  // The wrapper is async but the check is not, so its caller needs the outcome now.
  return { error: latest.error };
}
