// Finds the packages that the project's Jest is made of.

import { configError, resolveThrough } from './reading.js';

const CORE = ['jest', '@jest/core'];
const CIRCUS = [...CORE, 'jest-config', 'jest-circus'];
/** The dependency chain from `jest` to each library, for installs that do not hoist packages. */
const DEPENDENCY_CHAINS = {
  expect: [...CIRCUS, 'jest-snapshot'],
  'jest-snapshot': CIRCUS,
  'jest-each': CIRCUS,
  'jest-mock': [...CIRCUS, 'jest-runtime'],
  '@jest/fake-timers': [...CIRCUS.slice(0, 3), 'jest-environment-node'],
  'jest-cli': ['jest'],
  '@jest/core': ['jest'],
  'jest-config': CORE,
  'jest-runtime': CORE,
  'jest-resolve': CORE,
  '@jest/transform': CORE,
};

export type LibraryName = keyof typeof DEPENDENCY_CHAINS;

export function libraryPath(importer: string, name: LibraryName): string {
  const path = resolveThrough(importer, ...DEPENDENCY_CHAINS[name], name) ?? resolveThrough(importer, name);
  if (path) return path;
  throw configError(`--compat jest takes \`${name}\` from Jest; install it with \`npm install --save-dev jest\``);
}
