// Vitest and Jest give each file its own instances of the installed packages, and a worker keeps them. So where a test
// fails on packages that earlier files have had, a new worker has the last word.
import { isOwnFile } from '../../src/platform/installation.js';
import type { Registry } from '../modules/loader/registry.js';
import { packageFolderOf } from '../modules/loader/targets.js';

export class SharedPackages {
  private readonly earlier = new Set<string>();
  private readonly current = new Set<string>();

  constructor(registry: Registry) {
    registry.onPackage = (file) => {
      const name = packageFolderOf(file)
        ?.replace(/.*node_modules./, '')
        .replaceAll('\\', '/');
      if (name && name !== 'vitest' && !isOwnFile(file)) this.current.add(name);
    };
  }

  /** Gives whether the file could come to share any. */
  beginFile(): boolean {
    for (const name of this.current) this.earlier.add(name);
    this.current.clear();
    return this.earlier.size > 0;
  }

  /** Those that the file has imported so far, and an earlier one too. */
  get shared(): string[] {
    return [...this.current].filter((name) => this.earlier.has(name));
  }
}
