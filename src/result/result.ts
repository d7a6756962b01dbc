import { currentContext } from '../context/async-context.js';
import type { Pending } from '../context/owner.js';
import { isTestError, TestError } from '../errors/test-error.js';
import type { Origin } from '../source/origin.js';
import { hasBrand, RESULT_BRAND, safeGet } from '../values/kinds.js';
import { caught, throwFailure } from './caught.js';

interface ResultMethods<T> {
  /** Says what was going on, should this be a failure. */
  context(text: string): TestResult<T>;
  map<U>(transform: (value: T) => U): TestResult<U>;
  andThen<U>(next: (value: T) => TestResult<U>): TestResult<U>;
  /** Rust's `?`: gives the value, or ends the test with the error. */
  orThrow(): T;
}

export interface OkResult<T> extends ResultMethods<T> {
  readonly ok: true;
  readonly value: T;
}

/** It holds no value, so it may be returned as a result of any type. */
export interface ErrResult extends ResultMethods<never> {
  readonly ok: false;
  readonly error: TestError;
}

/**
 * `Ok` with a value, or `Err` with a `TestError`: what checks give, and what tests and fixtures may return.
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

class Failure implements ErrResult, Pending {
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
    if (!owner?.rules.forgivesErrs || error.origin.isCheck) owner?.record(this);
  }

  get origin(): Origin {
    return this.#error.origin;
  }
  get isDealtWith(): boolean {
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
  // Printing a result is not handling it.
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
 * A success, which may hold a value.
 * @example
 * const port = Ok(8080).orThrow();
 */
export function Ok(): TestResult;
export function Ok<T>(value: T): TestResult<T>;
export function Ok(value?: unknown): TestResult<unknown> {
  return value === undefined ? PASSED : new Success(value);
}

/**
 * A failure. Unless it is returned, thrown or examined, it fails the test that made it.
 * @example
 * const open = (isLocked: boolean) => (isLocked ? Err('it is locked') : Ok());
 */
export function Err(error: unknown): TestResult<never> {
  return new Failure(typeof error === 'string' ? TestError.custom(error) : caught(error, new Error()));
}

/** A copy such as `{ ...result }` has lost its brand, but must still not pass. */
export function isResult(value: unknown): value is TestResult<unknown> {
  if (typeof value !== 'object' || value === null) return false;
  return hasBrand(value, RESULT_BRAND) || (safeGet(value, 'ok') === false && isTestError(safeGet(value, 'error')));
}
