// Tracks the evaluated modules. Resetting it gives the next test file fresh project modules.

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
}

interface Generation {
  readonly records: Map<string, ModuleRecord>;
  readonly commonJs: Map<string, CjsModule>;
  readonly bindingReaders: Map<string, BindingReader>;
}

export type BindingReader = (name: string) => unknown;

function isProjectFile(file: string | undefined): file is string {
  return file !== undefined && !isDependency(file) && !isOwnFile(file);
}

export class Registry {
  /** The mocks, by the id of the module that each replaces. */
  readonly replacements = new Map<string, Replacement>();
  /** Incremented whenever the project's modules are reset or swapped. The thread of Node's hooks reads it too. */
  readonly generation = new Int32Array(new SharedArrayBuffer(4));
  /** Called with each installed file that a project file imports. */
  onPackage: ((file: string) => void) | undefined;
  private current: Generation = { records: new Map(), commonJs: new Map(), bindingReaders: new Map() };
  private readonly installed = new Map<string, ModuleRecord>();
  private readonly replaced = new WeakMap<Replacement, ModuleRecord>();
  private readonly importsByFile = new Map<string, Set<string>>();
  private readonly pinned = new Set<string>();

  /** The functions that read each project file's top-level bindings, by path. */
  get bindingReaders(): Map<string, BindingReader> {
    return this.current.bindingReaders;
  }

  recordOf(target: Target): ModuleRecord {
    const replacement = this.replacements.size > 0 ? this.replacements.get(target.id) : undefined;
    if (!replacement || replacement.isBypassed?.()) return this.realRecordOf(target);
    if (!this.replaced.has(replacement)) this.replaced.set(replacement, new ModuleRecord(target, replacement));
    return this.replaced.get(replacement) as ModuleRecord;
  }

  realRecordOf(target: Target): ModuleRecord {
    const known = this.current.records.get(target.id) ?? this.installed.get(target.id);
    if (known) return known;
    const record = new ModuleRecord(target);
    const records =
      target.isFresh || (target.kind !== 'native' && isProjectFile(target.file))
        ? this.current.records
        : this.installed;
    records.set(target.id, record);
    return record;
  }

  isLoaded({ id }: Target): boolean {
    return (
      requireCache[id] !== undefined || (this.current.records.get(id) ?? this.installed.get(id))?.state === 'evaluated'
    );
  }

  noteCommonJs(module: CjsModule): void {
    if (isProjectFile(module.filename)) this.current.commonJs.set(module.filename, module);
  }

  noteImport(importer: string, file: string | undefined): void {
    if (this.onPackage && file && isDependency(file)) this.onPackage(file);
    const imports = this.importsByFile.get(importer);
    if (imports?.has(file as string) || !isProjectFile(file)) return;
    if (imports) imports.add(file);
    else this.importsByFile.set(importer, new Set([file]));
  }

  /** Keeps these files, and all that they import, across every `reset`. Defaults to all loaded files. */
  pin(files: Iterable<string> = this.loadedFiles): void {
    const reached = new Set(files);
    for (const file of reached) {
      this.pinned.add(file);
      for (const imported of this.importsByFile.get(file) ?? []) reached.add(imported);
    }
  }

  get loadedFiles(): string[] {
    return [
      ...Array.from(this.current.records.values(), ({ target }) => target.file as string),
      ...this.current.commonJs.keys(),
    ];
  }

  /** Forgets the project's modules, apart from the pinned ones. */
  reset(): void {
    const { pinned } = this;
    const { records, commonJs, bindingReaders } = this.current;
    if (pinned.size > 0) this.pin([...pinned]);
    const keep = <T>(all: Map<string, T>, fileOf: (key: string, value: T) => string = (key) => key): Map<string, T> =>
      new Map(pinned.size === 0 ? [] : [...all].filter(([key, value]) => pinned.has(fileOf(key, value))));
    this.swap({
      records: keep(records, (_id, { target }) => target.file as string),
      commonJs: keep(commonJs),
      bindingReaders: keep(bindingReaders),
    });
  }

  /** Forgets the instances of the matching files, in the project and in packages. */
  forget(matches: (file: string) => boolean): void {
    const { records, commonJs } = this.current;
    for (const all of [records, this.installed])
      for (const [id, { target }] of all) if (target.file && matches(target.file)) all.delete(id);
    for (const file of commonJs.keys()) if (matches(file) && commonJs.delete(file)) delete requireCache[file];
  }

  /** Sets all of the project's modules aside. Returns a function that restores them. */
  stash(): () => void {
    const before = this.current;
    this.swap({ records: new Map(), commonJs: new Map(), bindingReaders: new Map() });
    return () => this.swap(before);
  }

  private swap(next: Generation): void {
    for (const [file, module] of this.current.commonJs) {
      if (next.commonJs.get(file) === module) continue;
      delete requireCache[file];
      // Otherwise a package that required the module would keep its whole graph in memory.
      const siblings = module.parent?.children ?? [];
      if (siblings.includes(module)) siblings.splice(siblings.indexOf(module), 1);
    }
    for (const [file, module] of next.commonJs)
      if (this.current.commonJs.get(file) !== module) requireCache[file] = module;
    this.current = next;
    Atomics.add(this.generation, 0, 1);
  }
}
