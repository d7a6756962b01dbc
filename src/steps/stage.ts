import { HEADLINES } from '../errors/error-kind.js';
import { ErrorKind, type TestError } from '../errors/test-error.js';
import type { Location } from '../source/location.js';

/** What a piece of user code is for. A supervisor is told before it runs, to know whom to blame if it never returns. */
export interface Stage {
  /** A worker also loads files, and lingers after its last test. */
  readonly phase: 'setup' | 'body' | 'teardown' | 'load' | 'drain';
  readonly limitMs: number;
  readonly context?: readonly string[];
  readonly fixture?: string;
  /** Names a setup that several tests share, so that one which ends its process is not tried again. */
  readonly sharedSetup?: string;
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

const latestStages: Partial<Record<Stage['phase'], Stage>> = {};

/** The same object for one test after another, which makes it quick to report. */
export function plainStage(phase: Stage['phase'], limitMs: number): Stage {
  if (latestStages[phase]?.limitMs !== limitMs) latestStages[phase] = { phase, limitMs };
  return latestStages[phase];
}
