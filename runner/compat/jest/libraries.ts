import { createRequire } from 'node:module';
import type { Packages } from '../../modules/loader/packages.js';
import { type LibraryName, libraryPath } from '../config/jest-libraries.js';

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
    return this.packages.requireSelfContained(this.pathOf(name)) as T;
  }

  dependencyOf<T>(name: LibraryName, dependency: string): T {
    return this.packages.requireSelfContained(createRequire(this.pathOf(name)).resolve(dependency)) as T;
  }
}
