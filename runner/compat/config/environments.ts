// The environment names of Vitest and Jest, as written in their config or in a test file's comment.

import { readIfPresent } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { describeThrown } from '../../../src/values/show.js';
import type { CompatName, EnvironmentName } from '../../config/defaults.js';
import { UsageError } from '../../config/usage-error.js';

const OFFICIAL =
  /^((.*[\\/])?jest-environment-(node|jsdom)([\\/].*)?|node|jsdom|happy-dom|jest-fixed-jsdom|@happy-dom\/jest-environment)$/;

export function knownEnvironment(given: string): { name: EnvironmentName; isExact: boolean } {
  const isExact = OFFICIAL.test(given);
  if (/happy-dom/.test(given)) return { name: 'happy-dom', isExact };
  return { name: /dom/i.test(given.replace(/.*[\\/](?=jest-env)/, '')) ? 'jsdom' : 'node', isExact };
}

export function commentedEnvironment(runner: CompatName, path: string): { name?: string; options?: object } {
  const whole = readIfPresent(path) ?? '';
  // Jest reads only the comment that opens the file.
  const text = runner === 'jest' ? (/^\s*\/\*[\s\S]*?\*\//.exec(whole)?.[0] ?? '') : whole;
  const options = /@(?:vitest|jest)-environment-options\s+(\{.*\})/.exec(text)?.[1];
  try {
    return {
      name: /@(?:vitest|jest)-environment\s+([^\s*]+)/.exec(text)?.[1],
      options: options && JSON.parse(options),
    };
  } catch (thrown) {
    throw new UsageError(
      `the environment's options in ${relativePath(path)} are not valid JSON: ${describeThrown(thrown)}`,
    );
  }
}
