// Vitest and Jest give each file fresh instances of the installed packages, while a worker keeps them. So a test that
// fails with packages that earlier files have used is rerun in a new worker, whose result counts.

import { isOwnFile } from '../../src/platform/installation.js';
import { packageFolderOf } from '../../src/source/location.js';
import type { Registry } from '../modules/loader/registry.js';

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

  /** Returns whether earlier files have loaded any package that the next file could share. */
  beginFile(): boolean {
    for (const name of this.current) this.earlier.add(name);
    this.current.clear();
    return this.earlier.size > 0;
  }

  /** The packages that both this file and an earlier one have imported. */
  get shared(): string[] {
    return [...this.current].filter((name) => this.earlier.has(name));
  }
}
