import { dirname, join } from 'node:path';
import type { Packages } from '../../modules/loader/packages.js';
import { readManifest } from '../../modules/resolver/format.js';
import { configError, resolveThrough } from '../config/reading.js';

/** The name that they are loaded under, which keeps the tests' mocks away from them. */
export const LIBRARY_USER = 'decotest-compat.js';

const CIRCUS = ['jest', '@jest/core', 'jest-config', 'jest-circus'];
/** The way from `jest` to each, for an install that does not lift them to the top. */
const WAYS = {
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

  pathOf(name: keyof typeof WAYS): string {
    const path =
      this.paths.get(name) ?? resolveThrough(this.importer, ...WAYS[name], name) ?? resolveThrough(this.importer, name);
    if (!path)
      throw configError(`--compat jest takes \`${name}\` from Jest; install it with \`npm install --save-dev jest\``);
    this.paths.set(name, path);
    return path;
  }

  get<T>(name: keyof typeof WAYS): T {
    const path = this.pathOf(name);
    return this.packages.requireSelfContained(path, join(dirname(path), LIBRARY_USER)) as T;
  }

  get major(): number {
    const manifest = resolveThrough(this.pathOf('expect'), 'expect/package.json');
    return Number.parseInt(String(manifest && readManifest(manifest).version), 10);
  }
}
