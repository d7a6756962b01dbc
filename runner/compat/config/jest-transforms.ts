// Has Jest's transformers compile some files and all that they import. This runs in the tool process.

import { readdirSync, readFileSync } from 'node:fs';
import { dirname, extname, isAbsolute, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { readIfPresent } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';
import type { Inputs } from '../../modules/inputs/inputs.js';
import { type JestTransformOptions, TransformRules } from '../../modules/plugins/jest-transform.js';
import type { ModuleRequest, ToolModule } from '../../modules/plugins/module-store.js';
import type { Observer } from '../../tool/observer.js';
import { knownEnvironment } from './environments.js';
import { JestResolver, type ResolverLibrary, resolutionOf } from './jest-resolver.js';
import { jestLibrary, jestMajor, openJest, type ProjectConfig } from './open-jest.js';
import { objectOf } from './reading.js';

export type JestCrawlRequest = JestTransformOptions & ModuleRequest;

interface Transformed {
  readonly code: string;
  readonly sourceMapPath: string | null;
}

interface Transformer {
  transformSource(file: string, source: string, options: object): Transformed;
  transformSourceAsync(file: string, source: string, options: object): Promise<Transformed>;
}

type Library = { createScriptTransformer(config: ProjectConfig): Promise<Transformer> };

/** Finds the likely imports, to compile them ahead. A file that this misses is compiled when it is loaded. */
const SPECIFIER = /\b(?:require|requireActual|import|from|mock|doMock)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;
const MAP_COMMENT = /^\/\/[#@] sourceMappingURL=.*$/gm;

function mapAt(path: string | null): string | undefined {
  const map = JSON.parse((path && readIfPresent(path)) || '{}');
  if (!map.mappings) return undefined;
  const sources = [map.sources ?? []].flat().map(() => '');
  return JSON.stringify({
    version: 3,
    names: map.names ?? [],
    sources: sources.length > 0 ? sources : [''],
    mappings: map.mappings,
  });
}

class Crawler {
  readonly modules: Record<string, ToolModule> = {};
  private readonly rules: TransformRules;
  private readonly resolver: JestResolver;
  private readonly transformers = new Map<boolean, Promise<Transformer>>();

  constructor(
    private readonly request: JestCrawlRequest,
    private readonly config: ProjectConfig,
    private readonly observer: Observer,
  ) {
    const { testEnvironment, testEnvironmentOptions } = config;
    this.rules = new TransformRules(request);
    this.resolver = new JestResolver(jestLibrary<ResolverLibrary>('jest-resolve'), resolutionOf(config, jestMajor()), {
      name: knownEnvironment(testEnvironment).name,
      options: objectOf(testEnvironmentOptions),
    });
  }

  async run(): Promise<void> {
    const { ids, known, isUnforeseen } = this.request;
    const done = new Set(known);
    // Code that computes a path tends to load a whole folder, and starting Jest for each file would take seconds.
    const neighbours = isUnforeseen ? this.observer.ignoring(() => ids.flatMap((id) => this.filesBeside(id))) : [];
    const pending = new Set([...ids, ...neighbours]);
    for (const file of pending) {
      if (done.has(file) || !this.observer.ignoring(() => this.rules.formatOf(file))) continue;
      const module = await this.compile(file);
      this.modules[file] = module;
      for (const imported of Object.values(module.imports)) pending.add(imported);
    }
  }

  private filesBeside(file: string): string[] {
    const names = isDependency(file) ? [] : readdirSync(dirname(file));
    return names
      .filter((name) => extname(name) === extname(file) && !name.endsWith('.d.ts'))
      .map((name) => join(dirname(file), name));
  }

  /**
   * Only ts-jest gets Jest's own cache, which saves checking the types of files that an edit cannot affect.
   * Other transformers' keys leave out what they read, such as a Babel macro or plug-in.
   */
  private transformerOf(file: string): Promise<Transformer> {
    const { config, request, transformers } = this;
    const [, path = ''] = config.transform.find(([pattern]) => new RegExp(pattern).test(file)) ?? [];
    const cache = request.usesCache && config.cache === true && /[\\/]ts-jest[\\/]/.test(path);
    const made =
      transformers.get(cache) ?? jestLibrary<Library>('@jest/transform').createScriptTransformer({ ...config, cache });
    transformers.set(cache, made);
    return made;
  }

  private async transform(file: string, source: string): Promise<Transformed> {
    const isModule = this.observer.ignoring(() => this.rules.formatOf(file)) === 'module';
    const transformer = await this.transformerOf(file);
    const options = {
      instrument: false,
      supportsDynamicImport: this.request.moduleExtensions !== undefined,
      supportsExportNamespaceFrom: isModule,
      supportsStaticESM: isModule,
      supportsTopLevelAwait: isModule,
    };
    const read: Inputs = {};
    try {
      return await this.observer.about(file, read, () =>
        transformer[isModule ? 'transformSourceAsync' : 'transformSource'](file, source.replace(/^#!.*/, ''), options),
      );
    } finally {
      // A transformer keeps what it has read for later files, so any file that it looks at may affect them all.
      for (const [key, state] of Object.entries(read)) {
        const path = key.slice(key.indexOf(':') + 1);
        if (path !== file) this.observer.note(state === 'file' ? 'file' : 'stat', path);
      }
    }
  }

  private async compile(file: string): Promise<ToolModule> {
    const inputs: Inputs = {};
    const source = this.observer.about(file, inputs, () => {
      this.observer.note('file', file);
      return readFileSync(file, 'utf8');
    });
    try {
      const { code, sourceMapPath } = await this.transform(file, source);
      const output = { code: code.replace(MAP_COMMENT, ''), map: mapAt(sourceMapPath) };
      return { id: file, inputs, output, imports: this.observer.ignoring(() => this.importsOf(file, output.code)) };
    } catch (thrown) {
      const { message = String(thrown), loc } = Object(thrown) as Partial<Error> & { loc?: Record<string, number> };
      const error = { message: stripVTControlCharacters(message).trim(), line: loc?.line, column: loc?.column };
      return { id: file, inputs, imports: {}, error };
    }
  }

  private importsOf(file: string, code: string): Record<string, string> {
    const kind = this.rules.formatOf(file) === 'module' ? 'import' : 'require';
    const entries = Array.from(code.matchAll(SPECIFIER)).flatMap(([, , specifier = '']) => {
      try {
        const path = this.resolver.resolve(specifier, file, kind);
        return path && isAbsolute(path) ? [[specifier, path]] : [];
      } catch {
        return [];
      }
    });
    return Object.fromEntries(entries);
  }
}

export async function transformWithJest(
  request: JestCrawlRequest,
  observer: Observer,
): Promise<Record<string, ToolModule>> {
  const config = (await openJest(request)).configs[request.project] as ProjectConfig;
  observer.cacheFolder = config.cacheDirectory;
  const crawler = new Crawler(request, config, observer);
  await crawler.run();
  return crawler.modules;
}
