import type { Shown } from '../equality/diff.js';
import type { Location } from '../source/location.js';
import { Origin } from '../source/origin.js';
import { hasBrand } from '../values/kinds.js';
import type { ErrorData, ErrorReason } from './error-data.js';
import { ErrorKind } from './error-kind.js';
import type { InfoEntry } from './info.js';
import { toErrorData } from './to-data.js';

export { ErrorKind };

export interface TestErrorDetails {
  context?: readonly string[];
  info?: readonly InfoEntry[];
  fixture?: string;
  expected?: unknown;
  actual?: unknown;
  cause?: unknown;
  /** @internal */
  shown?: Shown;
  /** @internal */
  origin?: Origin;
  /** @internal decotest itself detected the problem, so the current stack is not a useful location. */
  unlocated?: boolean;
  /** @internal Entries of `info` that only a verbose report shows. */
  verboseInfo?: readonly InfoEntry[];
  /** @internal Entries of `info` that came from `withCheckInfo`. */
  checkInfo?: readonly InfoEntry[];
  /** @internal The test misuses the API, so this error says nothing about the code under test. */
  isMisuse?: boolean;
  /** @internal */
  reason?: ErrorReason;
}

const BRAND = Symbol.for('decotest.TestError');

/**
 * A test failure with structured details. `String(error)` renders it as plain text.
 * @example
 * const error = TestError.custom('the queue is closed');
 */
export class TestError extends Error {
  kind: ErrorKind;
  /** What was running when the error occurred, outermost first. */
  context: string[];
  info: InfoEntry[];
  /** The fixture that broke, in a `Setup` or `Teardown` error. */
  declare fixture?: string;
  declare expected?: unknown;
  declare actual?: unknown;
  declare cause?: unknown;
  /** @internal */
  declare shown?: Shown;
  /** @internal */
  declare origin: Origin;
  /** @internal */
  declare verboseInfo?: readonly InfoEntry[];
  /** @internal */
  declare checkInfo?: readonly InfoEntry[];
  /** @internal */
  declare isMisuse?: boolean;
  /** @internal */
  declare reason?: ErrorReason;
  /** @internal It has been thrown, and decotest has not caught it. */
  declare isInFlight: boolean;

  constructor(kind: ErrorKind, message: string, details: TestErrorDetails = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.kind = kind;
    this.context = [...(details.context ?? [])];
    this.info = [...(details.info ?? [])];
    if (details.fixture !== undefined) this.fixture = details.fixture;
    if ('expected' in details) this.expected = details.expected;
    if ('actual' in details) this.actual = details.actual;
    Object.defineProperties(this, {
      shown: { value: details.shown, writable: true },
      origin: { value: details.origin ?? new Origin(details.unlocated ? [] : [this]), writable: true },
      verboseInfo: { value: details.verboseInfo, writable: true },
      checkInfo: { value: details.checkInfo, writable: true },
      isMisuse: { value: details.isMisuse },
      reason: { value: details.reason },
      isInFlight: { value: false, writable: true },
    });
  }

  static custom(text: string): TestError {
    return new TestError(ErrorKind.Custom, text);
  }

  static assertion(text: string): TestError {
    return new TestError(ErrorKind.Assertion, text);
  }

  /** @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: `this` is the subclass being asked about
    return this === TestError ? isTestError(value) : Function.prototype[Symbol.hasInstance].call(this, value);
  }

  get location(): Location | undefined {
    return this.origin.location;
  }

  /** The source text of the check that failed. */
  get expression(): string | undefined {
    return this.origin.expression;
  }

  /** @internal Returns a copy with some fields replaced. Errors are not mutated, since many tests may share one. */
  with(changes: TestErrorDetails & { kind?: ErrorKind; message?: string }): TestError {
    const { shown, origin, verboseInfo, checkInfo, isMisuse, reason } = this;
    const cause = 'cause' in this && { cause: this.cause };
    const details = { ...this, ...cause, shown, origin, verboseInfo, checkInfo, isMisuse, reason, ...changes };
    const copy = new TestError(details.kind, changes.message ?? this.message, details);
    return Object.defineProperty(copy, 'stack', { get: () => this.stack, configurable: true });
  }

  /** @internal */
  within(context: string): TestError {
    return this.with({ context: [context, ...this.context] });
  }

  /** The error as the JSON reporter writes it, with values as text. */
  toJSON(): ErrorData {
    return toErrorData(this);
  }

  override toString(): string {
    return this.toJSON().rendered;
  }
}

// The bundler renames a class that refers to itself.
Object.defineProperty(TestError, 'name', { value: 'TestError' });
Object.defineProperties(TestError.prototype, {
  name: { value: 'TestError', writable: true, configurable: true },
  [BRAND]: { value: true },
  [Symbol.for('nodejs.util.inspect.custom')]: { value: TestError.prototype.toString },
});

export function isTestError(value: unknown): value is TestError {
  return hasBrand(value, BRAND);
}
