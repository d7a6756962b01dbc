// Who has imported whom in this worker. An installed package is one node, named by its folder.

import { join } from 'node:path';
import { readIfPresent } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency, packageFolderOf } from '../../../src/source/location.js';
import { groupBy } from '../../../src/values/group-by.js';

export function nodeOf(file: string): string {
  return packageFolderOf(file) ?? file;
}

function nameOf(folder: string): string {
  return folder.replace(/^.*[\\/]node_modules[\\/]/, '').replace('\\', '/');
}

function dependenciesOf(folder: string): string[] {
  try {
    const { dependencies, peerDependencies, optionalDependencies } = JSON.parse(
      readIfPresent(join(folder, 'package.json')) ?? '{}',
    );
    return Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies });
  } catch {
    return [];
  }
}

export class ModuleGraph {
  private readonly imports = new Map<string, Set<string>>();
  private readonly files = new Set<string>();

  add(file: string, importer?: string): void {
    if (!isOwnFile(file)) this.files.add(file);
    if (importer) this.link(nodeOf(importer), nodeOf(file));
  }

  has(file: string): boolean {
    return this.files.has(file);
  }

  /** The folders of the packages that have loaded, each with the key of its input.  */
  packages(): ReadonlyMap<string, string> {
    const keys = new Map<string, string>();
    const byFolder = groupBy([...this.files].filter(isDependency), nodeOf);
    const byName = groupBy([...byFolder.keys()], nameOf);
    for (const [folder, files] of byFolder) {
      const names = files.map((file) => file.slice(folder.length + 1).replaceAll('\\', '/'));
      keys.set(folder, `package:${[folder, ...new Set(['package.json', ...names.sort()])].join('\0')}`);
      // Node does not say what a package imports, so its manifest is asked.
      for (const name of dependenciesOf(folder)) for (const other of byName.get(name) ?? []) this.link(folder, other);
    }
    return keys;
  }

  /** These nodes, and all that they import, however indirectly. */
  reachedFrom(nodes: Iterable<string>, isFollowed: (node: string) => boolean): Set<string> {
    const reached = new Set(nodes);
    for (const node of reached)
      if (isFollowed(node)) for (const imported of this.imports.get(node) ?? []) reached.add(imported);
    return reached;
  }

  private link(from: string, to: string): void {
    this.imports.set(from, (this.imports.get(from) ?? new Set<string>()).add(to));
  }
}
