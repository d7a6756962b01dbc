import { toTestError } from '../result/from-thrown.js';
import { isResult } from '../result/result.js';
import { ErrorKind, TestError } from '../result/test-error.js';
import type { Extent } from './extent.js';
import type { Ledger } from './ledger.js';
import { shared } from './shared.js';
import { isThenable } from './values.js';

export interface StepResult {
  value: unknown;
  errors: TestError[];
  /** The value was returned as it is, not inside `Ok`. */
  bare?: boolean;
  /** The step was left running: it passed its time limit, or was ended from outside. */
  abandoned?: boolean;
}

export type StepExtent = Extent & { readonly ledger: Ledger };

/** `setTimeout` fires at once for anything longer. */
export const LONGEST_LIMIT_MS = 2 ** 31 - 1;

/**
 * Runs one piece of user code (a body, a setup, a teardown or a hook) under a time limit, 0 being none, and gathers
 * every way it can fail. Synchronous code gives its result without a promise, which keeps quick tests quick.
 */
export function runStep(extent: StepExtent, limitMs: number, action: () => unknown): StepResult | Promise<StepResult> {
  const { ledger } = extent;
  const startedAt = shared.time.now();
  let returned: unknown;
  try {
    returned = shared.extents.run(extent, action);
  } catch (thrown) {
    return threw(ledger, thrown);
  }
  if (!isThenable(returned)) return gave(ledger, returned, limitMs, startedAt);

  return new Promise((resolve) => {
    let waiting = true;
    const finish = (result: () => StepResult): void => {
      if (!waiting) return;
      waiting = false;
      ledger.endWait = undefined;
      shared.time.clearTimeout(timer);
      shared.unlimitedWaits.delete(stall);
      resolve(result());
    };
    const abandon = (error?: TestError): void =>
      finish(() => ({ value: undefined, errors: withDropped(ledger, error, true), abandoned: true }));
    const stall = (): void => abandon(neverSettles());
    const limited = limitMs > 0 && limitMs <= LONGEST_LIMIT_MS;
    const remaining = Math.max(0, Math.ceil(limitMs - (shared.time.now() - startedAt)));
    const timer = limited ? shared.time.setTimeout(() => abandon(timedOut(limitMs)), remaining) : undefined;
    if (!limited) shared.unlimitedWaits.add(stall);
    ledger.endWait = abandon;
    shared.extents.run(extent, () =>
      Promise.resolve(returned).then(
        (value) => finish(() => gave(ledger, value, limitMs, startedAt)),
        (thrown) => finish(() => threw(ledger, thrown)),
      ),
    );
  });
}

export function timedOut(limitMs: number): TestError {
  return new TestError(ErrorKind.Timeout, `did not finish within ${limitMs} ms`, { unlocated: true });
}

function neverSettles(): TestError {
  const message = 'a promise never settled, and nothing is left running that could settle it';
  return new TestError(ErrorKind.Timeout, message, { unlocated: true });
}

function threw(ledger: Ledger, thrown: unknown): StepResult {
  return { value: undefined, errors: withDropped(ledger, toTestError(thrown), true) };
}

function gave(ledger: Ledger, returned: unknown, limitMs: number, startedAt: number): StepResult {
  const result = isResult(returned) ? returned : undefined;
  if (result && !result.ok) return threw(ledger, result.error);
  const unfinished = ledger.unfinishedChecks > 0;
  // Code that blocks the thread finishes before its timer can fire.
  const overran = limitMs > 0 && shared.time.now() - startedAt > limitMs;
  const errors = withDropped(ledger, overran ? timedOut(limitMs) : unfinished ? noMatcher() : undefined);
  return { value: result ? result.value : returned, errors, bare: !result };
}

export const NO_MATCHER = 'check(value) was given no matcher, so it checked nothing; add .satisfies(matcher)';

function noMatcher(): TestError {
  return new TestError(ErrorKind.Custom, NO_MATCHER, { unlocated: true });
}

function withDropped(ledger: Ledger, last: TestError | undefined, cutShort = false): TestError[] {
  const errors = ledger.settle(cutShort);
  ledger.unfinishedChecks = 0;
  if (last && !errors.includes(last)) {
    ledger.noteFailure(last);
    errors.push(last);
  }
  return errors;
}

/** Lets the event loop turn once, which is when Node reports a rejection that nothing handled. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => shared.time.setImmediate(resolve));
}
