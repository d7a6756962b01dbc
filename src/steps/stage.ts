import { HEADLINES } from '../errors/error-kind.js';
import { ErrorKind, type TestError } from '../errors/test-error.js';
import type { Location } from '../source/location.js';

/** Describes the user code that is about to run. It is reported first, so that a hang or a crash can be attributed. */
export interface Stage {
  /** `load` is a worker loading a file, and `drain` is its wait for leftover work after its last test. */
  readonly phase: 'setup' | 'body' | 'teardown' | 'load' | 'drain';
  readonly limitMs: number;
  readonly context?: readonly string[];
  readonly fixture?: string;
  /** Identifies a shared setup, so that one that crashes its process is not tried again. */
  readonly sharedSetup?: string;
}

/** Adds the stage's context to an error, and makes it a `Setup` or `Teardown` error in those phases. */
export function attributeToStage(
  error: TestError,
  stage: Omit<Stage, 'limitMs'>,
  locate?: () => Location | undefined,
): TestError {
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

const latestStages: Partial<Record<Stage['phase'], Stage>> = {};

/** Returns a stage that is reused from test to test, because an unchanged stage object is faster to report. */
export function plainStage(phase: Stage['phase'], limitMs: number): Stage {
  if (latestStages[phase]?.limitMs !== limitMs) latestStages[phase] = { phase, limitMs };
  return latestStages[phase];
}
