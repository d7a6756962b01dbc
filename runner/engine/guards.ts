import { currentExtent } from '../../src/context/async-context.js';
import { shared } from '../../src/context/shared.js';
import { TestError } from '../../src/errors/test-error.js';
import { guardProcessEvents } from './process-events.js';
import { replace, type Undo } from './replace.js';

/** Makes `process.exit` in a test an error of that test, so that its fixtures are still torn down. */
export function guardExit(): Undo {
  return replace(process, 'exit', (exit) => (code) => {
    const { owner } = currentExtent();
    if (!owner) return exit.call(process, code);
    const error = TestError.custom(`process.exit(${code ?? ''}) was called; code under test must not end the process`);
    owner.raise(error);
    throw error;
  });
}

function guardOutput(stream: NodeJS.WriteStream): Undo {
  return replace(stream, 'write', (write) => (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const { captureOutput } = currentExtent();
    if (!captureOutput?.(typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString())) {
      return Reflect.apply(write, stream, [chunk, ...rest]);
    }
    const written = rest.at(-1);
    if (typeof written === 'function') shared.time.setImmediate(() => written());
    return true;
  });
}

let guardedRuns = 0;
let undos: Undo[] = [];

/** Runs tests in the caller's process. The guards touch only code inside a test, and go when the last run ends. */
export async function guarded<T>(action: () => Promise<T>): Promise<T> {
  if (guardedRuns++ === 0)
    undos = [guardExit(), guardProcessEvents(), guardOutput(process.stdout), guardOutput(process.stderr)];
  try {
    return await action();
  } finally {
    if (--guardedRuns === 0) for (const undo of undos) undo();
  }
}
