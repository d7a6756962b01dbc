// `jest.mock` and related functions. As under Jest, mocks also apply to installed packages.

import { isBuiltin } from 'node:module';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { TestError } from '../../../src/errors/test-error.js';
import { isFile } from '../../../src/platform/files.js';
import {
  createModule,
  requireCache,
  requireUnmocked,
  requireUnmockedFrom,
} from '../../../src/platform/node-internals.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { withDefault } from '../../modules/loader/namespaces.js';
import type { Replacement } from '../../modules/loader/registry.js';
import { idOfRequired } from '../../modules/loader/require-hooks.js';
import { virtualTarget } from '../../modules/loader/targets.js';

export class JestMocks {
  /** The factory of each mock, by module id. */
  private readonly factories = new Map<string, () => unknown>();
  private readonly mocked = new Set<string>();
  private made = new Map<string, unknown>();
  private readonly making = new Set<string>();
  /** @param automock Makes a mock that has the shape of a module. */
  constructor(
    private readonly modules: ModuleRunner,

    private readonly manualMocks: Readonly<Record<string, string>>,
    private readonly automock: (actual: unknown) => unknown,
  ) {}

  /** A package's mock in a `__mocks__` folder is used without being asked for. */
  beginFile(importer: string): void {
    for (const [name, path] of Object.entries(this.manualMocks)) {
      const id = isBuiltin(name) ? undefined : (idOfRequired(name, { filename: importer }) ?? name);
      if (id && (isDependency(id) || !isAbsolute(id))) this.replace(id, () => requireUnmocked(path));
    }
  }

  endFile(): void {
    for (const id of [...this.mocked]) this.restore(id);
    this.factories.clear();
    this.made.clear();
  }

  private idOf(specifier: string, importer: string, isVirtual = false): string {
    const id = idOfRequired(specifier, { filename: importer });
    if (id !== undefined) return id;
    const { id: virtual } = virtualTarget(specifier, importer);
    if (isVirtual || this.factories.has(virtual) || this.manualMocks[specifier]) return virtual;
    throw TestError.custom(
      `Cannot find module '${specifier}' from '${relativePath(importer)}'; correct the path, or give { virtual: true }`,
    );
  }

  mock(specifier: string, importer: string, factory?: () => unknown, options?: { virtual?: boolean }): void {
    const id = this.idOf(specifier, importer, options?.virtual);
    this.replace(id, factory ?? this.factories.get(id) ?? (() => this.standIn(specifier, id)));
  }

  /** Mocks a module for `import`. The factory may be async. */
  mockModule(specifier: string, importer: string, factory: () => unknown, options?: { virtual?: boolean }): void {
    const id = this.importedId(specifier, importer, options?.virtual);
    this.replace(id, factory, () => this.instance(id));
  }

  private importedId(specifier: string, importer: string, isVirtual?: boolean): string {
    try {
      return this.modules.targets.resolve(specifier, importer).id;
    } catch {
      return this.idOf(specifier, importer, isVirtual);
    }
  }

  unmock(specifier: string, importer: string): void {
    for (const id of [this.idOf(specifier, importer, true), this.importedId(specifier, importer, true)])
      this.restore(id);
  }

  requireActual(specifier: string, importer: string): unknown {
    return requireUnmockedFrom(this.idOf(specifier, importer), requireCache[importer] ?? createModule(importer));
  }

  requireMock(specifier: string, importer: string): unknown {
    const id = this.idOf(specifier, importer);
    if (!this.factories.has(id)) this.factories.set(id, () => this.standIn(specifier, id));
    return this.instance(id);
  }

  createFromModule(specifier: string, importer: string): unknown {
    return this.automockOf(this.idOf(specifier, importer));
  }

  resetModules(): void {
    this.modules.registry.reset('project', 'packages');
    this.made.clear();
    this.renewReplacements();
  }

  /** Switches to an empty module registry, and returns a function that restores the previous one. */
  isolateModules(): () => void {
    const [restoreModules, { made }] = [this.modules.registry.stash('project', 'packages'), this];
    this.made = new Map(made);
    return () => {
      restoreModules();
      this.made = made;
    };
  }

  private replace(id: string, factory: () => unknown, forImport = (): unknown => withDefault(this.instance(id))): void {
    this.factories.set(id, factory);
    const replacement = (how: string): unknown => (how === 'require' ? this.instance(id) : forImport());
    this.modules.registry.replacements.set(id, Object.assign(replacement, { reachesPackages: true }));
    this.mocked.add(id);
  }

  /** `import` caches the result of each replacement function, so each is swapped for a copy. */
  private renewReplacements(): void {
    const { replacements } = this.modules.registry;
    for (const id of this.mocked) {
      const old = replacements.get(id) as Replacement;
      replacements.set(id, Object.assign(old.bind(undefined), old));
    }
  }

  private restore(id: string): void {
    if (this.mocked.delete(id)) this.modules.registry.replacements.delete(id);
  }

  private instance(id: string): unknown {
    // A manual mock may require the original, and an automock may reach itself through an import cycle.
    if (this.making.has(id)) return requireUnmocked(id);
    if (!this.made.has(id)) {
      this.making.add(id);
      try {
        this.made.set(id, this.factories.get(id)?.());
      } finally {
        this.making.delete(id);
      }
    }
    return this.made.get(id);
  }

  private standIn(specifier: string, id: string): unknown {
    const beside = isAbsolute(id) ? join(dirname(id), '__mocks__', basename(id)) : undefined;
    const manual = this.manualMocks[specifier.replace('node:', '')] ?? (beside && isFile(beside) ? beside : undefined);
    return manual ? requireUnmocked(manual) : this.automockOf(id);
  }

  /** Loads the module in isolation, so that its dependencies do not keep references to the unmocked version. */
  private automockOf(id: string): unknown {
    const restoreModules = this.isolateModules();
    try {
      return this.automock(requireUnmocked(id));
    } finally {
      restoreModules();
    }
  }
}
