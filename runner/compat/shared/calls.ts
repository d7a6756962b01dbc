// Calls the user's functions as these runners do.
import { currentContext } from '../../../src/context/async-context.js';
import { definiteFailure } from '../../../src/context/owner.js';
import { toTestError } from '../../../src/errors/from-thrown.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { caught } from '../../../src/result/caught.js';
import { isThenable } from '../../../src/values/kinds.js';
import type { Callback } from './declarations.js';

export const nextTick: typeof process.nextTick = process.nextTick;

/** Waits until the microtask queue is empty. These runners `await` many times between steps, with the same effect. */
export function afterMicrotasks(): Promise<void> {
  return new Promise((resolve) => void Promise.resolve().then(() => nextTick(resolve)));
}

export function misuse(message: string): TestError {
  return new TestError(ErrorKind.Custom, message, { unlocated: true });
}

/** Returns a stub that throws, for an API that decotest does not support. */
export function unsupported(name: string, advice = 'docs/guides/migrating.md lists what is supported'): () => never {
  return () => {
    throw TestError.custom(`${name} is not supported by --compat; ${advice}`);
  };
}

/** @param allowsEarlyDone An async function may take `done` if it calls it before its first `await`. */
export function callWithDone(fn: Callback, self: unknown, allowsEarlyDone: boolean): Promise<void> {
  const { owner } = currentContext();
  let isCalled = false;
  let settle: (error: unknown) => void = () => {};
  const finished = new Promise<void>((resolve, reject) => {
    settle = (error) => (error ? reject(error) : resolve());
  });
  finished.catch(() => {});
  const done = (error: unknown): void => {
    if (isCalled)
      owner?.raise(
        error ? caught(error).within('calling done() again') : TestError.custom('done() was called more than once'),
      );
    isCalled = true;
    settle(error);
  };
  let returned: unknown;
  try {
    returned = fn.call(self, done);
  } catch (thrown) {
    throw isCalled ? caught(thrown).within('running on after done() had been called') : thrown;
  }

  if (!isThenable(returned) || (isCalled && allowsEarlyDone)) return finished;
  return Promise.race([returned, finished]).then(() => {
    throw misuse('the function both takes `done` and returns a promise; do one or the other');
  });
}

/** Returns a list for a library's soft failures. Each error that is pushed to it fails the running test. */
export function failingList(): unknown[] {
  const list: unknown[] = [];
  const push = (...errors: unknown[]): number => {
    for (const error of errors) currentContext().owner?.record(definiteFailure(toTestError(error)));
    return 0;
  };
  return Object.defineProperty(list, 'push', { value: push });
}
