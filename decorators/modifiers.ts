import { limitArguments } from '../src/arguments/extra.js';
import { TestError } from '../src/errors/test-error.js';
import { type ThrownPattern, thrownMatcher } from '../src/matchers/outcomes.js';
import { isThenable } from '../src/values/kinds.js';
import { showBriefly } from '../src/values/show.js';
import type { Modifiers } from './metadata.js';
import { bareOrCalled, isBareUse, type Marker, targetOf } from './target.js';

function modify(decorator: string, change: (modifiers: Modifiers) => void): (args: unknown[]) => void {
  return (args) => {
    const { record, member } = targetOf(decorator, args);
    change(member ?? record);
  };
}

function skipWhen(decorator: string, applies: () => unknown, reason: unknown): (args: unknown[]) => void {
  if (reason !== undefined && typeof reason !== 'string') {
    throw TestError.custom(
      `${decorator} takes a reason as text, but got ${showBriefly(reason)}; for a condition write @skipIf(condition, reason)`,
    );
  }
  const skip = (): string | undefined => {
    const answer = applies();
    if (isThenable(answer))
      throw TestError.custom(
        'the condition of @skipIf is a promise; await it first, or call testInfo.skip() in the test',
      );
    return answer ? (reason ?? '') : undefined;
  };
  return modify(decorator, (modifiers) => {
    modifiers.skips = [skip, ...(modifiers.skips ?? [])];
  });
}

/**
 * Skips a test, or all tests of a class.
 * @example
 * `@test @skip('waits for the new API') uploads() {}`
 */
export const skip: Marker & ((reason?: string) => Marker) = bareOrCalled((reason) =>
  skipWhen('@skip', () => true, reason),
);

/**
 * Skips a test or a class if the condition is true. A function is called just before the test would run.
 * @example
 * `@test @skipIf(process.platform === 'win32', 'no signals there') hangsUp() {}`
 */
export const skipIf: (condition: unknown, reason?: string) => Marker = bareOrCalled((...args) => {
  if (args.length === 0)
    throw TestError.custom('@skipIf needs a condition; write @skipIf(condition, reason), or @skip');
  const [condition, reason] = args;
  return skipWhen('@skipIf', typeof condition === 'function' ? (condition as () => unknown) : () => condition, reason);
});

/**
 * Runs only the tests in this file that have `@only`.
 * @example
 * `@test @only underRepair() {}`
 */
export const only: Marker & (() => Marker) = bareOrCalled((...args) => {
  if (args.length > 0) throw TestError.custom('@only takes no arguments; write @only');
  return modify('@only', (modifiers) => {
    modifiers.only = true;
  });
});

const DEFAULT_CONCURRENCY = 10;

/**
 * Lets a test, or each test of a class, overlap with its neighbours that have this too: 10 at once, or the given number.
 * @example
 * `@test @concurrent(20) async fetches() {}`
 */
export const concurrent: Marker & ((limit?: number) => Marker) = bareOrCalled((...args) => {
  limitArguments('@concurrent', args, 1);
  const [limit = DEFAULT_CONCURRENCY] = args;
  if (!Number.isInteger(limit) || (limit as number) < 1)
    throw TestError.custom(`@concurrent takes a whole number of 1 or more, but got ${showBriefly(limit)}`);
  return modify('@concurrent', (modifiers) => {
    modifiers.concurrency = limit as number;
  });
});

/** Tells `@shouldFail(TypeError)` from a bare legacy class decorator: both are called with one class. */
function isErrorClass(value: unknown): boolean {
  return typeof value === 'function' && (value === Error || value.prototype instanceof Error);
}

/**
 * The test passes if its body fails, and fails if its body passes. A broken fixture or a timeout is still an error.
 * @example
 * `@test @shouldFail(/not yet/) rounds() { throw new Error('not yet'); }`
 */
export const shouldFail: ((pattern?: ErrorPattern) => Marker) & Marker = bareOrCalled(
  (...args) => {
    limitArguments('@shouldFail', args, 1);
    const matcher = args.length > 0 ? thrownMatcher(args as ThrownPattern[], '@shouldFail') : undefined;
    return modify('@shouldFail', (modifiers) => {
      modifiers.shouldFail = { matcher };
    });
  },
  (args) => isBareUse(args) && !isErrorClass(args[0]),
);

type ErrorPattern =
  | Exclude<ThrownPattern<TestError>, abstract new (...args: never[]) => unknown>
  | (abstract new (
      ...args: never[]
    ) => Error);
