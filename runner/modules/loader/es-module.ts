// The evaluation of one ES module.

import type { MaybePromise } from '../../../src/values/maybe-promise.js';
import type { Export, Import, ModuleInfo } from '../compiler/compiled.js';
import type { Executable } from './executables.js';
import { Link, type LinkHost } from './link.js';
import { missingExport } from './link-errors.js';
import { defineLive, defineValue, type Exports, forward } from './namespaces.js';
import type { ModuleRecord } from './registry.js';

export interface EsModuleHost extends LinkHost {
  /** Returns a failed record if the module cannot be found. */
  open(specifier: string, importer: string): ModuleRecord;
  /** Whether a name that a module lacks is one of its types. */
  isType(specifier: string, importer: string, name: string): boolean;
}

type Body = Generator<void> | AsyncGenerator<void>;

export class EsModule extends Link {
  /** The imported modules, by import index. */
  readonly dependencies: ModuleRecord[] = [];
  /** The indexes of the imports that the linker has yet to visit, in order. */
  readonly pendingImports: number[] = [];
  /** The modules that `export *` from this one while it is still being evaluated. */
  reexportedBy: readonly EsModule[] = [];
  private getters: (() => unknown)[] | undefined;
  private body: Body | undefined;

  constructor(
    protected override readonly host: EsModuleHost,
    executable: Executable,
    readonly record: ModuleRecord,
  ) {
    super(host, executable, record.target.query);
  }

  get info(): ModuleInfo {
    return this.executable.info;
  }

  /** Runs the module up to its imports, so that its exports exist and its hoisted functions can be called. */
  start(scope: unknown[]): MaybePromise<unknown> {
    this.body = this.executable.make(...scope).call(undefined, this) as Body;
    return this.body.next();
  }

  /** `captureCallers` looks for this method's name to find where a module's own stack frames end. */
  resumeModule(): MaybePromise<unknown> {
    return (this.body as Body).next();
  }

  define(getters: (() => unknown)[]): void {
    this.getters = getters;
  }

  /** Defines the exports before the module has run. Most modules are not read that early, and skip this. */
  defineLiveExports(): void {
    const { getters, record, info } = this;
    this.getters = undefined;
    if (getters)
      for (const [index, { name }] of info.exports.entries())
        defineLive(record.namespace, name, getters[index] as () => unknown);
  }

  open(index: number): Exports {
    const record = this.host.open((this.info.imports[index] as Import).specifier, this.executable.file);
    this.dependencies[index] = record;
    this.pendingImports.push(index);
    return record.namespace;
  }

  /** Adds the names from each `export *`, as far as they are known yet. */
  linkStarExports(seen = new Set<EsModule>()): void {
    if (seen.has(this)) return;
    seen.add(this);
    this.defineLiveExports();
    for (const [index, { isStar }] of this.info.imports.entries()) {
      const source = isStar && this.dependencies[index];
      if (source) forward(this.record.namespace, source.namespace, 'default');
    }
    for (const other of this.reexportedBy) other.linkStarExports(seen);
  }

  /** Throws if an import names something that its module does not export. A re-exported type is dropped. */
  checkImportedNames(index: number): void {
    const { specifier, names } = this.info.imports[index] as Import;
    const { namespace } = this.dependencies[index] as ModuleRecord;
    const { file } = this.executable;
    for (const name of names) if (!(name in namespace)) throw missingExport(file, specifier, name, namespace);
    for (const { name, from } of this.info.exports) {
      if (from?.[0] !== index || from[1] in namespace) continue;
      if (!this.host.isType(specifier, file, from[1])) throw missingExport(file, specifier, from[1], namespace);
      this.defineLiveExports();
      delete this.record.namespace[name];
    }
  }

  finish(): void {
    const { getters } = this;
    const { namespace } = this.record;
    if (!getters) this.settle(namespace, false);
    getters?.forEach((get, index) => {
      const { name, isConstant } = this.info.exports[index] as Export;
      if (isConstant) defineValue(namespace, name, get(), false);
      else defineLive(namespace, name, get);
    });
    if (this.info.imports.some(({ isStar }) => isStar)) sortNames(namespace);
    this.getters = undefined;
    this.body = undefined;
    this.reexportedBy = [];
  }
}

function sortNames(namespace: Exports): void {
  for (const name of Object.keys(namespace).sort()) {
    const property = Object.getOwnPropertyDescriptor(namespace, name) as PropertyDescriptor;
    delete namespace[name];
    Object.defineProperty(namespace, name, property);
  }
}
