// The evaluation of one ES module.

import type { Coroutine, MaybePromise } from '../../../src/values/maybe-promise.js';
import type { Export, Import, ModuleInfo } from '../compiler/compiled.js';
import type { Executable } from './executables.js';
import { type ExportingModule, esModules, resolveExport, StarNames } from './export-resolution.js';
import { Link, type LinkHost } from './link.js';
import { ambiguousExport, missingExport } from './link-errors.js';
import { defineLive, defineValue, type Exports, sortNames, unwrapCompiledDefault } from './namespaces.js';
import type { ModuleRecord } from './registry.js';

export interface EsModuleHost extends LinkHost {
  /** Returns a failed record if the module cannot be found. */
  open(specifier: string, importer: string): ModuleRecord;
  /** False if modules behave as under a bundler: a missing name is undefined, and the first `export *` of a name wins. */
  readonly checksNames: boolean;
}

type Body = Generator<void> | AsyncGenerator<void>;

const exportsByName = new WeakMap<ModuleInfo, Map<string, Export>>();

export class EsModule extends Link implements ExportingModule {
  readonly dependencies: ModuleRecord[] = [];
  /** The imported modules, in the order in which they are evaluated. */
  readonly imported: ModuleRecord[] = [];
  readonly starSources: ModuleRecord[] = [];
  hasStarted = false;
  private stars: StarNames | undefined;
  private linkedStars: StarNames | undefined;
  /** The imported and re-exported names that have yet to be found. */
  private unchecked: { index: number; name: string; exportedAs?: string }[] | undefined;
  private isExposed = false;
  private getters: (() => unknown)[] | undefined;
  private body: Body | undefined;
  private starting: Promise<unknown> | undefined;

  constructor(
    protected override readonly host: EsModuleHost,
    override readonly executable: Executable,
    readonly record: ModuleRecord,
  ) {
    super(host, executable, record.target.query);
    esModules.set(record, this);
  }

  static of(record: ModuleRecord): EsModule | undefined {
    return esModules.get(record) as EsModule | undefined;
  }

  get info(): ModuleInfo {
    return this.executable.info;
  }

  get ownExports(): ReadonlyMap<string, Export> {
    const { info } = this;
    if (!exportsByName.has(info)) exportsByName.set(info, new Map(info.exports.map((one) => [one.name, one])));
    return exportsByName.get(info) as Map<string, Export>;
  }

  get starNames(): StarNames {
    if (!this.stars || this.stars.isStale) this.stars = new StarNames(this.record, this);
    return this.stars;
  }

  /** Runs the module up to its imports, so that its exports exist and its hoisted functions can be called. */
  start(scope: unknown[]): void {
    this.body = this.executable.make(...scope).call(undefined, this) as Body;
    const first = this.body.next();
    if (!(first instanceof Promise)) return;
    this.starting = first;
    // The error is reported by `started`, if the module is ever reached.
    first.catch(() => {});
  }

  /** Waits for `start` in a module with top-level await. After that, `resumeModule` enters its body synchronously. */
  *started(): Coroutine<void> {
    yield this.starting as Promise<unknown>;
    this.hasStarted = true;
  }

  /** `captureCallers` looks for this method's name to find where a module's own stack frames end. */
  resumeModule(): MaybePromise<unknown> {
    return (this.body as Body).next();
  }

  define(getters: (() => unknown)[]): void {
    this.getters = getters;
  }

  /** Defines the exports before the module has run, which only a cycle needs. Returns false on a repeated call. */
  exposeExports(): boolean {
    if (this.isExposed) return false;
    this.isExposed = true;
    this.defineLiveExports();
    return true;
  }

  open(index: number): Exports {
    const { specifier, isStar } = this.info.imports[index] as Import;
    const record = this.host.open(specifier, this.executable.file);
    this.dependencies[index] = record;
    this.imported.push(record);
    if (isStar) {
      this.starSources.push(record);
      this.stars = undefined;
    }
    return record.namespace;
  }

  /** Returns the holder of the default export. Node would also take a typeless TypeScript module for an ES module. */
  withDefault(namespace: Exports): { readonly default: unknown } {
    return {
      get default() {
        return unwrapCompiledDefault(namespace);
      },
    };
  }

  /** Adds the names from each `export *`. Returns false if some come from a module that has not loaded yet. */
  linkStarExports(): boolean {
    if (this.starSources.length === 0) return true;
    const { starNames, record } = this;
    if (starNames === this.linkedStars) return starNames.isComplete;
    this.linkedStars = starNames;
    const { namespace } = record;
    for (const [name, { provider, source, isShared }] of starNames.names) {
      // Reading through the module in between lets a spy on it be seen here.
      const isInSource = source.state === 'evaluated' && name in source.namespace;
      const found = this.host.checksNames && (isShared || !isInSource) ? resolveExport({ record, name }) : 'unknown';
      if (found === 'missing' || found === 'ambiguous') delete namespace[name];
      else if (!Object.hasOwn(namespace, name)) {
        const binding = isInSource
          ? { record: source, name }
          : found === 'unknown'
            ? { record: provider, name }
            : found;
        defineLive(namespace, name, () => binding.record.namespace[binding.name]);
      }
    }
    sortNames(namespace);
    return starNames.isComplete;
  }

  /** Throws if an import names something that its module does not export. A name that is not known yet is kept for later. */
  checkImportedNames(): void {
    const { imports, exports } = this.info;
    // The imports of a module are opened only after its hoisted `await`.
    if (!this.host.checksNames || this.imported.length < imports.length) return;
    this.unchecked ??= [
      ...imports.flatMap(({ names }, index) => names.map((name) => ({ index, name }))),
      ...exports.flatMap(({ name, from }) => (from ? { index: from[0], name: from[1], exportedAs: name } : [])),
    ];
    this.unchecked = this.unchecked.filter(({ index, name, exportedAs }) => !this.check(index, name, exportedAs));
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
    this.getters = undefined;
    this.body = undefined;
  }

  private defineLiveExports(): void {
    const { getters, record, info } = this;
    this.getters = undefined;
    if (getters)
      for (const [index, { name }] of info.exports.entries())
        defineLive(record.namespace, name, getters[index] as () => unknown);
  }

  /** Returns false if the answer is not known yet. A re-exported type is dropped. */
  private check(index: number, name: string, exportedAs: string | undefined): boolean {
    const record = this.dependencies[index] as ModuleRecord;
    const module = EsModule.of(record);
    const own = module?.ownExports.get(name);
    if ((own && !own.from) || (record.state === 'evaluated' && name in record.namespace)) return true;
    const found = resolveExport({ record, name });
    if (found !== 'missing' && found !== 'ambiguous') return found !== 'unknown';
    const { specifier } = this.info.imports[index] as Import;
    const { file } = this.executable;
    if (found === 'ambiguous') throw ambiguousExport(file, specifier, name);
    if (exportedAs === undefined || !this.host.isType(specifier, file, name)) {
      const names = module ? [...module.ownExports.keys(), ...module.starNames.names.keys()] : undefined;
      throw missingExport(file, specifier, name, names ?? record.namespace);
    }
    this.defineLiveExports();
    delete this.record.namespace[exportedAs];
    return true;
  }
}
