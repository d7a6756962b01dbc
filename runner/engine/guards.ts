import { currentExtent } from '../../src/context/extent.js';
import { shared } from '../../src/context/shared.js';
import { TestError } from '../../src/result/test-error.js';

type Undo = () => void;

/** Replaces a method, and gives the way back. If another's replacement lies on top by then, ours stays, passing through. */
function replace<Holder, Key extends keyof Holder>(
  holder: Holder,
  key: Key,
  make: (original: Holder[Key]) => Holder[Key],
): Undo {
  const wasOwn = Object.hasOwn(holder as object, key);
  const original = holder[key];
  const ours = make(original);
  holder[key] = ours;
  return () => {
    if (holder[key] !== ours) return;
    if (wasOwn) holder[key] = original;
    else delete holder[key];
  };
}

/** Makes `process.exit` in a test an error of that test, so that its fixtures are still torn down. */
export function guardExit(): Undo {
  return replace(process, 'exit', (exit) => (code) => {
    const { ledger } = currentExtent();
    if (!ledger) return exit.call(process, code);
    const error = TestError.custom(`process.exit(${code ?? ''}) was called; code under test must not end the process`);
    ledger.raise(error);
    throw error;
  });
}

/** Ends the innermost step that waits with no time limit once nothing is left that could wake it. */
export function guardStalls(): Undo {
  const endInnermost = (): void => {
    const stall = [...shared.unlimitedWaits].at(-1);
    if (stall) shared.time.setImmediate(stall);
  };
  process.on('beforeExit', endInnermost);
  return () => process.off('beforeExit', endInnermost);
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
    undos = [guardExit(), guardStalls(), guardOutput(process.stdout), guardOutput(process.stderr)];
  try {
    return await action();
  } finally {
    if (--guardedRuns === 0) for (const undo of undos) undo();
  }
}
