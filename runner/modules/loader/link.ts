// The object that compiled code calls as `__module`. runner/modules/compiler/to-function.ts generates those calls.

import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { noteOperands } from '../../../src/errors/operands.js';
import { isDependency } from '../../../src/source/location.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import type { Format } from '../resolver/format.js';
import type { Executable } from './executables.js';
import { defineValue, type Exports } from './namespaces.js';
import type { BindingReader, Registry } from './registry.js';

/** The part of the module runner that a `Link` uses. */
export interface LinkHost {
  readonly registry: Registry;
  /** Extra properties of `import.meta`. */
  readonly meta?: object;
  import(specifier: string, importer: string, format: Format): Promise<Exports>;
  urlOf(specifier: string, importer: string): string;
  /** Whether a name that a module lacks is one of its types. */
  isType(specifier: string, importer: string, name: string): boolean;
}

function isEnum(value: unknown): boolean {
  return (
    isPlainObject(value) &&
    Object.keys(value).length > 0 &&
    Object.values(value).every((member) => typeof member === 'string' || typeof member === 'number')
  );
}

export class Link {
  private ownMeta: object | undefined;
  /** The operand values of the conditions being evaluated, by the condition's index in the file. */
  private operands: (unknown[] | undefined)[] | undefined;

  constructor(
    protected readonly host: LinkHost,
    protected readonly executable: Executable,
    private readonly query = '',
  ) {}

  get meta(): object {
    const { file } = this.executable;
    this.ownMeta ??= Object.assign(Object.create(null), this.host.meta, {
      dirname: dirname(file),
      filename: file,
      resolve: (specifier: string) => this.host.urlOf(String(specifier), file),
      url: pathToFileURL(file).href + this.query,
    });
    return this.ownMeta as object;
  }

  import(specifier: unknown): Promise<Exports> {
    return this.host.import(String(specifier), this.executable.file, this.executable.info.format);
  }

  /** Registers the module for `expose`, unless it is a package or a copy imported with a query. */
  expose(read: BindingReader): void {
    if (!this.query && !isDependency(this.executable.file))
      this.host.registry.bindingReaders.set(this.executable.file, read);
  }

  operand<T>(site: number, index: number, value: T): T {
    this.operands ??= [];
    const values = (index > 0 && this.operands[site]) || [];
    this.operands[site] = values;
    values[index] = value;
    return value;
  }

  condition<T>(site: number, expected: boolean, pieces: string[], value: T): T {
    const values = this.operands?.[site];
    if (this.operands) this.operands[site] = undefined;
    if (Boolean(value) !== expected) noteOperands(pieces, values ?? []);
    return value;
  }

  /** Returns the decorator that records `design:*` metadata. */
  metadata(entries: Exports): (target: object, key?: string | symbol) => void {
    const reflect = Reflect as {
      metadata?: (key: string, value: unknown) => (target: object, key?: string | symbol) => void;
    };
    return (target, key) => {
      for (const [name, value] of Object.entries(entries).reverse())
        reflect.metadata?.(`design:${name}`, value)(target, key);
    };
  }

  /** Infers what tsc would record for a type from the run-time value of the same name. */
  classOf(value: unknown, mayBeEnum = false): unknown {
    if (typeof value === 'function') return value;
    if (!mayBeEnum || !isEnum(value)) return Object;
    return Object.values(value as object).some((member) => typeof member === 'number') ? Number : String;
  }

  /** After the module has run, makes constant exports plain properties, which are faster to read and easier to mock. */
  protected settle(holder: Exports, isWritable: boolean): void {
    for (const { name, isConstant } of this.executable.info.exports)
      if (isConstant) defineValue(holder, name, holder[name], isWritable);
  }
}
