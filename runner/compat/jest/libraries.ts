import { dirname, join } from 'node:path';
import type { Packages } from '../../modules/loader/packages.js';
import { configError, resolveThrough } from '../config/reading.js';

/** The importer name under which Jest's libraries are loaded, so that the tests' mocks do not apply to them. */
export const LIBRARY_IMPORTER = 'decotest-compat.js';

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

export class Libraries {
  private readonly paths = new Map<string, string>();

  constructor(
    private readonly importer: string,
    private readonly packages: Packages,
  ) {}

  pathOf(name: LibraryName): string {
    const path = this.paths.get(name) ?? libraryPath(this.importer, name);
    this.paths.set(name, path);
    return path;
  }

  get<T>(name: LibraryName): T {
    const path = this.pathOf(name);
    return this.packages.requireSelfContained(path, join(dirname(path), LIBRARY_IMPORTER)) as T;
  }
}
