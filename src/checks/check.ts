import { limitArguments } from '../arguments/extra.js';
import { currentContext } from '../context/async-context.js';
import { noMatcher, type Owner } from '../context/owner.js';
import { checkResult, isIntercepted, syncResult } from '../execution/execute.js';
import { mismatchError } from '../execution/mismatch-error.js';
import { not } from '../matchers/combining.js';
import { type Matcher, requireMatcher } from '../matchers/matcher.js';
import { applyMatcher } from '../matchers/observations.js';
import { CLASS_AND_MESSAGE, type ThrownPattern, thrownMatcher } from '../matchers/outcomes.js';
import { markCaught } from '../result/caught.js';
import { isResult, type TestResult } from '../result/result.js';
import { matchFileSnapshot, matchInlineSnapshot } from '../snapshots/match.js';
import type { SnapshotOptions } from '../snapshots/options.js';
import { Origin } from '../source/origin.js';
import { completesWithin, settlesAs } from './async-checks.js';
import { addExpectHints, type ExpectMethods } from './expect-hints.js';

const MORE_MATCHERS = 'combine matchers with allOf(…) or anyOf(…), and add a message with .context(message)';

type Resolved<T> = T extends () => infer R ? Awaited<R> : Awaited<T>;

/**
 * What `check(value)` returns. Call one of its methods to complete the check.
 * @example
 * const isPort = (subject: Subject<number>) => subject.satisfies(between(1, 65_535));
 */
export interface Subject<T> extends ExpectMethods {
  satisfies(matcher: Matcher<T>): TestResult;
  violates(matcher: Matcher<T>): TestResult;
  resolvesTo(matcher: Matcher<Resolved<T>>): Promise<TestResult>;
  rejectsWith(pattern?: ThrownPattern): Promise<TestResult>;
  completesWithin(ms: number): Promise<TestResult>;
  /** Compares the value with its snapshot in `__snapshots__`. A string argument names the snapshot. */
  matchesSnapshot(options?: SnapshotOptions | string): TestResult;
  /** Compares the value with a snapshot that decotest writes into this call. */
  matchesInlineSnapshot(text?: string, options?: Pick<SnapshotOptions, 'redact'>): TestResult;
}

/** A closed owner no longer counts unfinished checks, so a check started under one gets its own counter. */
function lateCounter(owner: Owner): Pick<Owner, 'unfinishedChecks'> {
  const counter = { unfinishedChecks: 0 };
  const origin = Origin.ofCheck();
  owner.record({
    origin,
    get isHandled() {
      return counter.unfinishedChecks === 0;
    },
    outstanding: () => (counter.unfinishedChecks > 0 ? noMatcher(origin) : undefined),
  });
  return counter;
}

class Check<T> implements Omit<Subject<T>, keyof ExpectMethods> {
  private readonly asyncContext = currentContext();
  private unfinishedIn: Pick<Owner, 'unfinishedChecks'> | undefined;

  constructor(private readonly value: T) {
    const { owner } = this.asyncContext;
    this.unfinishedIn = !owner || owner.isOpen ? owner : lateCounter(owner);
    if (this.unfinishedIn) this.unfinishedIn.unfinishedChecks++;
    // Reading `ok` marks a result as handled: from here on, this check decides whether it is a failure.
    if (typeof value !== 'object') return;
    if (isResult(value)) void value.ok;
    else markCaught(value);
  }

  take(): T {
    if (this.unfinishedIn) this.unfinishedIn.unfinishedChecks--;
    this.unfinishedIn = undefined;
    return this.value;
  }

  satisfies(given: Matcher<T>): TestResult {
    const value = this.take();
    limitArguments('satisfies()', arguments, 1, MORE_MATCHERS);
    const matcher = requireMatcher(given, 'satisfies()');
    if (isIntercepted(this.asyncContext)) {
      return syncResult((origin) => {
        const mismatch = applyMatcher(matcher, value, origin);
        return mismatch && mismatchError(mismatch, origin);
      });
    }
    const mismatch = applyMatcher(matcher, value);
    return checkResult(mismatch && mismatchError(mismatch));
  }

  violates(matcher: Matcher<T>): TestResult {
    this.take();
    limitArguments('violates()', arguments, 1, MORE_MATCHERS);
    return this.satisfies(not(requireMatcher(matcher, 'violates()')));
  }

  resolvesTo(matcher: Matcher<Resolved<T>>): Promise<TestResult> {
    const value = this.take();
    limitArguments('resolvesTo()', arguments, 1, MORE_MATCHERS);
    return settlesAs(value, false, requireMatcher(matcher, 'resolvesTo()'));
  }

  rejectsWith(...args: [pattern?: ThrownPattern]): Promise<TestResult> {
    const value = this.take();
    limitArguments('rejectsWith()', args, 1, CLASS_AND_MESSAGE);
    return settlesAs(value, true, thrownMatcher(args, 'rejectsWith()'));
  }

  completesWithin(ms: number): Promise<TestResult> {
    const value = this.take();
    limitArguments('completesWithin()', arguments, 1);
    return completesWithin(value, ms);
  }

  matchesSnapshot(options?: SnapshotOptions | string): TestResult {
    const value = this.take();
    limitArguments('matchesSnapshot()', arguments, 1);
    return matchFileSnapshot(value, options);
  }

  matchesInlineSnapshot(text?: string, options?: Pick<SnapshotOptions, 'redact'>): TestResult {
    const value = this.take();
    limitArguments('matchesInlineSnapshot()', arguments, 2);
    return matchInlineSnapshot(value, text, options);
  }
}

addExpectHints(Check.prototype, (check) => check.take());

/**
 * Starts a check. A failed check fails the test, but the test keeps running unless you return the result or call
 * `orThrow()` on it.
 * @example
 * check(1 + 2).satisfies(eq(3));
 */
export function check<T>(value: T): Subject<T> {
  limitArguments(
    'check()',
    arguments,
    1,
    'write check(actual).satisfies(eq(expected)), and add a message with .context(message)',
  );
  return new Check(value) as Subject<T> & Check<T>;
}
