// The modules that the project's Vite or Jest has compiled. The tool is started only for those that the store lacks.

import { isAbsolute, join } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';
import type { PluginContext } from '../compiler/plugin.js';
import { changedInput, digestOf, type Inputs, stateOf } from '../inputs/inputs.js';
import { readStored, store } from '../inputs/stored.js';
import { askToolSync, type ToolAnswer, ToolError, type ToolRequest, toolEnv } from '../inputs/tool.js';
import { errorAt } from '../resolver/load-error.js';

export interface ModuleRequest {
  readonly ids: string[];
  /** The paths of the modules that need not be compiled again. */
  readonly known: string[];
  /** The module is being loaded although no static import led to it. */
  readonly isUnforeseen: boolean;
}

interface ToolOutput {
  readonly code: string;
  readonly map?: string;
}

export interface ToolModule {
  /** The tool's name for the module. */
  readonly id: string;
  readonly inputs: Inputs;
  /** By specifier: a path, or another specifier. */
  readonly imports: Record<string, string>;
  readonly output?: ToolOutput;
  readonly error?: { message: string; line?: number; column?: number };
}

/** The output is in a file of its own, which is read only if the compile cache misses too. */
export interface StoredModule extends Omit<ToolModule, 'output'> {
  readonly digest: string;
  /** The tool may read the tsconfig in native code, so its options are compared apart. */
  readonly tsconfig: string;
}

interface Index {
  /** What all the modules depend on: the config, and whatever a plug-in has read besides the module at hand. */
  inputs: Inputs;
  modules: Record<string, StoredModule>;
}

export class ModuleStore {
  private readonly key: string;
  private readonly folder: string | undefined;
  /** The index that the host has checked for this run. The cache's may be stale, or be replaced by another run. */
  private readonly runIndex: string | undefined;
  private readonly outputs = new Map<string, ToolOutput | undefined>();
  private loaded: Index | undefined;

  constructor(
    private readonly tool: 'Vite' | 'Jest',
    private readonly options: Pick<ToolRequest, 'cwd' | 'env'>,
    private readonly context: PluginContext,
  ) {
    this.key = JSON.stringify([options, context.versions, process.version]);
    const name = digestOf(JSON.stringify(options));
    this.folder = context.storeFolder && join(context.storeFolder, tool.toLowerCase(), name);
    this.runIndex = context.runFolder && join(context.runFolder, `modules-${name}`);
  }

  get index(): Index {
    const read = (path: string | undefined): Index | undefined => (path ? readStored(path, this.key) : undefined);
    this.loaded ??= read(this.runIndex) ?? this.unlessStale(read(this.folder && join(this.folder, 'index')));
    return this.loaded;
  }

  /** Brings these files, and all that they import, up to date. */
  prepare(files: readonly string[]): void {
    this.loaded &&= this.unlessStale(this.loaded);
    const [reached, known, stale] = [new Set(files), [] as string[], [] as string[]];
    for (const path of reached) {
      const module = this.index.modules[path];
      if (!module || module.error || !this.isCurrent(path, module)) stale.push(module?.id ?? path);
      else {
        known.push(path);
        for (const other of Object.values(module.imports)) if (other in this.index.modules) reached.add(other);
      }
    }
    if (stale.length > 0) this.compile({ ids: stale, known, isUnforeseen: false });
    else if (this.runIndex) store(this.runIndex, this.key, this.index);
  }

  /** Starts the tool if need be, as for the target of a computed `import()`. */
  moduleOf(path: string): StoredModule {
    const module = this.index.modules[path];
    if (!module || !this.isCurrent(path, module)) this.compileAlone(path);
    return this.index.modules[path] as StoredModule;
  }

  outputOf(path: string): ToolOutput {
    const { digest, error } = this.moduleOf(path);
    if (error)
      throw errorAt(
        error.message,
        isFile(path) ? path : path.replace(/\.\w+\.js$/, ''),
        error.line,
        error.column,
        SyntaxError,
      );
    const output =
      this.outputs.get(path) ?? (this.folder && readStored<ToolOutput>(join(this.folder, digestOf(path)), digest));
    if (output) return output;
    this.compileAlone(path);
    return this.outputOf(path);
  }

  private unlessStale(index: Index | undefined): Index {
    return index && !changedInput(index.inputs, toolEnv(this.options)) ? index : { inputs: {}, modules: {} };
  }

  private tsconfigOf(path: string): string {
    const { path: file, sources, ...options } = this.context.tsconfigs.forFile(path);
    return digestOf(JSON.stringify(options), file ? stateOf(`file:${file}`, {}) : '');
  }

  private isCurrent(path: string, { inputs, tsconfig }: StoredModule): boolean {
    return !changedInput(inputs, {}) && tsconfig === this.tsconfigOf(path);
  }

  private compileAlone(path: string): void {
    this.context.onSlowStep();
    const { modules } = this.index;
    const id = modules[path]?.id ?? path;
    delete modules[path];
    // A virtual module may be made while its importer is compiled, so only files count as known.
    try {
      this.compile({ ids: [id], known: Object.keys(modules).filter(isFile), isUnforeseen: true });
    } finally {
      this.context.onSlowStepEnd();
    }
    if (!modules[path]) throw errorAt(`${this.tool} cannot load this file`, path);
  }

  private ask(request: ModuleRequest): ToolAnswer<Record<string, ToolModule>> {
    const { tool, options } = this;
    const { cwd, env } = options;
    try {
      // Type-checking a large project with ts-jest may take any time.
      const isUnlimited = tool === 'Jest';
      return askToolSync({
        name: `${tool.toLowerCase()} modules`,
        argument: { ...options, ...request },
        cwd,
        env,
        isUnlimited,
      });
    } catch (thrown) {
      throw thrown instanceof ToolError ? new ToolError(`${tool} did not start: ${thrown.message}`) : thrown;
    }
  }

  /** For `--watch` and `--changed`: the project files that a module imports or was made from. */
  dependenciesOf(path: string): string[] {
    const { imports = {}, inputs = {} } = this.index.modules[path] ?? {};
    const sources = Object.keys(inputs).flatMap((key) => /^file:(.*)/s.exec(key)?.[1] ?? []);
    return [...Object.values(imports).filter(isAbsolute), ...sources].filter((other) => !isDependency(other));
  }

  private compile(request: ModuleRequest): void {
    const { folder, index } = this;
    const { value, inputs } = this.ask(request);
    // The older digest stays, since the older modules were made from that.
    index.inputs = { ...inputs, ...index.inputs };
    for (const [path, { output, ...module }] of Object.entries(value)) {
      const digest = digestOf(JSON.stringify(output ?? module.error));
      index.modules[path] = { ...module, digest, tsconfig: this.tsconfigOf(path) };
      this.outputs.set(path, output);
      if (folder && output) store(join(folder, digestOf(path)), digest, output);
    }
    for (const path of [folder && join(folder, 'index'), this.runIndex]) if (path) store(path, this.key, index);
  }
}
