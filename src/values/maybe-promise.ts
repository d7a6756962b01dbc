// Code that is synchronous if its parts are, and asynchronous otherwise.
import { isThenable } from './kinds.js';

/** A value that is there at once if all the code behind it was synchronous. */
export type MaybePromise<T> = T | Promise<T>;

/** Goes on at once with a value, and later with a promise. */
export function andThen<T, U>(value: T | PromiseLike<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<T>).then(next) : next(value as T);
}

/** As `andThen`, with a throw and a rejection handled alike. */
export function whenSettled<U>(
  action: () => unknown,
  gave: (value: unknown) => MaybePromise<U>,
  threw: (thrown: unknown) => MaybePromise<U>,
): MaybePromise<U> {
  let returned: unknown;
  try {
    returned = action();
  } catch (thrown) {
    return threw(thrown);
  }
  return isThenable(returned) ? Promise.resolve(returned).then(gave, threw) : gave(returned);
}

export function rethrow(thrown: unknown): never {
  throw thrown;
}

/** Code that reads as an async function does, but makes no promise unless it has to wait. `drive` runs it. */
export type Coroutine<T> = Generator<Promise<unknown>, T, unknown>;

/** A routine's `await`: `const value = yield* wait(soon)`. */
export function* wait<T>(value: MaybePromise<T>): Coroutine<T> {
  return value instanceof Promise ? ((yield value) as T) : value;
}

export function runCoroutine<T>(routine: Coroutine<T>): MaybePromise<T> {
  const goOn = (next: IteratorResult<Promise<unknown>, T>): MaybePromise<T> =>
    next.done
      ? next.value
      : next.value.then(
          (value) => goOn(routine.next(value)),
          (thrown) => goOn(routine.throw(thrown)),
        );
  return goOn(routine.next());
}
