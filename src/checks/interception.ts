// Changes how the checks inside a function are run and reported.
import { limitArguments } from '../arguments/extra.js';
import { requireFunction } from '../arguments/require.js';
import { type Around, currentContext, withContext } from '../context/async-context.js';
import { TestError } from '../errors/test-error.js';
import { isPlainObject } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';

/**
 * Adds entries to the `info` of each check that fails in `fn`. An inner entry replaces an outer one of the same name.
 * @example
 * for (const n of [2, 4]) withCheckInfo({ n }, () => checkEq(n % 2, 0));
 */
export function withCheckInfo<T>(info: object, fn: () => T): T {
  limitArguments('withCheckInfo()', arguments, 2);
  if (!isPlainObject(info)) {
    throw TestError.custom(`withCheckInfo() takes an object such as { element }, but got ${showBriefly(info)}`);
  }
  requireFunction(fn, 'withCheckInfo()');
  const outer = (currentContext().checkInfo ?? []).filter(({ name }) => !Object.hasOwn(info, name));
  return withContext({ checkInfo: [...outer, ...Object.entries(info).map(([name, value]) => ({ name, value }))] }, fn);
}

/**
 * Wraps each check in `fn`. `around` receives a function that runs the check and throws if it fails.
 * @example
 * withCheckAround((thunk) => thunk(), () => checkTrue(true));
 */
export function withCheckAround<T>(around: (thunk: () => unknown) => unknown, fn: () => T): T {
  limitArguments('withCheckAround()', arguments, 2);
  for (const given of [around, fn]) requireFunction(given, 'withCheckAround()');
  const checkArounds: Around[] = [...(currentContext().checkArounds ?? []), around];
  return withContext({ checkArounds }, fn);
}

/**
 * Passes each check failure in `fn` to `handler` instead of failing the test. The handler may rethrow it.
 * @example
 * const failures: TestError[] = [];
 * withCheckHandler((error) => failures.push(error), () => checkTrue(false));
 */
export function withCheckHandler<T>(handler: (error: TestError) => unknown, fn: () => T): T {
  limitArguments('withCheckHandler()', arguments, 2);
  for (const given of [handler, fn]) requireFunction(given, 'withCheckHandler()');
  return withContext({ checkHandler: handler }, fn);
}
