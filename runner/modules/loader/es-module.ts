// One ES module of the project's, from its first statement to its last.

import type { MaybePromise } from '../../../src/values/maybe-promise.js';
import type { Export, Import, ModuleInfo } from '../compiler/compiled.js';
import type { Executable } from './executables.js';
import { Link, type LinkHost } from './link.js';
import { missingExport } from './link-errors.js';
import { defineLive, defineValue, type Exports, forward } from './namespaces.js';
import type { ModuleRecord } from './registry.js';

export interface EsModuleHost extends LinkHost {
  /** A module that cannot be found gives a record that has failed. */
  open(specifier: string, importer: string): ModuleRecord;
  /** Whether a name that a module lacks is one of its types. */
  isType(specifier: string, importer: string, name: string): boolean;
}

type Body = Generator<void> | AsyncGenerator<void>;

export class EsModule extends Link {
  /** By the index of their import. */
  readonly dependencies: ModuleRecord[] = [];
  /** The dependencies that it has opened and that are yet to be evaluated for it, in order. */
  readonly pendingImports: number[] = [];
  /** The modules that have `export *` of this one while it is not yet whole. */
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

  /** Runs it up to its imports, so that its exports exist and its hoisted functions can be called. */
  start(scope: unknown[]): MaybePromise<unknown> {
    this.body = this.executable.make(...scope).call(undefined, this) as Body;
    return this.body.next();
  }

  /** `captureCallers` knows by this name where a module's own frames end. */
  resumeModule(): MaybePromise<unknown> {
    return (this.body as Body).next();
  }

  define(getters: (() => unknown)[]): void {
    this.getters = getters;
  }

  /** Shows its exports before it has run. Most modules are not looked at until they have, and are spared this. */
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

  /** Takes over the names that `export *` stands for, as far as they are known. */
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

  /** Throws if an import names something that its module lacks. A type that is only handed on is dropped. */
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
    const {
      getters,
      record: { namespace },
    } = this;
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
