// Decides which installed files decotest evaluates itself, so that each test file can have new instances of them.
// The runner's own packages, such as Jest's `expect` and jsdom, are kept out of `require.cache`: a test that requires one
// of their dependencies gets its own instance, and its mocks do not reach them.

import { isOwnFile } from '../../../src/platform/installation.js';
import { type CjsModule, requireCache } from '../../../src/platform/node-internals.js';
import { isDependency, packageFolderOf } from '../../../src/source/location.js';

/** Each instance of this polyfill registers with all earlier ones for good, and it has no other state that could leak. */
const POLYFILL = /[\\/]reflect-metadata$/;

export class FreshPackages {
  isOn = false;
  private isShared: (folder: string) => boolean = () => false;
  /** Node's `--require` has loaded these, before decotest. */
  private readonly preloaded = new Set(Object.keys(requireCache));
  private readonly verdicts = new Map<string, boolean>();
  /** The runner's modules by path. One that is still loading is undefined here, and is in `require.cache`. */
  private readonly runners = new Map<string, CjsModule | undefined>();

  /**
   * Takes all installed modules that have loaded so far for the runner's.
   * @param isShared Whether the tests must get the runner's instance of the package in this folder.
   */
  turnOn(isShared: (folder: string) => boolean): void {
    Object.assign(this, { isOn: true, isShared });
    for (const [file, module] of Object.entries(requireCache)) {
      if (!this.includes(file)) continue;
      this.runners.set(file, module);
      delete requireCache[file];
    }
  }

  get runnersFiles(): Iterable<string> {
    return this.runners.keys();
  }

  /** A native addon cannot be loaded twice, and so is never included. */
  includes(file: string): boolean {
    if (!this.isOn) return false;
    let verdict = this.verdicts.get(file);
    if (verdict === undefined) {
      const folder = packageFolderOf(file);
      const isSingle = file.endsWith('.node') || isOwnFile(file) || this.preloaded.has(file);
      verdict = folder !== undefined && !isSingle && !POLYFILL.test(folder) && !this.isShared(folder);
      this.verdicts.set(file, verdict);
    }
    return verdict;
  }

  /** Whether the module is decotest's, a shared package's, or one that those have required. */
  isRunners(module: CjsModule): boolean {
    const { filename } = module;
    if (!this.isOn) return false;
    if (this.runners.has(filename)) return (this.runners.get(filename) ?? requireCache[filename]) === module;
    return isOwnFile(filename) || (isDependency(filename) && !this.includes(filename));
  }

  /** @param load Has Node load the file. */
  requireForRunner(file: string, load: () => unknown): unknown {
    const { runners } = this;
    if (!this.includes(file)) return load();
    if (runners.has(file)) return (runners.get(file) ?? requireCache[file])?.exports;
    const tests = requireCache[file];
    delete requireCache[file];
    runners.set(file, undefined);
    try {
      return load();
    } finally {
      if (requireCache[file]) runners.set(file, requireCache[file]);
      else runners.delete(file);
      if (tests) requireCache[file] = tests;
      else delete requireCache[file];
    }
  }
}
