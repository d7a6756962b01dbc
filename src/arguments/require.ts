// Validates arguments that users commonly get wrong.
import { TestError } from '../errors/test-error.js';
import { showBriefly } from '../values/show.js';

/** Throws unless `value` is a function. The usual cause is code that was not wrapped in `() => …`. */
export function requireFunction(value: unknown, apiName: string, advice = 'wrap the code in () => …'): void {
  if (typeof value !== 'function') {
    throw TestError.custom(`${apiName} takes a function, but got ${showBriefly(value)}; ${advice}`);
  }
}

export function requireName(name: unknown, apiName: string): void {
  if (typeof name !== 'string' || name === '') {
    throw TestError.custom(
      `${apiName} takes a name first, but got ${showBriefly(name)}; give it a text that is not empty`,
    );
  }
}

/** Returns an error message if `body` is a generator: calling one runs no code, so the test would always pass. */
export function generatorError(body: unknown): string | undefined {
  const isGenerator = (body as { [Symbol.toStringTag]?: string })[Symbol.toStringTag]?.endsWith('GeneratorFunction');
  return isGenerator
    ? 'a test cannot be a generator, because its body would never run; take the * away, and move any `yield` to a fixture'
    : undefined;
}
