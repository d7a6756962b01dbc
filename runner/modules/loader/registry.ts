// Tracks the evaluated modules. Resetting it gives the next test file fresh ones.

import { isOwnFile } from '../../../src/platform/installation.js';
import { type CjsModule, requireCache } from '../../../src/platform/node-internals.js';
import { isDependency } from '../../../src/source/location.js';
import type { MaybePromise } from '../../../src/values/maybe-promise.js';
import { type Exports, newNamespace } from './namespaces.js';
import type { Target } from './targets.js';

/** One instance of a module, as `import` sees it. */
export class ModuleRecord {
  readonly namespace: Exports = newNamespace();
  state: 'new' | 'instantiated' | 'evaluating' | 'evaluated' | 'failed' = 'new';
  error: unknown;

  constructor(
    readonly target: Target,
    readonly replacement?: Replacement,
  ) {}
}

/** Returns a module's mocked exports. It is called on each `require`, so it must cache its result. */
export interface Replacement {
  (how: 'import' | 'require'): MaybePromise<unknown>;
  /** Whether the current importer gets the real module, as the mock's own factory does. */
  isBypassed?(): boolean;
  /** Whether installed packages get the mock too. */
  readonly reachesPackages?: boolean;
}

interface Generation {
  readonly records: Map<string, ModuleRecord>;
  readonly commonJs: Map<string, CjsModule>;
  readonly bindingReaders: Map<string, BindingReader>;
}

export type BindingReader = (name: string) => unknown;

/** The project's modules can be replaced without the installed ones. */
export type Layer = 'project' | 'packages';

function newGeneration(): Generation {
  return { records: new Map(), commonJs: new Map(), bindingReaders: new Map() };
}

export class Registry {
  /** The mocks, by the id of the module that each replaces. */
  readonly replacements = new Map<string, Replacement>();
  /** Incremented whenever modules are reset or swapped. The thread of Node's hooks reads it too. */
  readonly generation = new Int32Array(new SharedArrayBuffer(4));
  private readonly layers: Record<Layer, Generation> = { project: newGeneration(), packages: newGeneration() };
  /** The modules that Node evaluates, which last as long as the process. */
  private readonly permanent = new Map<string, ModuleRecord>();
  private readonly replaced = new WeakMap<Replacement, ModuleRecord>();
  private readonly importsByFile = new Map<string, Set<string>>();
  private readonly pinned = new Set<string>();

  /** @param isFreshPackage Whether an installed file is in the layer 'packages'. */
  constructor(private readonly isFreshPackage: (file: string) => boolean) {}

  /** The functions that read each project file's top-level bindings, by path. */
  get bindingReaders(): Map<string, BindingReader> {
    return this.layers.project.bindingReaders;
  }

  recordOf(target: Target): ModuleRecord {
    const replacement = this.replacements.size > 0 ? this.replacements.get(target.id) : undefined;
    if (!replacement || replacement.isBypassed?.()) return this.realRecordOf(target);
    if (!this.replaced.has(replacement)) this.replaced.set(replacement, new ModuleRecord(target, replacement));
    return this.replaced.get(replacement) as ModuleRecord;
  }

  realRecordOf(target: Target): ModuleRecord {
    const known = this.find(target.id);
    if (known) return known;
    const record = new ModuleRecord(target);
    const layer = target.isFresh ? 'project' : this.layerOf(target.file);
    const isPermanent = !layer || (layer === 'project' && target.kind === 'native');
    (isPermanent ? this.permanent : this.layers[layer].records).set(target.id, record);
    return record;
  }

  isLoaded({ id }: Target): boolean {
    return requireCache[id] !== undefined || this.find(id)?.state === 'evaluated';
  }

  isPinned(file: string): boolean {
    return this.pinned.has(file);
  }

  noteCommonJs(module: CjsModule): void {
    const layer = this.layerOf(module.filename);
    if (layer) this.layers[layer].commonJs.set(module.filename, module);
  }

  noteImport(importer: string, file: string | undefined): void {
    const imports = this.importsByFile.get(importer);
    if (!file || imports?.has(file) || !this.layerOf(file)) return;
    if (imports) imports.add(file);
    else this.importsByFile.set(importer, new Set([file]));
  }

  /** Keeps these files, and all that they import, across every `reset`. Defaults to all loaded files. */
  pin(files: Iterable<string> = [...this.loadedFiles(), ...this.loadedFiles('packages')]): void {
    const reached = new Set(files);
    for (const file of reached) {
      this.pinned.add(file);
      for (const imported of this.importsByFile.get(file) ?? []) reached.add(imported);
    }
  }

  loadedFiles(layer: Layer = 'project'): string[] {
    const { records, commonJs } = this.layers[layer];
    return [...Array.from(records.values(), ({ target }) => target.file as string), ...commonJs.keys()];
  }

  /** Forgets the modules of these layers, apart from the pinned ones. */
  reset(...layers: Layer[]): void {
    const { pinned } = this;
    if (pinned.size > 0) this.pin([...pinned]);
    const keep = <T>(all: Map<string, T>, fileOf: (key: string, value: T) => string = (key) => key): Map<string, T> =>
      new Map(pinned.size === 0 ? [] : [...all].filter(([key, value]) => pinned.has(fileOf(key, value))));
    for (const layer of layers) {
      const { records, commonJs, bindingReaders } = this.layers[layer];
      this.swap(layer, {
        records: keep(records, (_id, { target }) => target.file as string),
        commonJs: keep(commonJs),
        bindingReaders: keep(bindingReaders),
      });
    }
  }

  /** Forgets the instances of the matching files. */
  forget(matches: (file: string) => boolean): void {
    for (const { records, commonJs } of Object.values(this.layers)) {
      for (const [id, { target }] of records) if (target.file && matches(target.file)) records.delete(id);
      for (const file of commonJs.keys()) if (matches(file) && commonJs.delete(file)) delete requireCache[file];
    }
  }

  /** Sets all modules of these layers aside. Returns a function that restores them. */
  stash(...layers: Layer[]): () => void {
    const before = { ...this.layers };
    for (const layer of layers) this.swap(layer, newGeneration());
    return () => {
      for (const layer of layers) this.swap(layer, before[layer]);
    };
  }

  private find(id: string): ModuleRecord | undefined {
    return this.layers.project.records.get(id) ?? this.layers.packages.records.get(id) ?? this.permanent.get(id);
  }

  private layerOf(file: string | undefined): Layer | undefined {
    if (file === undefined || isOwnFile(file)) return undefined;
    return !isDependency(file) ? 'project' : this.isFreshPackage(file) ? 'packages' : undefined;
  }

  private swap(layer: Layer, next: Generation): void {
    const { commonJs } = this.layers[layer];
    for (const [file, module] of commonJs) {
      if (next.commonJs.get(file) === module) continue;
      delete requireCache[file];
      // Otherwise a module that stays would keep the whole graph of its child in memory.
      const siblings = module.parent?.children ?? [];
      if (siblings.includes(module)) siblings.splice(siblings.indexOf(module), 1);
    }
    for (const [file, module] of next.commonJs) if (commonJs.get(file) !== module) requireCache[file] = module;
    this.layers[layer] = next;
    Atomics.add(this.generation, 0, 1);
  }
}
