import { currentExtent, repeatable } from '../context/extent.js';
import { Ledger } from '../context/ledger.js';
import { shared } from '../context/shared.js';
import { runStep } from '../context/step.js';
import { isThenable } from '../context/values.js';
import { infoEntry } from '../result/error-data.js';
import { isResult, type TestResult } from '../result/result.js';
import { describeThrown, showBriefly } from '../result/show.js';
import { ErrorKind, TestError } from '../result/test-error.js';
import type { Origin } from '../source/origin.js';
import type { Matcher, Mismatch } from './matcher.js';
import { mismatchError } from './mismatch-error.js';
import { asyncResult } from './perform.js';

/** A promise that beat the timer may be seen a little later on a busy machine. */
const TIMER_SLACK_MS = 20;

type Settled = { rejected: boolean; value: unknown };

/** A function is called, so that `check(() => load())` works like `check(load())`. */
async function settle(subject: unknown, method: string, origin: Origin): Promise<Settled> {
  if (typeof subject !== 'function' && !isThenable(subject)) {
    const message = `${method}() checks a promise, but got ${showBriefly(subject)}; leave out the \`await\` inside check(…)`;
    throw new TestError(ErrorKind.Custom, message, { origin });
  }
  try {
    return { rejected: false, value: await (isThenable(subject) ? subject : subject()) };
  } catch (value) {
    return { rejected: true, value };
  }
}

function unexpected(expectation: string, { rejected, value }: Settled): Mismatch {
  const finding = rejected
    ? `but it rejected with ${describeThrown(value).replace(/^threw /, '')}`
    : `but it resolved to ${showBriefly(value)}`;
  return { expectation, actual: value, finding };
}

export function settlesAs(subject: unknown, rejection: boolean, matcher: Matcher<unknown>): Promise<TestResult> {
  return asyncResult(async (origin) => {
    const settled = await settle(subject, rejection ? 'rejectsWith' : 'resolvesTo', origin);
    const wanted = (): string => `a promise that ${rejection ? 'rejects with' : 'resolves to'} ${matcher.describe()}`;
    const mismatch = settled.rejected === rejection ? matcher.mismatch(settled.value) : unexpected(wanted(), settled);
    return mismatch && mismatchError(mismatch, origin);
  });
}

export function completesWithin(subject: unknown, limitMs: number): Promise<TestResult> {
  requireDuration(limitMs, 'completesWithin()');
  return asyncResult(async (origin) => {
    const expectation = `a promise that resolves within ${limitMs} ms`;
    const startedAt = shared.time.now();
    let timer: unknown;
    const expired = new Promise<undefined>((resolve) => {
      timer = shared.time.setTimeout(() => resolve(undefined), limitMs);
    });
    const settled = await Promise.race([settle(subject, 'completesWithin', origin), expired]).finally(() =>
      shared.time.clearTimeout(timer),
    );
    if (!settled) return mismatchError({ expectation, actual: subject, finding: 'but it was still pending' }, origin);
    if (settled.rejected) return mismatchError(unexpected(expectation, settled), origin);
    // Code that blocks the thread finishes before the timer can fire.
    const tookMs = Math.floor(shared.time.now() - startedAt);
    if (tookMs > limitMs + TIMER_SLACK_MS)
      return mismatchError({ expectation, actual: settled.value, finding: `but it took ${tookMs} ms` }, origin);
    return isResult(settled.value) && !settled.value.ok ? settled.value.error : undefined;
  });
}

function requireDuration(ms: unknown, taker: string): void {
  if (typeof ms !== 'number' || !(ms >= 0))
    throw new RangeError(`${taker} takes a number of milliseconds, but got ${showBriefly(ms)}`);
}

export type Probe = () => boolean | void | TestResult<unknown> | PromiseLike<boolean | void | TestResult<unknown>>;

/** Runs one try of something that may be tried again. Its failures are the caller's to judge, not the test's. */
export async function tryAside(
  action: () => unknown,
  limitMs: number,
  isRefusal = (value: unknown): boolean => value !== undefined && !value,
): Promise<{ error?: TestError }> {
  const ledger = new Ledger();
  const { value, errors, bare } = await runStep({ ...currentExtent(), ledger }, limitMs, action);
  const refused = bare && isRefusal(value);
  return {
    error:
      errors[0] ??
      (refused ? new TestError(ErrorKind.Assertion, `returned ${showBriefly(value)}`, { unlocated: true }) : undefined),
  };
}

/** Calls `probe` until it passes: until it neither throws, fails a check, nor returns `false` or an `Err`. */
export function eventually(probe: Probe, options: { timeout?: number; interval?: number } = {}): Promise<TestResult> {
  const { timeout = 1000, interval = 20 } = options;
  if (typeof probe !== 'function')
    throw new TypeError(`eventually() takes a function to call again and again, but got ${showBriefly(probe)}`);
  requireDuration(timeout, 'the timeout of eventually()');
  return asyncResult(async (origin) => {
    const { ledger } = currentExtent();
    const deadline = shared.time.now() + timeout;
    const remaining = (): number => deadline - shared.time.now();
    let last: TestError | undefined;
    let tries = 0;
    const tryAgain = repeatable(probe);
    do {
      const { error } = await tryAside(tryAgain, Math.max(interval, Math.ceil(remaining()), 1));
      if (!error) return undefined;
      tries++;
      if (!last || error.kind !== ErrorKind.Timeout) last = error;
      await new Promise<void>((resolve) =>
        shared.time.setTimeout(resolve, Math.max(0, Math.min(interval, remaining()))),
      );
    } while (remaining() > 0 && !ledger?.closed);
    const info = [infoEntry('tries', tries), infoEntry('last failure', last, String(last))];
    return new TestError(ErrorKind.Assertion, `the condition did not hold within ${timeout} ms`, { origin, info });
  });
}
