// Tracks a thrown check failure. If decotest never catches it, other code has swallowed it, which raises a doubt.
import { currentContext } from '../context/async-context.js';
import { isFailure } from '../errors/error-kind.js';
import { toTestError } from '../errors/from-thrown.js';
import { isTestError, type TestError } from '../errors/test-error.js';

export function throwFailure(error: TestError): never {
  if (isFailure(error.kind)) {
    error.isInFlight = true;
    currentContext().owner?.raiseDoubt({
      code: 'caught-failure',
      message: `a failed check was thrown, and other code caught it: ${error.message.split('\n', 1)[0]}`,
      fix: 'in a callback, write a bare check(…).satisfies(…), which no catch can hide; to test that a check fails, use throws() or checkThrows()',
      origin: error.origin,
      isCleared: () => !error.isInFlight,
    });
  }
  throw error;
}

/** Records that decotest has caught a thrown value, so that it does not count as swallowed. */
export function markCaught(thrown: unknown): void {
  if (isTestError(thrown) && thrown.isInFlight) thrown.isInFlight = false;
}

export function caught(thrown: unknown, fallbackStack?: Error): TestError {
  markCaught(thrown);
  return toTestError(thrown, fallbackStack);
}
