// One ES module of the project's, from its first statement to its last.

import type { Soon } from '../../../src/values/soon.js';
import type { Export, Import, Outline } from '../compiler/compiled.js';
import type { Executable } from './executables.js';
import type { LinkHost } from './link.js';
import { Link } from './link.js';
import { missingExport } from './link-errors.js';
import type { Exports } from './namespaces.js';
import { defineLive, defineSettled, forward } from './namespaces.js';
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
  readonly due: number[] = [];
  /** The modules that have `export *` of this one while it is not yet whole. */
  handedOnBy: readonly EsModule[] = [];
  private getters: (() => unknown)[] | undefined;
  private body: Body | undefined;

  constructor(
    protected override readonly host: EsModuleHost,
    executable: Executable,
    readonly record: ModuleRecord,
  ) {
    super(host, executable, record.target.query);
  }

  get outline(): Outline {
    return this.executable.outline;
  }

  /** Runs it up to its imports, so that its exports exist and its hoisted functions can be called. */
  start(scope: unknown[]): Soon<unknown> {
    this.body = this.executable.make(...scope).call(undefined, this) as Body;
    return this.body.next();
  }

  /** `captureCallers` knows by this name where a module's own frames end. */
  resumeModule(): Soon<unknown> {
    return (this.body as Body).next();
  }

  define(getters: (() => unknown)[]): void {
    this.getters = getters;
  }

  /** Shows its exports before it has run. Most modules are not looked at until they have, and are spared this. */
  reveal(): void {
    const { getters, record, outline } = this;
    this.getters = undefined;
    if (getters)
      for (const [index, { name }] of outline.exports.entries())
        defineLive(record.namespace, name, getters[index] as () => unknown);
  }

  open(index: number): Exports {
    const record = this.host.open((this.outline.imports[index] as Import).specifier, this.executable.file);
    this.dependencies[index] = record;
    this.due.push(index);
    return record.namespace;
  }

  /** Takes over the names that `export *` stands for, as far as they are known. */
  takeStars(seen = new Set<EsModule>()): void {
    if (seen.has(this)) return;
    seen.add(this);
    this.reveal();
    for (const [index, { isStar }] of this.outline.imports.entries()) {
      const source = isStar && this.dependencies[index];
      if (source) forward(this.record.namespace, source.namespace, 'default');
    }
    for (const other of this.handedOnBy) other.takeStars(seen);
  }

  /** Throws if an import names something that its module lacks. A type that is only handed on is dropped. */
  requireNames(index: number): void {
    const { specifier, names } = this.outline.imports[index] as Import;
    const { namespace } = this.dependencies[index] as ModuleRecord;
    const { file } = this.executable;
    for (const name of names) if (!(name in namespace)) throw missingExport(file, specifier, name, namespace);
    for (const { name, from } of this.outline.exports) {
      if (from?.[0] !== index || from[1] in namespace) continue;
      if (!this.host.isType(specifier, file, from[1])) throw missingExport(file, specifier, from[1], namespace);
      this.reveal();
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
      const { name, isConstant } = this.outline.exports[index] as Export;
      if (isConstant) defineSettled(namespace, name, get(), false);
      else defineLive(namespace, name, get);
    });
    if (this.outline.imports.some(({ isStar }) => isStar)) sortNames(namespace);
    this.getters = undefined;
    this.body = undefined;
    this.handedOnBy = [];
  }
}

function sortNames(namespace: Exports): void {
  for (const name of Object.keys(namespace).sort()) {
    const property = Object.getOwnPropertyDescriptor(namespace, name) as PropertyDescriptor;
    delete namespace[name];
    Object.defineProperty(namespace, name, property);
  }
}
