// The module system's extension point: an ordered list of plug-ins. It is not part of the public API.

import type { Node, Program } from 'oxc-parser';
import type { CjsModule } from '../../../src/platform/node-internals.js';
import type { Format } from '../resolver/format.js';
import type { LocateHook, ResolveHook } from '../resolver/resolve.js';
import type { Tsconfigs } from '../resolver/tsconfig.js';
import type { ModuleInfo } from './compiled.js';
import type { Edits } from './edits.js';

/** A project file before it is compiled. */
export interface SourceModule {
  readonly file: string;
  readonly source: string;
  /** Maps `source` to the file. A transform that gives none must keep lines and columns in place. */
  readonly map?: string;
  /** The source is JavaScript, whatever the file's extension says. */
  readonly isJavaScript?: boolean;
  /** The source is another compiler's finished output, which esbuild must not change. */
  readonly isFinished?: boolean;
  /** The source has JSX, though its extension does not say so. */
  readonly hasJsx?: boolean;
  /** Called with the compiled module's syntax tree. */
  readonly hoist?: (program: Program) => Hoister;
}

/** Makes some statements of a module run before its imports. */
export interface Hoister {
  /** Returns code that is to be parsed in place of this, if statements have to move first. */
  rearrange(code: string): string | undefined;
  /** Whether the hoisted statements need this import, which then runs before them. */
  needs(specifier: string): boolean;
  /** Whether the `import()` with this argument only names a path, and is not to load anything. */
  isPath(argument: Node): boolean;
  /** Makes the edits, and returns the code to run before the other imports. */
  apply(edits: Edits): string;
}

/** What a plug-in is told when it is made. */
export interface PluginContext {
  readonly tsconfigs: Tsconfigs;
  readonly versions: string;
  /** Where it may keep what it has worked out. */
  readonly storeFolder: string | undefined;
  /** A folder that only the host and the workers of this run share. */
  readonly runFolder: string | undefined;
  /** To be called before a step that may take seconds, so that it is not taken for a hang. */
  onSlowStep(): void;
  /** To be called after that step. */
  onSlowStepEnd(): void;
}

export interface Plugin {
  readonly name: string;
  /** Replaces a specifier with a path or another specifier. The first answer wins. */
  readonly resolve?: ResolveHook;
  /** Finds a module's file in place of decotest's and Node's rules, or throws. The first answer wins. */
  readonly locate?: LocateHook;
  /** Called with each file that a `locate` has found. */
  located?(file: string): void;
  /** Handles a resolved non-script file, by returning a function that creates its value. The first answer wins. */
  load?(file: string, query: string): (() => unknown) | undefined;
  /** Returns all that `transform`'s result depends on besides the source, or undefined to leave the file alone. */
  cacheKey?(file: string, source: string): string | undefined;
  /** Called when the compile cache misses, with what the earlier plug-ins have returned. */
  transform?(module: SourceModule): SourceModule;
  /** Whether `transform` makes an ES module of this file, even if it is no script, is installed, or does not exist. */
  handles?(file: string): boolean;
  /** Returns a format if this plug-in's `transform` alone compiles the file, even if it is no script or is installed. */
  formatOf?(file: string): Format | undefined;
  /** Returns the path or the specifier that an import of a handled file stands for, query and all. */
  resolveImport?(specifier: string, importer: string): string | undefined;
  /** Called in the host, with files that are about to be compiled. */
  prepare?(files: readonly string[]): void;
  /** For `--watch` and `--changed`: the files that a module depends on, and those that all do. */
  dependenciesOf?(file: string): string[];
  commonFiles?(): string[];

  /** Answers a `require` before it is resolved, even one in an installed package. The first answer wins. */
  require?(request: string, parent: CjsModule): { exports: unknown } | undefined;
  /** Further properties of `import.meta`. */
  readonly importMeta?: object;
  /** ES modules behave as under a bundler: they have `require`, and a missing export is undefined. */
  readonly bundlerInterop?: boolean;
  /** Returns the only names, besides the default, that an ES module may import from a CommonJS file. */
  commonJsNames?(file: string): ReadonlySet<string> | undefined;
  wrapDynamicImport?<T>(loading: Promise<T>): Promise<T>;
  /** Called when a package starts to load. Returns a function to call when loading ends. */
  packageLoading?(file: string, isFresh: boolean): (() => void) | undefined;
  /** Called with the exports of each package and each built-in module that the project loads. */
  packageLoaded?(id: string, exports: unknown): void;
  /** Called for each import, even of a module that has loaded already. `module` is undefined if none is found. */
  imported?(module: Imported | undefined, importer?: string, specifier?: string): void;
  /** Called before decotest evaluates a module. */
  evaluating?(file: string, info: ModuleInfo): void;
}

interface Imported {
  /** A path, with its query if it has one; or a URL such as `node:fs`. */
  readonly id: string;
  readonly file: string | undefined;
}

type With<Hook extends keyof Plugin> = Plugin & Required<Pick<Plugin, Hook>>;

export class Plugins {
  private readonly byHook = new Map<keyof Plugin, Plugin[]>();

  /** @param defaults These stay last, so that any other plug-in can answer before them. */
  constructor(
    private readonly added: Plugin[],
    private readonly defaults: readonly Plugin[] = [],
  ) {}

  add(plugin: Plugin): void {
    this.added.push(plugin);
    this.byHook.clear();
  }

  /** The plug-ins that have a hook, in order. */
  with<Hook extends keyof Plugin>(hook: Hook): With<Hook>[] {
    if (!this.byHook.has(hook))
      this.byHook.set(
        hook,
        [...this.added, ...this.defaults].filter((plugin) => plugin[hook]),
      );
    return this.byHook.get(hook) as With<Hook>[];
  }

  /** Returns the first result of a hook that is not undefined. */
  first<Hook extends 'resolve' | 'locate' | 'formatOf' | 'resolveImport' | 'load' | 'require' | 'commonJsNames'>(
    hook: Hook,
    ...args: Parameters<Required<Plugin>[Hook]>
  ): ReturnType<Required<Plugin>[Hook]> | undefined {
    for (const plugin of this.with(hook)) {
      const answer = Reflect.apply(plugin[hook] as (...args: unknown[]) => never, plugin, args);
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  imported(module: Imported | undefined, importer?: string, specifier?: string): void {
    for (const plugin of this.with('imported')) plugin.imported(module, importer, specifier);
  }

  handles(file: string): boolean {
    return this.with('handles').some((plugin) => plugin.handles(file));
  }
}
