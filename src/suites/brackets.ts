import { requireFunction } from '../arguments/require.js';
import { currentExtent, currentTest, extend } from '../context/async-context.js';
import { certain } from '../context/owner.js';
import { infoEntry } from '../errors/error-data.js';
import { toTestError } from '../errors/from-thrown.js';
import { isResult } from '../result/result.js';
import { blame, type Stage } from '../steps/stage.js';
import { runAside } from '../steps/step.js';
import { andThen, rethrow, type Soon, whenSettled } from '../values/soon.js';

/** `any` would pass for a promise. */
type Promises<T> = 0 extends 1 & T ? never : Extract<T, PromiseLike<unknown>>;

/** What the body gave: at once if all the functions are synchronous, and otherwise as a promise. */
export type Bracketed<Body, Setup, Cleanup = void> = [Promises<Body> | Promises<Setup> | Promises<Cleanup>] extends [
  never,
]
  ? Body
  : Promise<Awaited<Body>>;

type Part = Omit<Stage, 'limitMs'>;

/** @internal Runs a setup or a cleanup, and gives its value. Its failure is a `Setup` or `Teardown` error. */
export function runPart(part: Part, action: () => unknown): Soon<unknown> {
  const { owner } = currentExtent();
  return andThen(runAside({}, 0, action), ({ value, errors }) => {
    const [first, ...others] = errors.map((error) => blame(error, part));
    for (const error of others) owner?.record(certain(error));
    return first ? rethrow(first) : value;
  });
}

/** @internal Runs `cleanup` however `body` ends. If both fail, the body's error is thrown, and tells of the other. */
export function andFinally(body: () => unknown, cleanup: (failed: boolean) => unknown): Soon<unknown> {
  const { owner, fixtures } = currentExtent();
  let isDue = true;
  const cleanUp = (failed: boolean): unknown => {
    if (!isDue) return undefined;
    isDue = false;
    callOff?.();
    return cleanup(failed);
  };
  const callOff = currentTest()?.ifAbandoned(() => extend({ fixtures }, () => cleanUp(true)));
  // Not `value.ok`, which would count as examining an `Err`.
  const hasFailed = (value: unknown): boolean =>
    value === false || (isResult(value) && 'error' in value) || Boolean(owner?.hasFailure);
  return whenSettled(
    body,
    (value) => andThen(cleanUp(hasFailed(value)), () => value),
    (thrown) => {
      const error = toTestError(thrown);
      // A cleanup that hangs must not hide why the body failed.
      let isHeldUp = true;
      owner?.record({ outstanding: () => (isHeldUp ? error : undefined) });
      const passOn = (failure: unknown): never => {
        isHeldUp = false;
        throw failure;
      };
      return whenSettled(
        () => cleanUp(true),
        () => passOn(thrown),
        (later) => passOn(error.with({ info: [...error.info, infoEntry('and then', later, String(later))] })),
      );
    },
  );
}

function bracket(name: string, setup: () => unknown, body: () => unknown, cleanup: () => unknown): unknown {
  for (const given of [setup, body, cleanup]) requireFunction(given, `${name}()`);
  return andThen(runPart({ phase: 'setup', context: [`running the setup of ${name}()`] }, setup), () =>
    andFinally(body, () => runPart({ phase: 'teardown', context: [`running the cleanup of ${name}()`] }, cleanup)),
  );
}

const nothing = (): void => {};

/** Runs `setup`, and then `body`. */
export function before<S, B>(setup: () => S, body: () => B): Bracketed<B, S> {
  return bracket('before', setup, body, nothing) as Bracketed<B, S>;
}

/** Runs `body`, and then `cleanup`, also after a throw or a rejection. */
export function after<B, C>(body: () => B, cleanup: () => C): Bracketed<B, C> {
  return bracket('after', nothing, body, cleanup) as Bracketed<B, C>;
}

/** Runs `setup`, `body` and `cleanup`. Once `setup` has succeeded, `cleanup` runs however `body` ends. */
export function around<S, B, C>(setup: () => S, body: () => B, cleanup: () => C): Bracketed<B, S, C> {
  return bracket('around', setup, body, cleanup) as Bracketed<B, S, C>;
}
