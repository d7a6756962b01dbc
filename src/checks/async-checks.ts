import { ErrorKind, TestError } from '../errors/test-error.js';
import { asyncResult } from '../execution/execute.js';
import { mismatchError } from '../execution/mismatch-error.js';
import type { Matcher, Mismatch } from '../matchers/matcher.js';
import { applyMatcher } from '../matchers/observations.js';
import { realTime } from '../platform/real-time.js';
import { markCaught } from '../result/caught.js';
import { isResult, type TestResult } from '../result/result.js';
import type { Origin } from '../source/origin.js';
import { isThenable } from '../values/kinds.js';
import { describeThrown, showBriefly } from '../values/show.js';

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
    markCaught(value);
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
    const mismatch =
      settled.rejected === rejection ? applyMatcher(matcher, settled.value, origin) : unexpected(wanted(), settled);
    return mismatch && mismatchError(mismatch, origin);
  });
}

export function completesWithin(subject: unknown, limitMs: number): Promise<TestResult> {
  requireDuration(limitMs, 'completesWithin()');
  return asyncResult(async (origin) => {
    const expectation = `a promise that resolves within ${limitMs} ms`;
    const startedAt = realTime.now();
    let timer: unknown;
    const expired = new Promise<undefined>((resolve) => {
      timer = realTime.setTimeout(() => resolve(undefined), limitMs);
    });
    const settled = await Promise.race([settle(subject, 'completesWithin', origin), expired]).finally(() =>
      realTime.clearTimeout(timer),
    );
    if (!settled) return mismatchError({ expectation, actual: subject, finding: 'but it was still pending' }, origin);
    if (settled.rejected) return mismatchError(unexpected(expectation, settled), origin);
    // Code that blocks the thread finishes before the timer can fire.
    const tookMs = Math.floor(realTime.now() - startedAt);
    if (tookMs > limitMs + TIMER_SLACK_MS)
      return mismatchError({ expectation, actual: settled.value, finding: `but it took ${tookMs} ms` }, origin);
    return isResult(settled.value) && !settled.value.ok ? settled.value.error : undefined;
  });
}

export function requireDuration(ms: unknown, apiName: string): void {
  if (typeof ms !== 'number' || !(ms >= 0))
    throw new RangeError(`${apiName} takes a number of milliseconds, but got ${showBriefly(ms)}`);
}
