// Vitest and Jest reload every package for each file, while decotest keeps them. That matters only if a package
// declares a hook while it loads, as Testing Library does, or loads a module that is mocked.
// Such modules, and all that have loaded them, are evaluated again.

import { join } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { type CjsModule, requireCache } from '../../../src/platform/node-internals.js';
import { isDependency, packageFolderOf } from '../../../src/source/location.js';
import { captureCallers, toPath } from '../../../src/source/stack.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { readManifest } from '../../modules/resolver/format.js';
import { PackagePatches } from './package-patches.js';

export class PackageInstances {
  /** The files whose instance is to last only as long as this test file. */
  private readonly shortLived = new Set<string>();
  private readonly setAside = new Map<string, CjsModule>();
  /** By package folder, whether decotest evaluates that ES module package again for each test file. */
  private readonly inlined = new Map<string | undefined, boolean>();
  private readonly patches: PackagePatches;

  /** @param peer The runner's package. A package with this peer dependency must get decotest's version of it. */
  constructor(
    private readonly modules: ModuleRunner,
    peer: string,
  ) {
    this.patches = new PackagePatches(modules.loader.plugins);
    const inline = (file: string): boolean => {
      const folder = packageFolderOf(file);
      if (!folder || modules.loader.compiler.formats.of(file) !== 'module') return false;
      if (!this.inlined.has(folder)) {
        const manifest = join(folder, 'package.json');
        const { name, peerDependencies = {} } = isFile(manifest) ? readManifest(manifest) : {};
        const hasPeer = Object.hasOwn(peerDependencies as object, peer);
        this.inlined.set(folder, hasPeer && !String(name).startsWith('@vitest/'));
      }
      return this.inlined.get(folder) as boolean;
    };
    modules.loader.plugins.add({ name: 'package-instances', inline });
  }

  /** Called by each of the runner's functions whose effect ends with the file. */
  noteCaller(): void {
    if (!this.modules.packages.isLoading) return;
    const file = captureCallers(30)
      .map(({ file }) => toPath(file))
      .findLast((file) => !isOwnFile(file));
    if (!file || !isDependency(file)) return;
    if (requireCache[file]) this.shortLived.add(file);
    else this.inlined.set(packageFolderOf(file), true);
  }

  noteShortLived(file: string): void {
    this.shortLived.add(file);
  }

  /** Evicts these files and their installed dependents from `require.cache` until the test file ends. */
  reload(files: Iterable<string>): void {
    const stale = dependentsOf(files);
    const tainted = this.shortLived.size > 0 ? dependentsOf(this.shortLived) : undefined;
    for (const file of stale) {
      const module = requireCache[file];
      if (module && !this.setAside.has(file) && !tainted?.has(file)) this.setAside.set(file, module);
      delete requireCache[file];
    }
  }

  endFile(): void {
    const { shortLived, setAside, inlined } = this;
    this.patches.undoAll();
    const stale =
      shortLived.size + setAside.size > 0 ? dependentsOf([...shortLived, ...setAside.keys()]) : new Set<string>();
    for (const file of stale) delete requireCache[file];
    for (const [file, module] of setAside) requireCache[file] = module;
    if (stale.size > 0 || [...inlined.values()].includes(true))
      this.modules.registry.forget((file) => stale.has(file) || inlined.get(packageFolderOf(file)) === true);
    shortLived.clear();
    setAside.clear();
  }
}

/** These files, and the installed ones that have required one of them, however indirectly. */
export function dependentsOf(files: Iterable<string>): Set<string> {
  const found = new Set(files);
  if (found.size === 0) return found;
  const parents = new Map<string, string[]>();
  for (const [file, module] of Object.entries(requireCache)) {
    if (!module?.children?.length || !isDependency(file) || isOwnFile(file)) continue;
    for (const { filename } of module.children) {
      if (!parents.has(filename)) parents.set(filename, []);
      parents.get(filename)?.push(file);
    }
  }
  for (const file of found) for (const parent of parents.get(file) ?? []) found.add(parent);
  return found;
}
