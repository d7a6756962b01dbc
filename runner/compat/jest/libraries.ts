import { createRequire } from 'node:module';
import type { Packages } from '../../modules/loader/packages.js';
import { readManifest } from '../../modules/resolver/format.js';
import { configError, resolveThrough } from '../config/reading.js';

const CIRCUS = ['jest', '@jest/core', 'jest-config', 'jest-circus'];
/** The dependency chain from `jest` to each library, for installs that do not hoist packages. */
const DEPENDENCY_CHAINS = {
  expect: [...CIRCUS, 'jest-snapshot'],
  'jest-snapshot': CIRCUS,
  'jest-each': CIRCUS,
  'jest-mock': [...CIRCUS, 'jest-runtime'],
  '@jest/fake-timers': [...CIRCUS.slice(0, 3), 'jest-environment-node'],
};

export class Libraries {
  private readonly paths = new Map<string, string>();

  constructor(
    private readonly importer: string,
    private readonly packages: Packages,
  ) {}

  pathOf(name: keyof typeof DEPENDENCY_CHAINS): string {
    const path =
      this.paths.get(name) ??
      resolveThrough(this.importer, ...DEPENDENCY_CHAINS[name], name) ??
      resolveThrough(this.importer, name);
    if (!path)
      throw configError(`--compat jest takes \`${name}\` from Jest; install it with \`npm install --save-dev jest\``);
    this.paths.set(name, path);
    return path;
  }

  get<T>(name: keyof typeof DEPENDENCY_CHAINS): T {
    return this.packages.requireSelfContained(this.pathOf(name)) as T;
  }

  dependencyOf<T>(name: keyof typeof DEPENDENCY_CHAINS, dependency: string): T {
    return this.packages.requireSelfContained(createRequire(this.pathOf(name)).resolve(dependency)) as T;
  }

  get major(): number {
    const manifest = resolveThrough(this.pathOf('expect'), 'expect/package.json');
    return Number.parseInt(String(manifest && readManifest(manifest).version), 10);
  }
}
