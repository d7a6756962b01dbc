import { currentContext } from '../../src/context/async-context.js';
import { TestError } from '../../src/errors/test-error.js';
import { replace, type Undo } from '../../src/values/replace.js';

/** Makes `process.exit` in a test an error of that test, so that its fixtures are still torn down. */
export function guardExit(): Undo {
  return replace(process, 'exit', (exit) => (code) => {
    const { owner } = currentContext();
    if (!owner) return exit.call(process, code);
    const error = TestError.custom(`process.exit(${code ?? ''}) was called; code under test must not end the process`);
    owner.raise(error);
    throw error;
  });
}
