// Finds modules with Jest's own resolver, in a worker or in the tool process.

import { isBuiltin } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { foldersUpFrom } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';
import { isPath } from '../../modules/resolver/resolve.js';
import type { CompatRunner } from '../../worker/collection/compat.js';
import type { ProjectConfig } from './open-jest.js';
import { type Raw, stringsOf } from './reading.js';

/** The files of the modules and packages that Jest's haste map knows by name. */
export interface HasteNames {
  readonly modules: Record<string, string>;
  readonly packages: Record<string, string>;
}

export interface Resolution {
  readonly major: number;
  readonly haste: HasteNames;
  readonly mapper: ProjectConfig['moduleNameMapper'];
  /** The other options of Jest's `Resolver`. */
  readonly options: Raw;
}

interface Resolver {
  resolveModule(from: string, name: string, options: object): string;
  resolveStubModuleName(from: string, name: string, options: object): string | null;
}

export type ResolverLibrary = { default: new (moduleMap: object, options: object) => Resolver };

type Kind = 'import' | 'require';

export function resolutionOf(
  config: ProjectConfig,
  major: number,
  haste: HasteNames = { modules: {}, packages: {} },
): Resolution {
  const { moduleDirectories, modulePaths, resolver, rootDir } = config;
  const { defaultPlatform, platforms } = config.haste;
  const extensions = config.moduleFileExtensions.map((extension) => `.${extension}`);
  const options = { defaultPlatform, extensions, moduleDirectories, modulePaths, platforms, resolver, rootDir };
  return { major, haste, mapper: config.moduleNameMapper, options };
}

export class JestResolver {
  private readonly resolver: Resolver;
  private readonly conditions: Record<Kind, string[]>;
  private readonly options: Raw;

  constructor(
    library: ResolverLibrary,
    { major, haste, mapper, options }: Resolution,
    environment: CompatRunner['environment'],
  ) {
    const lookUp = (names: Record<string, string>) => (name: string) =>
      Object.hasOwn(names, name) ? names[name] : null;
    const moduleMap = { getModule: lookUp(haste.modules), getPackage: lookUp(haste.packages), getMockModule() {} };
    const moduleNameMapper = mapper.map(([pattern, moduleName]) => ({ regex: new RegExp(pattern), moduleName }));
    this.resolver = new library.default(moduleMap, { ...options, moduleNameMapper });
    this.options = options;
    const usual = major < 28 ? [] : environment.name === 'jsdom' ? ['browser'] : ['node', 'node-addons'];
    const own = stringsOf(environment.options.customExportConditions ?? usual);
    this.conditions = {
      require: [...new Set(['require', ...(major >= 30 ? ['node'] : []), 'default', ...own])],
      import: [...new Set(['import', 'default', ...own])],
    };
  }

  /** The paths at which Jest would look for a module of the project, in order. */
  *candidates(specifier: string, importer: string, found: string | undefined): Generator<string> {
    const { modulePaths, moduleDirectories, extensions } = this.options;
    const roots = isPath(specifier)
      ? [dirname(importer)]
      : [...foldersUpFrom(dirname(importer))]
          .flatMap((folder) => stringsOf(moduleDirectories).map((name) => resolve(folder, name)))
          .concat(stringsOf(modulePaths))
          .filter((folder) => basename(folder) !== 'node_modules');
    const mapped = found && !isDependency(found) ? [found.replace(/([\\/]index)?\.\w+$/, '')] : [];
    for (const base of new Set([...roots.map((root) => resolve(root, specifier)), ...mapped])) {
      yield base;
      for (const stem of [base, join(base, 'index')]) yield* stringsOf(extensions).map((ending) => stem + ending);
    }
  }

  /** Returns undefined for a built-in module, and throws Jest's error if there is no such module. */
  resolve(specifier: string, importer: string, kind: Kind): string | undefined {
    const options = { conditions: this.conditions[kind] };
    if (!isBuiltin(specifier)) return this.resolver.resolveModule(importer, specifier, options);
    return this.resolver.resolveStubModuleName(importer, specifier, options) ?? undefined;
  }
}
