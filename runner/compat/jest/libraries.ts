import { dirname, join } from 'node:path';
import type { Packages } from '../../modules/loader/packages.js';
import { type LibraryName, libraryPath } from '../config/jest-libraries.js';

/** The importer name under which Jest's libraries are loaded, so that the tests' mocks do not apply to them. */
export const LIBRARY_IMPORTER = 'decotest-compat.js';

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
