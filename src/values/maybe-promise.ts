// Code that is synchronous if its parts are, and asynchronous otherwise.
import { isThenable } from './kinds.js';

/** A plain value if all the code that produced it was synchronous, and a promise otherwise. */
export type MaybePromise<T> = T | Promise<T>;

/** Calls `next` immediately with a plain value, or once a promise resolves. */
export function andThen<T, U>(value: T | PromiseLike<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<T>).then(next) : next(value as T);
}

/** Like `andThen`, but calls `action` itself, and passes a throw or a rejection to `onThrow`. */
export function whenSettled<U>(
  action: () => unknown,
  onValue: (value: unknown) => MaybePromise<U>,
  onThrow: (thrown: unknown) => MaybePromise<U>,
): MaybePromise<U> {
  let returned: unknown;
  try {
    returned = action();
  } catch (thrown) {
    return onThrow(thrown);
  }
  return isThenable(returned) ? Promise.resolve(returned).then(onValue, onThrow) : onValue(returned);
}

export function rethrow(thrown: unknown): never {
  throw thrown;
}

/** Reads like an async function, but creates no promise unless it has to wait. Run it with `runCoroutine`. */
export type Coroutine<T> = Generator<Promise<unknown>, T, unknown>;

/** A coroutine's `await`: `const value = yield* wait(maybePromise)`. */
export function* wait<T>(value: MaybePromise<T>): Coroutine<T> {
  return value instanceof Promise ? ((yield value) as T) : value;
}

export function runCoroutine<T>(routine: Coroutine<T>): MaybePromise<T> {
  const resume = (next: IteratorResult<Promise<unknown>, T>): MaybePromise<T> =>
    next.done
      ? next.value
      : next.value.then(
          (value) => resume(routine.next(value)),
          (thrown) => resume(routine.throw(thrown)),
        );
  return resume(routine.next());
}
