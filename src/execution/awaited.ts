// Detects async checks that are never awaited.
import { currentContext } from '../context/async-context.js';
import type { PendingFailure } from '../context/owner.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { Origin } from '../source/origin.js';

const NOT_AWAITED =
  'an async check was not awaited; put `await` or `return` before it, and before any call that contains it';

/** A promise that records whether it was awaited. This works because `await` calls `then` on a Promise subclass. */
class AwaitedPromise<T> extends Promise<T> implements PendingFailure {
  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  #awaited = false;
  #settled = false;
  readonly #origin: Origin;

  constructor(work: Promise<T>, origin: Origin) {
    super((resolve, reject) => work.finally(() => this.#settle()).then(resolve, reject));
    this.#origin = origin;
    // The missing `await` is what gets reported, not the rejection that follows from it.
    if (currentContext().owner) super.then(undefined, () => {});
  }

  #settle(): void {
    this.#settled = true;
  }

  // biome-ignore lint/suspicious/noThenProperty: this is a promise
  override then<A = T, B = never>(
    fulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    rejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.#awaited = true;
    return super.then(fulfilled, rejected);
  }

  get origin(): Origin {
    return this.#origin;
  }

  get isHandled(): boolean {
    return this.#awaited && this.#settled;
  }

  outstanding(cutShort: boolean): TestError | undefined {
    if (this.#awaited && (this.#settled || cutShort)) return undefined;
    return new TestError(ErrorKind.Assertion, NOT_AWAITED, { origin: this.#origin, isMisuse: true });
  }
}

/** Wraps an async check's promise so that it fails the test unless it is awaited. */
export function mustBeAwaited<T>(work: Promise<T>, origin: Origin): Promise<T> {
  const promise = new AwaitedPromise(work, origin);
  currentContext().owner?.record(promise);
  return promise;
}
