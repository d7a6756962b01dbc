import { dirname, join, resolve } from 'node:path';
import type { TsConfigJson, TsConfigResult } from 'get-tsconfig';
import { isFile } from '../../src/platform/files.js';
import { lazyModule, once } from '../../src/platform/lazy.js';
import { isDependency, relativePath } from '../../src/source/location.js';
import { describeThrown } from '../../src/values/show.js';
import { requireUtf8 } from './format.js';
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

export type EmitOptions = Pick<TsConfigJson.CompilerOptions, (typeof EMIT_OPTIONS)[number]>;

/** What the loader takes from a tsconfig. It is plain data, so that the host can read it once for all workers. */
export interface Project {
  readonly path?: string;
  readonly emit: EmitOptions;
  readonly allowJs?: boolean;
  readonly hasAliases?: boolean;
  /** It compiles nothing itself, but hands each file to one of the projects that it references. */
  readonly isSolution?: boolean;
}

const NO_PROJECT: Project = { emit: {} };

/** Finds each file's nearest tsconfig, whether or not its `include` lists the file. */
export class Projects {
  private readonly byFolder = new Map<string, Project>();
  private readonly byPath = new Map<string, Project>();
  private readonly parsed = new Map<string, TsConfigResult>();
  private readonly aliases = new Map<string, () => ((specifier: string) => string[]) | null>();

  /** Takes over what another process has read. */
  adopt(projects: readonly Project[]): void {
    for (const project of projects) if (project.path) this.byPath.set(project.path, project);
  }

  get known(): Project[] {
    return [...this.byPath.values()];
  }

  forFile(file: string): Project {
    if (isDependency(file)) return NO_PROJECT;
    const nearest = this.forFolder(dirname(file));
    return nearest.isSolution ? (this.referencedBy(nearest, file) ?? nearest) : nearest;
  }

  forFolder(folder: string): Project {
    let project = this.byFolder.get(folder);
    if (!project) {
      const path = join(folder, 'tsconfig.json');
      project = isFile(path)
        ? this.read(path)
        : dirname(folder) === folder
          ? NO_PROJECT
          : this.forFolder(dirname(folder));
      this.byFolder.set(folder, project);
    }
    return project;
  }

  /** The paths that `paths` and `baseUrl` make of a specifier. */
  expandAlias({ path, hasAliases }: Project, specifier: string): string[] {
    if (!path || !hasAliases) return [];
    if (!this.aliases.has(path))
      this.aliases.set(
        path,
        once(() => library().createPathsMatcher(this.parse(path))),
      );
    return this.aliases.get(path)?.()?.(specifier) ?? [];
  }

  private referencedBy(solution: Project, file: string): Project | undefined {
    const folder = dirname(solution.path as string);
    const paths = (this.parse(solution.path as string).config.references ?? [])
      .map(({ path }) => (path.endsWith('.json') ? resolve(folder, path) : resolve(folder, path, 'tsconfig.json')))
      .filter(isFile);
    const path =
      paths.find((path) => library().createFilesMatcher(this.parse(path), true)(file)) ??
      paths.find((path) => dirname(path) === folder);
    return path === undefined ? undefined : this.read(path);
  }

  private read(path: string): Project {
    let project = this.byPath.get(path);
    if (!project) {
      const { compilerOptions: options = {}, files, include, references } = this.parse(path).config;
      project = {
        path,
        emit: Object.fromEntries(
          EMIT_OPTIONS.filter((key) => options[key] !== undefined).map((key) => [key, options[key]]),
        ),
        allowJs: options.allowJs,
        hasAliases: Boolean(options.paths || options.baseUrl),
        isSolution:
          Boolean(references?.length) &&
          files?.length === 0 &&
          !include?.length &&
          !options.paths &&
          !options.experimentalDecorators,
      };
      this.byPath.set(path, project);
    }
    return project;
  }

  private parse(path: string): TsConfigResult {
    if (!this.parsed.has(path)) requireUtf8(path);
    try {
      if (!this.parsed.has(path)) this.parsed.set(path, { path, config: library().parseTsconfig(path) });
      return this.parsed.get(path) as TsConfigResult;
    } catch (thrown) {
      throw errorAt(
        `${relativePath(path)} cannot be read: ${describeThrown(thrown)}\ncorrect it, or install the package that it extends`,
        path,
      );
    }
  }
}
