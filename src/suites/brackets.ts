import { andThen, rethrow, type Soon, whenSettled } from '../context/flow.js';
import { requireFunction } from '../context/require.js';
import { blame, type Stage } from '../fixtures/stage.js';
import { infoEntry } from '../result/error-data.js';
import { toTestError } from '../result/from-thrown.js';
import { isResult } from '../result/result.js';

/** What the body gave: at once if all the functions are synchronous, and otherwise as a promise. */
export type Bracketed<Body, Others> = [Extract<Body | Others, PromiseLike<unknown>>] extends [never]
  ? Body
  : Promise<Awaited<Body>>;

type Part = Omit<Stage, 'limitMs'>;

/** @internal Runs a setup or a cleanup, and gives its value. Its failure is a `Setup` or `Teardown` error. */
export function runPart(part: Part, action: () => unknown): Soon<unknown> {
  const failed = (thrown: unknown): never => rethrow(blame(toTestError(thrown), part));
  return whenSettled(
    action,
    (value) => (!isResult(value) ? value : value.ok ? value.value : failed(value.error)),
    failed,
  );
}

/** @internal Runs `cleanup` however `body` ends. If both fail, the body's error is thrown, and tells of the other. */
export function andFinally(body: () => unknown, cleanup: (failed: boolean) => unknown): Soon<unknown> {
  return whenSettled(
    body,
    // Not `value.ok`, which would count as examining an `Err`.
    (value) => andThen(cleanup(value === false || (isResult(value) && 'error' in value)), () => value),
    (thrown) =>
      whenSettled(
        () => cleanup(true),
        () => rethrow(thrown),
        (later) => {
          const error = toTestError(thrown);
          throw error.with({ info: [...error.info, infoEntry('and then', later, String(later))] });
        },
      ),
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
export function around<S, B, C>(setup: () => S, body: () => B, cleanup: () => C): Bracketed<B, S | C> {
  return bracket('around', setup, body, cleanup) as Bracketed<B, S | C>;
}
