// Setups and teardowns that provide no value, such as other runners' `beforeEach` and `afterEach`.
import type { Location } from '../source/location.js';

/** @internal Runs as a step of its own, so that its failure is a `Setup` or a `Teardown` error. */
export interface Hook {
  /** Describes the hook in an error, after the word "while". */
  readonly description: string;
  /** The hook's timeout. Default: the run's timeout. */
  readonly limitMs?: number;
  readonly fixture?: string;
  /** The hook only checks the body's outcome, so its failure is reported as the body's. */
  readonly checksBody?: boolean;
  run(): unknown;
  locate?(): Location | undefined;
}

/** @internal Hooks are iterated lazily, because a running hook may register more. */
export interface Hooks {
  /** The setup hooks, which run until one fails. */
  before(): Iterable<Hook>;
  /** The teardown hooks, which all run even after a failure. */
  after(failed: () => boolean, errors?: () => readonly Error[]): Iterable<Hook>;
}

/** @internal The hooks of one test attempt. */
export interface TestHooks extends Hooks {
  around(body: () => unknown): unknown;
}
