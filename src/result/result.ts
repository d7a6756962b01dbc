import { currentContext } from '../context/async-context.js';
import type { PendingFailure } from '../context/owner.js';
import { isTestError, TestError } from '../errors/test-error.js';
import type { Origin } from '../source/origin.js';
import { hasBrand, RESULT_BRAND, safeGet } from '../values/kinds.js';
import { caught, throwFailure } from './caught.js';

interface ResultMethods<T> {
  /** Adds a description of what was being done to the error, if this is an `Err`. */
  context(text: string): TestResult<T>;
  map<U>(transform: (value: T) => U): TestResult<U>;
  andThen<U>(next: (value: T) => TestResult<U>): TestResult<U>;
  /** Returns the value, or throws the error to end the test, like Rust's `?`. */
  orThrow(): T;
}

export interface OkResult<T> extends ResultMethods<T> {
  readonly ok: true;
  readonly value: T;
}

/** A failed result. It has no value, so it is assignable to a `TestResult` of any type. */
export interface ErrResult extends ResultMethods<never> {
  readonly ok: false;
  readonly error: TestError;
}

/**
 * `Ok` with a value, or `Err` with a `TestError`. Checks return one, and tests and fixtures may too.
 * @example
 * const isAdult = (age: number): TestResult => check(age).satisfies(ge(18));
 */
export type TestResult<T = void> = OkResult<T> | ErrResult;

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

class Success<T> implements OkResult<T> {
  readonly ok = true;
  constructor(readonly value: T) {}

  context(): TestResult<T> {
    return this;
  }
  map<U>(transform: (value: T) => U): TestResult<U> {
    return new Success(transform(this.value));
  }
  andThen<U>(next: (value: T) => TestResult<U>): TestResult<U> {
    return next(this.value);
  }
  orThrow(): T {
    return this.value;
  }
  [INSPECT](depth: number, options: object, inspect: (value: unknown, options: object) => string): string {
    return `Ok(${this.value === undefined ? '' : inspect(this.value, { ...options, depth })})`;
  }
}

class Failure implements ErrResult, PendingFailure {
  declare readonly ok: false;
  declare readonly error: TestError;
  readonly #error: TestError;
  #examined = false;

  constructor(error: TestError) {
    this.#error = error;
    const examine = <T>(value: T): PropertyDescriptor => ({
      enumerable: true,
      get: (): T => {
        this.#examined = true;
        return value;
      },
    });
    Object.defineProperties(this, { ok: examine(false), error: examine(error) });
    const { owner } = currentContext();
    owner?.noteFailure(error);
    if (!owner?.rules.ignoresErrs || error.origin.isCheck) owner?.record(this);
  }

  get origin(): Origin {
    return this.#error.origin;
  }
  get isHandled(): boolean {
    return this.#examined;
  }
  get isFailedCheck(): boolean {
    return this.#error.origin.isCheck;
  }
  outstanding(): TestError | undefined {
    return this.#examined ? undefined : this.#error;
  }
  context(text: string): TestResult<never> {
    return new Failure(this.error.within(text));
  }
  map(): TestResult<never> {
    return this;
  }
  andThen(): TestResult<never> {
    return this;
  }
  orThrow(): never {
    return throwFailure(this.error);
  }
  // Reads `#error` directly, so that printing a result does not mark it as handled.
  toJSON(): unknown {
    return { ok: false, error: this.#error };
  }

  [INSPECT](): string {
    return `Err(${this.#error.kind}: ${this.#error.message})`;
  }
}

for (const { prototype } of [Success, Failure]) Object.defineProperty(prototype, RESULT_BRAND, { value: true });

export const PASSED: TestResult = Object.freeze(new Success(undefined));

/**
 * Creates a successful result, with an optional value.
 * @example
 * const port = Ok(8080).orThrow();
 */
export function Ok(): TestResult;
export function Ok<T>(value: T): TestResult<T>;
export function Ok(value?: unknown): TestResult<unknown> {
  return value === undefined ? PASSED : new Success(value);
}

/**
 * Creates a failed result. It fails the current test unless the code handles it, as by reading `ok` or `error`.
 * @example
 * const open = (isLocked: boolean) => (isLocked ? Err('it is locked') : Ok());
 */
export function Err(error: unknown): TestResult<never> {
  return new Failure(typeof error === 'string' ? TestError.custom(error) : caught(error, new Error()));
}

/** Also recognises an unbranded copy of an `Err`, such as `{ ...result }`, which must still fail. */
export function isResult(value: unknown): value is TestResult<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return hasBrand(value, RESULT_BRAND) || (safeGet(value, 'ok') === false && isTestError(safeGet(value, 'error')));
}
