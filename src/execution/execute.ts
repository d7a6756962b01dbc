// Runs every kind of check, applying `withCheckAround`, `withCheckHandler` and a file's top-level rules.
import { type AsyncContext, currentContext, type TopLevelCheck, withContext } from '../context/async-context.js';
import { infoEntry } from '../errors/info.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { realTime } from '../platform/real-time.js';
import { caught } from '../result/caught.js';
import { Err, PASSED, type TestResult } from '../result/result.js';
import { Origin } from '../source/origin.js';
import { timedOut } from '../steps/step.js';
import { isThenable } from '../values/kinds.js';
import { andThen, type MaybePromise, whenSettled } from '../values/maybe-promise.js';
import { type CheckOutcome, runInWrappers } from './around.js';
import { mustBeAwaited } from './awaited.js';

/** Evaluates a check, and returns its failure if there is one. */
export type CheckBody = (origin: Origin) => MaybePromise<TestError | undefined>;

/** Whether a wrapper, a handler or the top level applies. If not, a passing check need not capture its stack. */
export function isIntercepted({ checkArounds, checkHandler, topLevel }: AsyncContext): boolean {
  return checkArounds !== undefined || checkHandler !== undefined || topLevel !== undefined;
}

/** Adds the current `withCheckInfo` entries to an error, replacing the error's own entries of the same name. */
export function withCurrentInfo(error: TestError): TestError {
  const { checkInfo } = currentContext();
  if (!checkInfo) return error;
  const added = checkInfo.filter(({ name }) => !error.checkInfo?.some((entry) => entry.name === name));
  const entries = [...added.map(({ name, value }) => infoEntry(name, value)), ...(error.checkInfo ?? [])];
  const own = error.info.filter(({ name }) => !entries.some((entry) => entry.name === name));
  return error.with({ info: [...entries, ...own], checkInfo: entries });
}

/** Returns `Err` with the current check info if there is an error, and `Ok` otherwise. */
export function checkResult(error: TestError | undefined): TestResult {
  return error ? Err(withCurrentInfo(error)) : PASSED;
}

const NESTED: AsyncContext = { checkArounds: undefined, checkHandler: undefined, topLevel: undefined };

/** Runs a check through the wrappers and the handler. Checks nested in it are not intercepted again. */
function runIntercepted(body: CheckBody, origin: Origin): MaybePromise<CheckOutcome> {
  const { checkArounds, checkHandler } = currentContext();
  const evaluate = (): MaybePromise<TestError | undefined> =>
    andThen(body(origin), (error) => error && withCurrentInfo(error));
  return withContext(NESTED, () =>
    andThen<CheckOutcome, CheckOutcome>(
      checkArounds ? runInWrappers(checkArounds, evaluate) : andThen(evaluate(), (error) => ({ error })),
      (outcome) => {
        if (!outcome.error || outcome.handled || !checkHandler) return outcome;
        checkHandler(outcome.error);
        return { error: outcome.error, handled: true };
      },
    ),
  );
}

/** Runs a top-level check. Any error fails only the check's own test, and the file keeps loading. */
function runAtTopLevel(
  body: CheckBody,
  origin: Origin,
  record: TopLevelCheck,
  limitMs: number,
): MaybePromise<CheckOutcome> {
  const found = whenSettled<CheckOutcome>(
    () => runIntercepted(body, origin),
    (outcome) => outcome as CheckOutcome,
    (thrown) => ({ error: caught(thrown).with({ origin }) }),
  );
  let timer: unknown;
  const expiry = (): Promise<CheckOutcome> =>
    new Promise((resolve) => {
      timer = realTime.setTimeout(() => resolve({ error: timedOut(limitMs).with({ origin }) }), limitMs);
    });
  return andThen(isThenable(found) && limitMs > 0 ? Promise.race([found, expiry()]) : found, (outcome) => {
    realTime.clearTimeout(timer);
    record.error = outcome.error;
    return outcome;
  });
}

export interface ExecuteOptions<T> {
  readonly origin?: Origin;
  /** The name of a top-level check's test. Default: the check's source text. */
  readonly title?: string;
  conclude(outcome: CheckOutcome, isTopLevel: boolean): T;
}

/** Runs a check of any kind. An async check fails its test unless it is awaited. */
export function executeCheck<T>(
  body: CheckBody,
  { origin = Origin.ofCheck(), title, conclude }: ExecuteOptions<T>,
): MaybePromise<T> {
  const { topLevel, owner } = currentContext();
  const record = topLevel && topLevel.owner === owner && owner.isOpen ? topLevel.begin(origin, title) : undefined;
  const outcome =
    record && topLevel ? runAtTopLevel(body, origin, record, topLevel.limitMs) : runIntercepted(body, origin);
  const result = andThen(outcome, (found) => conclude(found, record !== undefined));
  if (!isThenable(outcome)) return result;
  if (!record) return mustBeAwaited(result as Promise<T>, origin);
  record.finished = result as Promise<T>;
  return result;
}

function toResult({ error, handled }: CheckOutcome): TestResult {
  const result = error ? Err(error) : PASSED;
  // Reading `ok` marks the result as handled.
  if (handled) void result.ok;
  return result;
}

export function syncResult(body: (origin: Origin) => TestError | undefined): TestResult {
  const origin = Origin.ofCheck();
  const result = executeCheck(body, { origin, conclude: toResult });
  if (!isThenable(result)) return result;
  const message =
    'this check gives its result at once, but the function given to withCheckAround waits before it calls its thunk; call the thunk first';
  throw new TestError(ErrorKind.Custom, message, { origin });
}

/** @param passed Creates the result if the check passes. */
export function asyncResult<T = void>(
  body: (origin: Origin) => Promise<TestError | undefined>,
  passed?: () => TestResult<T>,
): Promise<TestResult<T>> {
  const conclude = (outcome: CheckOutcome): TestResult<T> =>
    passed && !outcome.error ? passed() : (toResult(outcome) as TestResult<T>);
  const result = executeCheck(body, { conclude });
  return isThenable(result) ? (result as Promise<TestResult<T>>) : Promise.resolve(result);
}
