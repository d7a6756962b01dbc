import { currentContext } from '../../../src/context/async-context.js';
import { realTime } from '../../../src/platform/real-time.js';
import { replace, type Undo } from '../../../src/values/replace.js';
import { guardExit } from '../exit-guard.js';
import { guardProcessEvents } from '../process-events.js';

function guardOutput(stream: NodeJS.WriteStream): Undo {
  return replace(stream, 'write', (write) => (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
    const { captureOutput } = currentContext();
    if (!captureOutput?.(typeof chunk === 'string' ? chunk : Buffer.from(chunk).toString())) {
      return Reflect.apply(write, stream, [chunk, ...rest]);
    }
    const written = rest.at(-1);
    if (typeof written === 'function') realTime.setImmediate(() => written());
    return true;
  });
}

let guardedRuns = 0;

let undos: Undo[] = [];

/** Runs `action` with guards on exit, uncaught errors and output. They affect only tests, and end with the last run. */
export async function guarded<T>(action: () => Promise<T>): Promise<T> {
  if (guardedRuns++ === 0)
    undos = [guardExit(), guardProcessEvents(), guardOutput(process.stdout), guardOutput(process.stderr)];
  try {
    return await action();
  } finally {
    if (--guardedRuns === 0) for (const undo of undos) undo();
  }
}
