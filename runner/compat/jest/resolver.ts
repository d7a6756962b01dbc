// Finds modules with Jest's own resolver.

import { isBuiltin } from 'node:module';
import { basename } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { importsDecotest } from '../../../src/source/test-files.js';
import type { Plugin, Plugins } from '../../modules/compiler/plugin.js';
import { needsCompiler } from '../../modules/resolver/format.js';
import type { CompatRunner } from '../../worker/collection/compat.js';
import type { ProjectConfig } from '../config/open-jest.js';
import { type Raw, stringsOf } from '../config/reading.js';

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
    const usual = major < 28 ? [] : environment.name === 'jsdom' ? ['browser'] : ['node', 'node-addons'];
    const own = stringsOf(environment.options.customExportConditions ?? usual);
    this.conditions = {
      require: [...new Set(['require', ...(major >= 30 ? ['node'] : []), 'default', ...own])],
      import: [...new Set(['import', 'default', ...own])],
    };
  }

  /** Returns undefined for a built-in module, and throws Jest's error if there is no such module. */
  resolve(specifier: string, importer: string, kind: Kind): string | undefined {
    const options = { conditions: this.conditions[kind] };
    if (!isBuiltin(specifier)) return this.resolver.resolveModule(importer, specifier, options);
    return this.resolver.resolveStubModuleName(importer, specifier, options) ?? undefined;
  }
}

/** Applies Jest's resolver to the project's files and the packages that they load, but not to the runner's libraries. */
export function resolverPlugin(resolver: JestResolver, plugins: Plugins, usesModules: boolean): Plugin {
  const found = new Set<string>();
  let isResolving = false;
  /** Jest could not run these files at all, so decotest's own rules, such as tsconfig's `paths`, apply to them too. */
  const isNative = (file: string): boolean =>
    !plugins.first('formatOf', file) && isFile(file) && (needsCompiler(file) || importsDecotest(readSource(file)));
  return {
    name: 'jest-resolver',
    locate(specifier, importer, kind) {
      // The runner finds its libraries from package.json, and a custom resolver has imports of its own.
      const isForRunner = isResolving || isOwnFile(importer) || basename(importer) === 'package.json';
      if (isForRunner || (isDependency(importer) && !found.has(importer)) || /^(decotest(\/|$)|data:)/.test(specifier))
        return undefined;
      // Node asks again with the path that it was given, and `moduleNameMapper` must not apply twice.
      if (found.has(specifier)) return specifier;
      isResolving = true;
      try {
        const file = resolver.resolve(specifier, importer, usesModules ? kind : 'require');
        if (!file || isBuiltin(file)) return file && `node:${file.replace('node:', '')}`;
        found.add(file);
        return file;
      } catch (thrown) {
        if (isNative(importer)) return undefined;
        throw thrown;
      } finally {
        isResolving = false;
      }
    },
  };
}
