// Setups and teardowns that give no value, as `beforeEach` and its kin in other runners are.
import type { Location } from '../source/location.js';

/** @internal Runs as a step of its own, so that its failure is a `Setup` or a `Teardown` error. */
export interface Hook {
  /** What the error says was being done. */
  readonly doing: string;
  /** The run's limit unless given. */
  readonly limitMs?: number;
  readonly fixture?: string;
  /** It only gives a verdict on the body, so its failure is the test's own. */
  readonly judgesBody?: boolean;
  run(): unknown;
  locate?(): Location | undefined;
}

/** @internal Each hook is asked for when the one before it has run, which may have added to them. */
export interface Hooks {
  /** Up to the first that fails. */
  before(): Iterable<Hook>;
  /** All of them, whatever has happened. */
  after(failed: () => boolean): Iterable<Hook>;
}

/** @internal Those of one attempt at a test. */
export interface TestHooks extends Hooks {
  around(body: () => unknown): unknown;
}
