// Refuses the wrong arguments that users commonly pass.
import { TestError } from '../errors/test-error.js';
import { showBriefly } from '../values/show.js';

/** Refuses what is not a function, the usual cause being code that ran where it should have been wrapped. */
export function requireFunction(value: unknown, taker: string, advice = 'wrap the code in () => …'): void {
  if (typeof value !== 'function') {
    throw TestError.custom(`${taker} takes a function, but got ${showBriefly(value)}; ${advice}`);
  }
}

export function requireName(name: unknown, taker: string): void {
  if (typeof name !== 'string' || name === '') {
    throw TestError.custom(
      `${taker} takes a name first, but got ${showBriefly(name)}; give it a text that is not empty`,
    );
  }
}

/** Calling a generator runs none of its code, so as a test it would pass whatever it says. */
export function generatorMistake(body: unknown): string | undefined {
  const isGenerator = (body as { [Symbol.toStringTag]?: string })[Symbol.toStringTag]?.endsWith('GeneratorFunction');
  return isGenerator
    ? 'a test cannot be a generator, because its body would never run; take the * away, and move any `yield` to a fixture'
    : undefined;
}
