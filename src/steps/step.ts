import { AsyncResource } from 'node:async_hooks';
import { type AsyncContext, childOwner, contexts, currentContext } from '../context/async-context.js';
import { distinct, noMatcher, type Owner, type OwnerOptions } from '../context/owner.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { perProcess } from '../platform/per-process.js';
import { MAX_LIMIT_MS, realTime } from '../platform/real-time.js';
import { caught } from '../result/caught.js';
import { isResult } from '../result/result.js';
import { Origin } from '../source/origin.js';
import { isThenable } from '../values/kinds.js';
import { andThen, type MaybePromise } from '../values/maybe-promise.js';
import { showBriefly } from '../values/show.js';
import { pendingAwait } from './pending-await.js';

export interface StepResult {
  value: unknown;
  errors: TestError[];
  /** The value was returned directly, not inside `Ok`. */
  bare?: boolean;
  rejected?: boolean;
  /** The step was left running, because it timed out or was interrupted. */
  abandoned?: boolean;
  /** For an abandoned step: resolves to the error that it eventually throws, if any. */
  lateThrow?: Promise<TestError | undefined>;
}

/** One callback for each running step without a timeout, which fails the step if the event loop empties. */
export const unlimitedWaits: Set<() => void> = perProcess('unlimitedWaits', () => new Set());

export type StepContext = AsyncContext & { readonly owner: Owner };

/**
 * Runs one piece of user code (a body, setup, teardown or hook) under a timeout, 0 for none, and collects all its
 * failures. For speed, synchronous code returns its result without a promise.
 */
export function runStep(
  asyncContext: StepContext,
  limitMs: number,
  action: () => unknown,
): StepResult | Promise<StepResult> {
  const { owner } = asyncContext;
  const startedAt = realTime.now();
  // The time for which an overlapping test blocks the process does not count towards this step's limit.
  const excusedMs = asyncContext.watchBlocking?.(owner);
  let returned: unknown;
  owner.newLimitMs = undefined;
  try {
    returned = contexts.run(asyncContext, action);
  } catch (thrown) {
    return throwResult(owner, thrown);
  }
  if (!isThenable(returned)) return returnResult(owner, returned, limitMs, startedAt);

  return new Promise((resolve) => {
    let waiting = true;
    let timer: unknown;
    const disarm = (): void => {
      realTime.clearTimeout(timer);
      unlimitedWaits.delete(stall);
    };
    const finish = (result: () => StepResult): void => {
      if (!waiting) return;
      waiting = false;
      owner.endWait = owner.onNewLimit = undefined;
      disarm();
      resolve(result());
    };
    const abandon = (error?: TestError): void =>
      finish(() => ({ value: undefined, errors: withDropped(owner, error, true), abandoned: true, lateThrow }));
    const giveUp = (errorAt: (origin: Origin) => TestError): void => {
      void andThen(pendingAwait(lateThrow), (marker) => abandon(errorAt(new Origin(marker ? [marker] : []))));
    };
    const stall = (): void => giveUp(neverSettles);
    owner.onNewLimit = () => {
      const ms = owner.newLimitMs ?? limitMs;
      const remaining = (): number => Math.max(0, Math.ceil(ms - (realTime.now() - startedAt - (excusedMs?.() ?? 0))));
      const expire = (): void =>
        excusedMs && remaining() > 1 ? owner.onNewLimit?.() : giveUp((origin) => timedOut(ms, origin));
      disarm();
      if (ms > 0 && ms <= MAX_LIMIT_MS) timer = realTime.setTimeout(expire, remaining());
      else unlimitedWaits.add(stall);
    };
    owner.onNewLimit();
    owner.endWait = abandon;
    const lateThrow = contexts.run(asyncContext, () =>
      Promise.resolve(returned).then(
        (value) => void finish(() => returnResult(owner, value, limitMs, startedAt + (excusedMs?.() ?? 0))),
        (thrown) => (waiting ? void finish(() => ({ ...throwResult(owner, thrown), rejected: true })) : caught(thrown)),
      ),
    );
  });
}

/**
 * Runs part of the current step under a child owner, and returns its failures instead of failing the step. Failures
 * that arrive later go to the step, and so do the part's doubts if it passes.
 */
export function runSubstep(
  rules: OwnerOptions,
  limitMs: number,
  action: () => unknown,
  isFailingValue?: (result: StepResult) => boolean,
): MaybePromise<StepResult> {
  const owner = childOwner(rules);
  return andThen(runStep({ ...currentContext(), owner }, limitMs, action), (result) => {
    // Drop the hint to raise the test's `timeout`, which does not control this limit.
    const found = result.errors.map((error) =>
      error.reason === 'time-limit' ? error.with({ reason: undefined }) : error,
    );
    const errors = found.length === 0 && isFailingValue?.(result) ? [returnedValueError(result.value)] : found;
    if (errors.length > 0) owner.takeDoubts();
    const dropped = owner.close();
    owner.isSuperseded = rules.isTry === true && result.rejected === true;
    return { ...result, errors: [...errors, ...dropped] };
  });
}

function returnedValueError(value: unknown): TestError {
  return new TestError(ErrorKind.Assertion, `returned ${showBriefly(value)}`, { unlocated: true });
}

export function timedOut(limitMs: number, origin = new Origin([])): TestError {
  return new TestError(ErrorKind.Timeout, `did not finish within ${limitMs} ms`, { origin, reason: 'time-limit' });
}

function neverSettles(origin: Origin): TestError {
  const message = 'a promise never settled, and nothing is left running that could settle it';
  return new TestError(ErrorKind.Timeout, message, { origin });
}

function throwResult(owner: Owner, thrown: unknown): StepResult {
  return { value: undefined, errors: withDropped(owner, caught(thrown), true) };
}

function returnResult(owner: Owner, returned: unknown, firstLimitMs: number, startedAt: number): StepResult {
  const limitMs = owner.newLimitMs ?? firstLimitMs;
  const result = isResult(returned) ? returned : undefined;
  if (result && !result.ok) return throwResult(owner, result.error);
  const unfinished = owner.unfinishedChecks > 0;
  // Code that blocks the thread finishes before its timer can fire.
  const overran = limitMs > 0 && realTime.now() - startedAt > limitMs;
  const errors = withDropped(owner, overran ? timedOut(limitMs) : unfinished ? noMatcher() : undefined);
  return { value: result ? result.value : returned, errors, bare: !result };
}

function withDropped(owner: Owner, last: TestError | undefined, cutShort = false): TestError[] {
  const errors = owner.collect(cutShort);
  owner.unfinishedChecks = 0;
  if (!last) return errors;
  owner.noteFailure(last);
  return distinct([...errors, last]);
}

/** Runs `action` so that its changes to the async context, as with `enterWith`, do not reach the caller. */
export function inOwnContext<T>(action: () => T): T {
  return new AsyncResource('decotest', { requireManualDestroy: true }).runInAsyncScope(action);
}

/** Closes a finished step's owner, or abandons it if the step is still running. Returns all the step's errors. */
export function endStep(owner: Owner, { errors, abandoned }: Pick<StepResult, 'errors' | 'abandoned'>): TestError[] {
  const reason = abandoned ? errors.at(-1) : undefined;
  if (reason) {
    owner.abandon(reason);
    return errors;
  }
  const dropped = owner.close();
  return dropped.length === 0 ? errors : distinct([...errors, ...dropped]);
}
