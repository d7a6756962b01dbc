import { requireFunction } from '../arguments/require.js';
import { type Around, callInside, currentContext, currentTest, withContext } from '../context/async-context.js';
import { markCaught } from '../result/caught.js';
import { isResult } from '../result/result.js';
import { isThenable } from '../values/kinds.js';
import { rethrow, whenSettled } from '../values/maybe-promise.js';

/**
 * Returns the name of the running test case, or undefined if none is running or it has no name.
 * @example
 * await runTestCase('mine', () => checkEq(currentTestName(), 'mine'));
 */
export function currentTestName(): string | undefined {
  return currentTest()?.name;
}

/**
 * Wraps the body of each test case that is created or run in `fn`. A case is skipped if `around` never calls `thunk`.
 * @example
 * await withTestCaseAround((thunk) => thunk(), () => runTest(testCase(() => {})));
 */
export function withTestCaseAround<T>(around: (thunk: () => unknown) => unknown, fn: () => T): T {
  for (const given of [around, fn]) requireFunction(given, 'withTestCaseAround()');
  return withContext({ caseArounds: [...(currentContext().caseArounds ?? []), around] }, fn);
}

/** @internal The body's last call decides the result, so a wrapper cannot hide a failure by catching it. */
export function runInside(arounds: readonly Around[], body: () => unknown, neverCalled: () => unknown): unknown {
  let replay = neverCalled;
  const thunk = (): unknown => {
    try {
      const returned = body();
      if (isThenable(returned)) returned.then(undefined, markCaught);
      replay = () => returned;
      return returned;
    } catch (thrown) {
      markCaught(thrown);
      replay = () => rethrow(thrown);
      throw thrown;
    }
  };
  return whenSettled(
    () => callInside(arounds, thunk),
    (value) => (isResult(value) && !value.ok ? value : replay()),
    rethrow,
  );
}
