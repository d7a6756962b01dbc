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
import { type Finding, judgeInside } from './around.js';
import { mustBeAwaited } from './awaited.js';

/** Evaluates a check, and returns its failure if there is one. */
export type Judge = (origin: Origin) => MaybePromise<TestError | undefined>;

/** Whether a wrapper, a handler or the top level applies. If not, a passing check need not capture its stack. */
export function isIntercepted({ checkArounds, checkHandler, topLevel }: AsyncContext): boolean {
  return checkArounds !== undefined || checkHandler !== undefined || topLevel !== undefined;
}

/** Adds the current `withCheckInfo` entries to an error, replacing the error's own entries of the same name. */
export function withInfoInForce(error: TestError): TestError {
  const { checkInfo } = currentContext();
  if (!checkInfo) return error;
  const added = checkInfo.filter(({ name }) => !error.checkInfo?.some((entry) => entry.name === name));
  const entries = [...added.map(({ name, value }) => infoEntry(name, value)), ...(error.checkInfo ?? [])];
  const own = error.info.filter(({ name }) => !entries.some((entry) => entry.name === name));
  return error.with({ info: [...entries, ...own], checkInfo: entries });
}

/** Returns `Err` with the current check info if there is an error, and `Ok` otherwise. */
export function verdict(error: TestError | undefined): TestResult {
  return error ? Err(withInfoInForce(error)) : PASSED;
}

const NESTED: AsyncContext = { checkArounds: undefined, checkHandler: undefined, topLevel: undefined };

/** Runs a check through the wrappers and the handler. Checks nested in it are not intercepted again. */
function find(judge: Judge, origin: Origin): MaybePromise<Finding> {
  const { checkArounds, checkHandler } = currentContext();
  const judged = (): MaybePromise<TestError | undefined> =>
    andThen(judge(origin), (error) => error && withInfoInForce(error));
  return withContext(NESTED, () =>
    andThen<Finding, Finding>(
      checkArounds ? judgeInside(checkArounds, judged) : andThen(judged(), (error) => ({ error })),
      (finding) => {
        if (!finding.error || finding.handled || !checkHandler) return finding;
        checkHandler(finding.error);
        return { error: finding.error, handled: true };
      },
    ),
  );
}

/** Runs a top-level check. Any error fails only the check's own test, and the file keeps loading. */
function findAtTopLevel(judge: Judge, origin: Origin, record: TopLevelCheck, limitMs: number): MaybePromise<Finding> {
  const found = whenSettled<Finding>(
    () => find(judge, origin),
    (finding) => finding as Finding,
    (thrown) => ({ error: caught(thrown).with({ origin }) }),
  );
  let timer: unknown;
  const expiry = (): Promise<Finding> =>
    new Promise((resolve) => {
      timer = realTime.setTimeout(() => resolve({ error: timedOut(limitMs).with({ origin }) }), limitMs);
    });
  return andThen(isThenable(found) && limitMs > 0 ? Promise.race([found, expiry()]) : found, (finding) => {
    realTime.clearTimeout(timer);
    record.error = finding.error;
    return finding;
  });
}

export interface Performance<T> {
  readonly origin?: Origin;
  /** The name of a top-level check's test. Default: the check's source text. */
  readonly title?: string;
  conclude(finding: Finding, isTopLevel: boolean): T;
}

/** Runs a check of any kind. An async check fails its test unless it is awaited. */
export function perform<T>(
  judge: Judge,
  { origin = Origin.ofCheck(), title, conclude }: Performance<T>,
): MaybePromise<T> {
  const { topLevel, owner } = currentContext();
  const record = topLevel && topLevel.owner === owner && owner.isOpen ? topLevel.begin(origin, title) : undefined;
  const finding = record && topLevel ? findAtTopLevel(judge, origin, record, topLevel.limitMs) : find(judge, origin);
  const result = andThen(finding, (found) => conclude(found, record !== undefined));
  if (!isThenable(finding)) return result;
  if (!record) return mustBeAwaited(result as Promise<T>, origin);
  record.finished = result as Promise<T>;
  return result;
}

function toResult({ error, handled }: Finding): TestResult {
  const result = error ? Err(error) : PASSED;
  // Reading `ok` marks the result as handled.
  if (handled) void result.ok;
  return result;
}

export function syncResult(judge: (origin: Origin) => TestError | undefined): TestResult {
  const origin = Origin.ofCheck();
  const result = perform(judge, { origin, conclude: toResult });
  if (!isThenable(result)) return result;
  const message =
    'this check gives its result at once, but the function given to withCheckAround waits before it calls its thunk; call the thunk first';
  throw new TestError(ErrorKind.Custom, message, { origin });
}

/** @param passed Creates the result if the check passes. */
export function asyncResult<T = void>(
  judge: (origin: Origin) => Promise<TestError | undefined>,
  passed?: () => TestResult<T>,
): Promise<TestResult<T>> {
  const conclude = (finding: Finding): TestResult<T> =>
    passed && !finding.error ? passed() : (toResult(finding) as TestResult<T>);
  const result = perform(judge, { conclude });
  return isThenable(result) ? (result as Promise<TestResult<T>>) : Promise.resolve(result);
}
