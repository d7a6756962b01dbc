// `before`, `after` and `around`.
import { limitArguments } from '../arguments/extra.js';
import { requireFunction } from '../arguments/require.js';
import { andFinally, runStage } from '../steps/cleanup.js';
import { andThen } from '../values/maybe-promise.js';

/** The promise types in `T`. Excludes `any`, which would otherwise count as a promise. */
type Promises<T> = 0 extends 1 & T ? never : Extract<T, PromiseLike<unknown>>;

/** The body's return type, wrapped in a promise if any of the functions is async. */
export type BodyResult<Body, Setup, Cleanup = void> = [Promises<Body> | Promises<Setup> | Promises<Cleanup>] extends [
  never,
]
  ? Body
  : Promise<Awaited<Body>>;

function runAround(name: string, setup: () => unknown, body: () => unknown, cleanup: () => unknown): unknown {
  for (const given of [setup, body, cleanup]) requireFunction(given, `${name}()`);
  return andThen(runStage({ phase: 'setup', context: [`running the setup of ${name}()`] }, setup), () =>
    andFinally(body, () => runStage({ phase: 'teardown', context: [`running the cleanup of ${name}()`] }, cleanup)),
  );
}

const nothing = (): void => {};

/**
 * Runs `setup`, and then `body`.
 * @example
 * const jobs: number[] = [];
 * before(() => jobs.push(1), () => checkEq(jobs.length, 1));
 */
export function before<S, B>(setup: () => S, body: () => B): BodyResult<B, S> {
  limitArguments('before()', arguments, 2);
  return runAround('before', setup, body, nothing) as BodyResult<B, S>;
}

/**
 * Runs `body`, and then `cleanup`, even if `body` throws or rejects.
 * @example
 * const jobs = [1];
 * after(() => checkEq(jobs.length, 1), () => jobs.pop());
 */
export function after<B, C>(body: () => B, cleanup: () => C): BodyResult<B, C> {
  limitArguments('after()', arguments, 2);
  return runAround('after', nothing, body, cleanup) as BodyResult<B, C>;
}

/**
 * Runs `setup`, `body` and `cleanup`. Once `setup` has succeeded, `cleanup` runs however `body` ends.
 * @example
 * const jobs: number[] = [];
 * around(() => jobs.push(1), () => checkEq(jobs.length, 1), () => jobs.pop());
 */
export function around<S, B, C>(setup: () => S, body: () => B, cleanup: () => C): BodyResult<B, S, C> {
  limitArguments('around()', arguments, 3);
  return runAround('around', setup, body, cleanup) as BodyResult<B, S, C>;
}
