// Checks that retry until a condition is met.

import { isIteration, limitArguments } from '../arguments/extra.js';
import { checkOptions, type Rule } from '../arguments/option-rules.js';
import { currentContext, repeatable } from '../context/async-context.js';
import type { Vacuity } from '../context/doubt.js';
import type { OwnerOptions } from '../context/owner.js';
import { infoEntry } from '../errors/info.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { asyncResult } from '../execution/execute.js';
import { doubtIfVacuous } from '../matchers/observations.js';
import { answerVacuity, findingVacuity } from '../matchers/vacuity.js';
import { realTime } from '../platform/real-time.js';
import { Ok, type TestResult } from '../result/result.js';
import { runSubstep, type StepResult } from '../steps/step.js';
import { showBriefly } from '../values/show.js';
import { requireDuration } from './async-checks.js';

export type Probe = () => boolean | void | TestResult<unknown> | PromiseLike<boolean | void | TestResult<unknown>>;

export interface PollOptions {
  /** How long to keep trying, in milliseconds. Default: 1000. */
  timeout?: number;
  /** The pause between tries, in milliseconds. Default: 20. */
  interval?: number;
  /** The factor by which the pause grows after each try. Default: 1. */
  backoff?: number;
}

type Truthy<T> = Exclude<T, false | 0 | 0n | '' | null | undefined | void>;

/** The value in the result of `until`: the probe's return value, unwrapped from `Ok` and never falsy. */
export type Found<T> = Truthy<
  T extends TestResult<unknown> ? (T extends { readonly value: infer Value } ? Value : never) : T
>;

const DURATION: Rule = ['a number of milliseconds', (value) => typeof value === 'number'];
const RULES: Record<keyof PollOptions, Rule> = {
  timeout: DURATION,
  interval: DURATION,
  backoff: ['a factor of 1 or more', (value) => Number.isFinite(value) && (value as number) >= 1],
};
const TRY: OwnerOptions = { forwardsUncaught: true, isTry: true };

function poll<T>(
  apiName: string,
  args: unknown[],
  isFailingValue: (result: StepResult) => boolean,
  vacuityOf: (value: unknown, who: string) => Vacuity | undefined,
  resultOf: (value: unknown) => TestResult<T>,
): Promise<TestResult<T>> {
  limitArguments(`${apiName}()`, args, 2);
  const [probe, options] = isIteration(args) ? [args[0]] : args;
  if (typeof probe !== 'function')
    throw new TypeError(`${apiName}() takes a function to call again and again, but got ${showBriefly(probe)}`);
  const { timeout = 1000, interval = 20, backoff = 1 } = checkOptions<PollOptions>(apiName, options, RULES);
  requireDuration(timeout, `the timeout of ${apiName}()`);
  let found: unknown;
  return asyncResult(
    async (origin) => {
      const owner = currentContext().owner?.nearestOpen(origin);
      const deadline = realTime.now() + timeout;
      const remaining = (): number => deadline - realTime.now();
      let last: TestError | undefined;
      let tries = 0;
      const tryAgain = repeatable(probe as () => unknown);
      do {
        const result = await runSubstep(TRY, Math.max(interval, Math.ceil(remaining()), 1), tryAgain, isFailingValue);
        const [error] = result.errors;
        found = result.value;
        if (!error)
          return void doubtIfVacuous(
            result.bare ? vacuityOf(found, `the function given to ${apiName}()`) : undefined,
            origin,
          );
        tries++;
        if (!last || error.kind !== ErrorKind.Timeout) last = error;
        const pause = interval && interval * backoff ** (tries - 1);
        await new Promise<void>((resolve) => realTime.setTimeout(resolve, Math.max(0, Math.min(pause, remaining()))));
      } while (remaining() > 0 && owner?.isOpen !== false);
      const info = [infoEntry('tries', tries), infoEntry('last failure', last, String(last))];
      const details = { origin, info, ...(owner?.abandonedFor && { cause: owner.abandonedFor }) };
      return new TestError(ErrorKind.Assertion, `the condition did not hold within ${timeout} ms`, details);
    },
    () => resultOf(found),
  );
}

/**
 * Calls `probe` repeatedly until it does not throw, fail a check, or return `false` or an `Err`.
 * @example
 * const start = Date.now();
 * await eventually(() => check(Date.now()).satisfies(gt(start)), { timeout: 500 });
 */
export function eventually(...args: [probe: Probe, options?: PollOptions]): Promise<TestResult> {
  const isFailingValue = ({ bare, value }: StepResult): boolean => bare === true && value !== undefined && !value;
  return poll('eventually', args, isFailingValue, answerVacuity, () => Ok());
}

/**
 * Calls `probe` repeatedly until it returns a truthy value, and resolves to a result with that value.
 * @example
 * const jobs = ['mail'];
 * const job = (await until(() => jobs.pop())).orThrow();
 */
export function until<T>(...args: [probe: () => T, options?: PollOptions]): Promise<TestResult<Found<Awaited<T>>>> {
  return poll(
    'until',
    args,
    ({ value }) => !value,
    findingVacuity,
    (value) => Ok(value as Found<Awaited<T>>),
  );
}
