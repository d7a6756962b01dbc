import { dirname, join, resolve } from 'node:path';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import { findUp, isFile } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { describeThrown } from '../../../src/values/show.js';
import { changedInput, digestOf, type Inputs, stateOf } from '../inputs/inputs.js';
import { readStored, store } from '../inputs/stored.js';
import { readManifest } from './format.js';
import { errorAt } from './load-error.js';

const library = lazyModule<typeof import('get-tsconfig')>('get-tsconfig');

/** The options that change the code that a file compiles to. */
const EMIT_OPTIONS = [
  'alwaysStrict',
  'emitDecoratorMetadata',
  'experimentalDecorators',
  'importsNotUsedAsValues',
  'jsx',
  'jsxFactory',
  'jsxFragmentFactory',
  'jsxImportSource',
  'preserveValueImports',
  'strict',
  'strictNullChecks',
  'target',
  'useDefineForClassFields',
  'verbatimModuleSyntax',
] as const;

export interface EmitOptions extends Pick<TsConfigJson.CompilerOptions, (typeof EMIT_OPTIONS)[number]> {
  /** tsc's CommonJS loads each module where it is imported. */
  importsInPlace?: boolean;
  /** tsc's CommonJS reads its own exported constants from `exports`, so a spy on one is seen inside the module. */
  readsOwnExports?: boolean;
  /** tsc or Babel compiles the project's JavaScript too, so ES module syntax does not make a file an ES module. */
  compilesJavaScript?: boolean;
}

/** get-tsconfig checks its cache before reading a file. This one reads the file itself, to decode UTF-16 as tsc does. */
class DecodingCache extends Map<string, string> {
  /** The files that have been read, and the paths that have been tried. */
  readonly inputs: Inputs = {};

  override get(key: string): string | undefined {
    const [, call, path = ''] = /^(readFileSync|existsSync|statSync):(.*?)(?::(?:utf-?8)?)?$/s.exec(key) ?? [];
    const input = `${call === 'readFileSync' ? 'file' : 'path'}:${path}`;
    if (call) this.inputs[input] ??= stateOf(input, {});
    return call === 'readFileSync' && isFile(path) ? readSource(path) : super.get(key);
  }
}

export function parseTsconfig(path: string, cache = new DecodingCache()): TsConfigResult['config'] {
  return library().parseTsconfig(path, cache);
}

/** Whether this TypeScript is older than 6, which changed many defaults. */
function hasOldDefaults(manifest: string | undefined): boolean {
  return manifest !== undefined && Number.parseInt(String(readManifest(manifest).version), 10) < 6;
}

function emitOptionsOf(options: TsConfigJson.CompilerOptions, isOld: boolean): EmitOptions {
  const given = Object.fromEntries(
    EMIT_OPTIONS.filter((key) => options[key] !== undefined).map((key) => [key, options[key]]),
  );
  const importsInPlace = /^(commonjs|node)/i.test(options.module ?? (isOld ? 'commonjs' : ''));
  return {
    ...(isOld && !options.target && { useDefineForClassFields: false }),
    ...given,
    strictNullChecks: options.strictNullChecks ?? options.strict ?? !isOld,
    importsInPlace,
    compilesJavaScript: importsInPlace && options.allowJs,
  };
}

/** What the loader takes from a tsconfig. It is plain data, so that the host can read it once for all workers. */
export interface Tsconfig {
  readonly path?: string;
  /** The files that were read to find this out. */
  readonly sources?: readonly string[];
  readonly emit: EmitOptions;
  readonly allowJs?: boolean;
  readonly hasAliases?: boolean;
  /** Without `esModuleInterop`, `import * as x` of CommonJS is the exports object itself, which may be a function. */
  readonly lacksInterop?: boolean;
  readonly hasOldDefaults?: boolean;
  /** With `module: commonjs`, tsc compiles `import()` to `require`. */
  readonly requiresDynamicImports?: boolean;
  /** A solution-style tsconfig, which has no files of its own and only references other projects. */
  readonly isSolution?: boolean;
}

/** Compiler options that another runner's config lays over each file's tsconfig. */
export interface TsconfigOverride {
  /** Takes the place of the nearest tsconfig. */
  readonly tsconfig?: string;
  readonly options: Readonly<Record<string, unknown>>;
}

type Parsed = TsConfigResult & { readonly sources: readonly string[] };

const NO_TSCONFIG: Tsconfig = { emit: {} };

function adjust(project: Tsconfig, options: TsconfigOverride['options']): Tsconfig {
  const { jsx } = project.emit;
  // JSX that tsc would preserve is meant for a bundler, and most bundlers use the automatic runtime.
  const fallback = (options.defaultJsx ?? 'react-jsx') as EmitOptions['jsx'];
  const emit = { ...project.emit, ...((!jsx || /preserve|native/.test(jsx)) && { jsx: fallback }) };
  const known = [...EMIT_OPTIONS, 'importsInPlace', 'readsOwnExports', 'compilesJavaScript'].filter(
    (key) => options[key] !== undefined,
  );
  return {
    ...project,
    emit: { ...emit, ...Object.fromEntries(known.map((key) => [key, options[key]])) },
    lacksInterop: options.esModuleInterop === undefined ? project.lacksInterop : !options.esModuleInterop,
  };
}

