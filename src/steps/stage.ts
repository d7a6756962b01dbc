import { HEADLINES } from '../errors/error-kind.js';
import { ErrorKind, type TestError } from '../errors/test-error.js';
import type { FixtureDefinition } from '../fixtures/definition.js';
import type { Location } from '../source/location.js';
import type { StepExtent, StepResult } from './step.js';

/** What a piece of user code is for. A supervisor is told before it runs, to know whom to blame if it never returns. */
export interface Stage {
  /** A worker also loads files, and lingers after its last test. */
  readonly phase: 'setup' | 'body' | 'teardown' | 'load' | 'linger';
  readonly limitMs: number;
  readonly context?: readonly string[];
  readonly fixture?: string;
  /** Names a setup that several tests share, so that one which ends its process is not tried again. */
  readonly sharedSetup?: string;
}

/** Code that belongs to no one test: a wider fixture, a suite's hook, or a module's top level. */
export interface SharedCode {
  /** The extent of the test that it is run for, which gets its output. */
  readonly startedBy?: StepExtent;
  /** The fixture's instance or the suite. A running test that uses it answers for what fails in its callbacks. */
  readonly resource?: object;
  /** The file that answers otherwise; the one whose tests are running unless given. */
  readonly file?: string;
  readonly forgivesErrs?: boolean;
}

/** What fixtures need of the run that they are part of. */
export interface Executor {
  step(stage: Stage, extent: StepExtent, action: () => unknown): StepResult | Promise<StepResult>;
  /** The file whose tests are running. */
  readonly file: string | undefined;
  /** An extent of its own, for code that belongs to no one test. */
  extentFor(label: string, options?: SharedCode): StepExtent;
  /** Runs code that several tests share, apart from the async context of the test that happens to need it first. */
  apart<T>(action: () => T): T;
  timed(definition: FixtureDefinition, phase: 'setup' | 'teardown', ms: number): void;
}

/** Whatever goes wrong in a setup is a `Setup` error, and likewise in a teardown; the detail and the location stay. */
export function blame(error: TestError, stage: Omit<Stage, 'limitMs'>, locate?: () => Location | undefined): TestError {
  const origin = locate ? error.origin.orElse(locate) : error.origin;
  const context = [...(stage.context ?? []), ...error.context];
  if (stage.phase !== 'setup' && stage.phase !== 'teardown') return error.with({ context, origin });
  return error.with({
    kind: stage.phase === 'setup' ? ErrorKind.Setup : ErrorKind.Teardown,
    message: error.kind === ErrorKind.Timeout ? `${HEADLINES.Timeout}: ${error.message}` : error.message,
    context,
    fixture: stage.fixture,
    cause: 'cause' in error ? error.cause : error,
    origin,
  });
}
