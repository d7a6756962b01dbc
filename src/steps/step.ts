import { AsyncResource } from 'node:async_hooks';
import { currentExtent, type Extent, ownerOfPart } from '../context/async-context.js';
import { distinct, noMatcher, type Owner, type OwnerRules } from '../context/owner.js';
import { shared } from '../context/shared.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { caught } from '../result/caught.js';
import { isResult } from '../result/result.js';
import { isThenable } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { andThen, type Soon } from '../values/soon.js';

export interface StepResult {
  value: unknown;
  errors: TestError[];
  /** The value was returned as it is, not inside `Ok`. */
  bare?: boolean;
  /** The step was left running: it passed its time limit, or was ended from outside. */
  abandoned?: boolean;
  /** Of a step that was left running: what it throws in the end, if it does. */
  lateThrow?: Promise<TestError | undefined>;
}

export type StepExtent = Extent & { readonly owner: Owner };

/** `setTimeout` fires at once for anything longer. */
export const LONGEST_LIMIT_MS = 2 ** 31 - 1;

/**
 * Runs one piece of user code (a body, a setup, a teardown or a hook) under a time limit, 0 being none, and gathers
 * every way it can fail. Synchronous code gives its result without a promise, which keeps quick tests quick.
 */
export function runStep(extent: StepExtent, limitMs: number, action: () => unknown): StepResult | Promise<StepResult> {
  const { owner } = extent;
  const startedAt = shared.time.now();
  let returned: unknown;
  try {
    returned = shared.extents.run(extent, action);
  } catch (thrown) {
    return threw(owner, thrown);
  }
  if (!isThenable(returned)) return gave(owner, returned, limitMs, startedAt);

  return new Promise((resolve) => {
    let waiting = true;
    const finish = (result: () => StepResult): void => {
      if (!waiting) return;
      waiting = false;
      owner.endWait = undefined;
      shared.time.clearTimeout(timer);
      shared.unlimitedWaits.delete(stall);
      resolve(result());
    };
    const abandon = (error?: TestError): void =>
      finish(() => ({ value: undefined, errors: withDropped(owner, error, true), abandoned: true, lateThrow }));
    const stall = (): void => abandon(neverSettles());
    const limited = limitMs > 0 && limitMs <= LONGEST_LIMIT_MS;
    const remaining = Math.max(0, Math.ceil(limitMs - (shared.time.now() - startedAt)));
    const timer = limited ? shared.time.setTimeout(() => abandon(timedOut(limitMs)), remaining) : undefined;
    if (!limited) shared.unlimitedWaits.add(stall);
    owner.endWait = abandon;
    const lateThrow = shared.extents.run(extent, () =>
      Promise.resolve(returned).then(
        (value) => void finish(() => gave(owner, value, limitMs, startedAt)),
        (thrown) => (waiting ? void finish(() => threw(owner, thrown)) : caught(thrown)),
      ),
    );
  });
}

/**
 * Runs a part of the current step under an owner of its own, and gives its failures for the caller to judge. What the
 * part leaves behind is the step's again, and so are its doubts if it does not fail.
 */
export function runAside(
  rules: OwnerRules,
  limitMs: number,
  action: () => unknown,
  isRefusal?: (result: StepResult) => boolean,
): Soon<StepResult> {
  const owner = ownerOfPart(rules);
  return andThen(runStep({ ...currentExtent(), owner }, limitMs, action), (result) => {
    const errors = result.errors.length === 0 && isRefusal?.(result) ? [refusal(result.value)] : result.errors;
    if (errors.length > 0) owner.takeSuspicions();
    return { ...result, errors: [...errors, ...owner.close()] };
  });
}

function refusal(value: unknown): TestError {
  return new TestError(ErrorKind.Assertion, `returned ${showBriefly(value)}`, { unlocated: true });
}

export function timedOut(limitMs: number): TestError {
  return new TestError(ErrorKind.Timeout, `did not finish within ${limitMs} ms`, { unlocated: true });
}

function neverSettles(): TestError {
  const message = 'a promise never settled, and nothing is left running that could settle it';
  return new TestError(ErrorKind.Timeout, message, { unlocated: true });
}

function threw(owner: Owner, thrown: unknown): StepResult {
  return { value: undefined, errors: withDropped(owner, caught(thrown), true) };
}

function gave(owner: Owner, returned: unknown, limitMs: number, startedAt: number): StepResult {
  const result = isResult(returned) ? returned : undefined;
  if (result && !result.ok) return threw(owner, result.error);
  const unfinished = owner.unfinishedChecks > 0;
  // Code that blocks the thread finishes before its timer can fire.
  const overran = limitMs > 0 && shared.time.now() - startedAt > limitMs;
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

/** Lets the event loop turn once, which is when Node reports a rejection that nothing handled. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => shared.time.setImmediate(resolve));
}

/** Keeps what the code does to its async context, as with `enterWith`, from reaching the caller. */
export function inOwnContext<T>(action: () => T): T {
  return new AsyncResource('decotest', { requireManualDestroy: true }).runInAsyncScope(action);
}

/** Closes the owner of a step that is over, or abandons it if the step was left running, and gives all its errors. */
export function endStep(owner: Owner, { errors, abandoned }: Pick<StepResult, 'errors' | 'abandoned'>): TestError[] {
  const reason = abandoned ? errors.at(-1) : undefined;
  if (reason) {
    owner.abandon(reason);
    return errors;
  }
  const dropped = owner.close();
  return dropped.length === 0 ? errors : distinct([...errors, ...dropped]);
}