/** Finds each file's nearest tsconfig, whether or not its `include` lists the file. */
export class Tsconfigs {
  private readonly byFolder = new Map<string, Tsconfig>();
  private readonly byPath = new Map<string, Tsconfig>();
  private readonly parsed = new Map<string, Parsed>();
  private readonly aliases = new Map<string, ((specifier: string) => string[]) | null>();
  private readonly adjusted = new Map<string, Tsconfig>();

  constructor(
    private readonly override?: TsconfigOverride,
    private readonly cache?: { folder: string; versions: string },
  ) {}

  /** Reuses the tsconfigs that another process has read. */
  adopt(projects: readonly Tsconfig[]): void {
    for (const project of projects) if (project.path) this.byPath.set(project.path, project);
  }

  get known(): Tsconfig[] {
    return [...this.byPath.values()];
  }

  forFile(file: string): Tsconfig {
    if (isDependency(file)) return NO_TSCONFIG;
    const { tsconfig, options } = this.override ?? {};
    const nearest = tsconfig ? this.read(tsconfig) : this.forFolder(dirname(file));
    const project = nearest.isSolution ? (this.referencedBy(nearest, file) ?? nearest) : nearest;
    if (!options) return project;
    const key = project.path ?? '';
    if (!this.adjusted.has(key)) this.adjusted.set(key, adjust(project, options));
    return this.adjusted.get(key) as Tsconfig;
  }

  forFolder(folder: string): Tsconfig {
    let project = this.byFolder.get(folder);
    if (!project) {
      const path = join(folder, 'tsconfig.json');
      project = isFile(path)
        ? this.read(path)
        : dirname(folder) === folder
          ? NO_TSCONFIG
          : this.forFolder(dirname(folder));
      this.byFolder.set(folder, project);
    }
    return project;
  }

  /** Expands a specifier by one tsconfig's `paths` and `baseUrl`. */
  expandAlias({ path, hasAliases }: Tsconfig, specifier: string): string[] {
    if (!path || !hasAliases) return [];
    if (!this.aliases.has(path)) this.aliases.set(path, library().createPathsMatcher(this.parse(path)));
    return this.aliases.get(path)?.(specifier) ?? [];
  }

  private referencedBy(solution: Tsconfig, file: string): Tsconfig | undefined {
    const folder = dirname(solution.path as string);
    const paths = (this.parse(solution.path as string).config.references ?? [])
      .map(({ path }) => (path.endsWith('.json') ? resolve(folder, path) : resolve(folder, path, 'tsconfig.json')))
      .filter(isFile);
    const path =
      paths.find((path) => library().createFilesMatcher(this.parse(path), true)(file)) ??
      (solution.hasAliases || solution.emit.experimentalDecorators
        ? undefined
        : paths.find((path) => dirname(path) === folder));
    return path === undefined ? undefined : this.read(path);
  }

  private read(path: string): Tsconfig {
    let project = this.byPath.get(path);
    if (!project) {
      const { compilerOptions: options = {}, files, include, references } = this.parse(path).config;
      const typescript = findUp(dirname(path), 'node_modules/typescript/package.json');
      const isOld = hasOldDefaults(typescript);
      project = {
        path,
        sources: [...this.parse(path).sources, ...(typescript ? [typescript] : [])],
        emit: emitOptionsOf(options, isOld),
        hasOldDefaults: isOld,
        requiresDynamicImports: /^commonjs$/i.test(options.module ?? ''),
        allowJs: options.allowJs,
        lacksInterop: !options.esModuleInterop,
        hasAliases: Boolean(options.paths || options.baseUrl),
        isSolution: Boolean(references?.length) && files?.length === 0 && !include?.length,
      };
      this.byPath.set(path, project);
    }
    return project;
  }

  /** Loading the parser takes longer than a small run's tests. */
  private parseCached(path: string): Parsed {
    const { folder, versions = '' } = this.cache ?? {};
    const entry = folder && join(folder, `tsconfig-${digestOf(path)}`);
    const stored = entry ? readStored<Parsed & { inputs: Inputs }>(entry, versions) : undefined;
    if (stored && !changedInput(stored.inputs, {})) return stored;
    const cache = new DecodingCache();
    const config = parseTsconfig(path, cache);
    const parsed = {
      path,
      config,
      sources: Object.keys(cache.inputs).flatMap((key) => /^file:(.*)/s.exec(key)?.[1] ?? []),
      inputs: cache.inputs,
    };
    if (entry) store(entry, versions, parsed);
    return parsed;
  }

  private parse(path: string): Parsed {
    try {
      if (!this.parsed.has(path)) this.parsed.set(path, this.parseCached(path));
      return this.parsed.get(path) as Parsed;
    } catch (thrown) {
      throw errorAt(
        `${relativePath(path)} cannot be read: ${describeThrown(thrown)}\ncorrect it, or install the package that it extends`,
        path,
      );
    }
  }
}
