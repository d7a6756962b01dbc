// Evaluates the project's own files. Installed packages are left to Node, unless they are to be fresh.

import { pathToFileURL } from 'node:url';
import { isOwnFile } from '../../../src/platform/installation.js';
import { once } from '../../../src/platform/lazy.js';
import { type CjsModule, createModule, requireUnmocked, runCommonJs } from '../../../src/platform/node-internals.js';
import { withRealBuiltIns } from '../../../src/platform/real-built-ins.js';
import { recording } from '../../../src/platform/recording.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { andThen, type Coroutine, type MaybePromise, wait } from '../../../src/values/maybe-promise.js';
import { describeThrown } from '../../../src/values/show.js';
import { BINDING_READER, OPTIONAL } from '../compiler/compiled.js';
import { TypeDeclarations } from '../compiler/type-declarations.js';
import { type Format, needsCompiler } from '../resolver/format.js';
import { errorAt } from '../resolver/load-error.js';
import { isPath } from '../resolver/resolve.js';
import { openBridge } from './bridge.js';
import { CommonJsModule, commonJsScope } from './commonjs-module.js';
import { type Executable, Executables } from './executables.js';
import { unresolved, withSyntaxErrorsPlaced } from './link-errors.js';
import { Linker, type LinkerHost } from './linker.js';
import type { Loader } from './loader.js';
import { asRequired, type Exports, mirror, restrictTo, sortNames, unwrapDefault, wrapCommonJs } from './namespaces.js';
import { needsBundler, Packages } from './packages.js';
import { type BindingReader, ModuleRecord, Registry } from './registry.js';
import type { RequireHost } from './require-hooks.js';
import { insidePackages, type Target, Targets, virtualTarget } from './targets.js';

const SCRIPT_BINDINGS = 'decotest.bindings';

export class ModuleRunner implements LinkerHost, RequireHost {
  readonly registry = new Registry((file) => this.packages.fresh.includes(file));
  readonly targets: Targets;
  readonly executables: Executables;
  readonly packages: Packages;
  /** Called for every module, to tell a slow load from a stuck one. Node reports no modules inside an ES package. */
  onProgress: ((isSlow?: boolean) => void) | undefined;
  private readonly linker = new Linker(this);
  private readonly openBridge = once(() =>
    withRealBuiltIns(() => openBridge(this.loader.options, this.registry.generation, (file) => this.importFile(file))),
  );

  constructor(readonly loader: Loader) {
    loader.onSlowStep = () => this.onProgress?.(true);
    this.targets = new Targets(loader);
    this.executables = new Executables(loader);
    this.packages = new Packages(loader, this.openBridge);
    const expose = (file: string, read: BindingReader): unknown => this.registry.bindingReaders.set(file, read);
    Object.defineProperty(globalThis, SCRIPT_BINDINGS, { value: expose, configurable: true });
  }

  get checksNames(): boolean {
    return this.loader.plugins.with('bundlerInterop').length === 0;
  }

  get meta(): object {
    return Object.assign(
      {},
      ...this.loader.plugins
        .with('importMeta')
        .map(({ importMeta }) => importMeta)
        .reverse(),
    );
  }

  progress(): void {
    this.onProgress?.();
  }

  /** Loads a file in its own format. The exports are wrapped in an object, because a module may export `then`. */
  importFile(file: string): MaybePromise<{ exports: Exports }> {
    return this.importActual(this.targets.ofFile(file));
  }

  /** Loads the real module, even if it is mocked. */
  importActual(target: Target, sync = false): MaybePromise<{ exports: Exports }> {
    this.loader.plugins.imported(target);
    const record = this.registry.realRecordOf(target);
    return andThen(this.linker.evaluate(record, sync), () => ({ exports: record.namespace }));
  }

  import(specifier: string, importer: string, format: Format = 'module'): Promise<Exports> {
    const wrappers = this.loader.plugins.with('wrapDynamicImport');
    return wrappers.reduce(
      (loading, plugin) => plugin.wrapDynamicImport(loading),
      this.importLater(specifier, importer, format),
    );
  }

  private async importLater(specifier: string, importer: string, format: Format): Promise<Exports> {
    // As in Node, the module is evaluated only after the calling code has continued.
    await undefined;
    const record = this.open(specifier, importer);
    await this.linker.evaluate(record);
    if (format === 'module') this.onImported(record);
    // A CommonJS importer expects compiled CommonJS exports as written, not wrapped in a default export.
    return format === 'commonjs' && record.target.kind === 'source'
      ? unwrapDefault(record.namespace)
      : record.namespace;
  }

  urlOf(specifier: string, importer: string): string {
    try {
      const { file, query, id } = this.targets.resolve(specifier, importer);
      this.loader.plugins.imported({ id: file ?? id, file }, importer, specifier);
      return file ? pathToFileURL(file).href + query : id;
    } catch (thrown) {
      this.loader.plugins.imported(undefined, importer, specifier);
      if (!isPath(specifier)) throw thrown;
      return new URL(specifier, pathToFileURL(importer)).href;
    }
  }

  open(given: string, importer: string): ModuleRecord {
    const specifier = given.replace(OPTIONAL, '');
    try {
      const target = this.targets.resolve(specifier, importer);
      this.loader.plugins.imported(target, importer, specifier);
      this.registry.noteImport(importer, target.file);
      const isFromPackage = this.packages.fresh.includes(importer) && !this.loader.plugins.handles(importer);
      return !isFromPackage || this.registry.replacements.get(target.id)?.reachesPackages
        ? this.registry.recordOf(target)
        : this.registry.realRecordOf(this.innerOf(target) ?? target);
    } catch (thrown) {
      this.loader.plugins.imported(undefined, importer, specifier);
      const target = virtualTarget(specifier, importer);
      if (this.registry.replacements.has(target.id)) return this.registry.recordOf(target);
      const record = new ModuleRecord(target);
      if (given !== specifier) return Object.assign(record, { state: 'evaluated' });
      return Object.assign(record, { state: 'failed', error: unresolved(thrown, importer, specifier) });
    }
  }

  onImported({ target: { file }, namespace, replacement }: ModuleRecord): void {
    const names = file && !replacement && this.loader.plugins.first('commonJsNames', file);
    if (names) restrictTo(namespace, names);
    if (this.checksNames) sortNames(namespace);
  }

  isType(specifier: string, importer: string, name: string): boolean {
    if (!needsCompiler(importer)) return false;
    const { kind, file } = this.targets.resolve(specifier, importer);
    if (kind === 'native' || !needsCompiler(file ?? '')) return true;
    const declarations = new TypeDeclarations(this.loader.resolver);
    const found = declarations.exported(specifier, importer, [name]);
    // The compiled code does not show that a type has gone.
    for (const [[lookup, path]] of declarations.dependencies) if (lookup === 'content') recording.listener?.file(path);
    return found !== undefined;
  }

  executableOf({ target: { file, kind }, replacement }: ModuleRecord): Executable | undefined {
    if (replacement || !file) return undefined;
    const isSource = kind === 'source' || (kind === 'native' && this.targets.ofFile(file).kind === 'source');
    if (!isSource) return undefined;
    const executable = this.executableFor(file);
    return executable.info.format === 'module' ? executable : undefined;
  }

  scopeOf({ file }: Executable): unknown[] {
    return this.checksNames ? [] : commonJsScope(createModule(file));
  }

  *fill({ target, namespace, replacement }: ModuleRecord, sync: boolean): Coroutine<boolean> {
    const { kind, file = '', query } = target;
    if (replacement) mirror(namespace, (yield* wait(replacement('import'))) as object);
    else if (kind === 'plugin') wrapCommonJs(namespace, this.loader.plugins.first('load', file, query)?.());
    else if (kind === 'json') wrapCommonJs(namespace, readJson(file));
    else if (kind === 'source') wrapCommonJs(namespace, requireUnmocked(file), !this.checksNames && !target.isInner);
    else if (this.innerOf(target)) yield* this.fillFromFreshPackage(target, namespace, sync);
    else return yield* this.fillByNode(target, namespace, sync);
    return true;
  }

  evaluateRequired(module: CjsModule, file: string): void {
    const executable = this.executableFor(file);
    this.registry.noteCommonJs(module);
    const { format, isScript } = executable.info;
    if (format === 'module') {
      const target = this.targets.ofFile(file);
      module.exports = asRequired(
        (this.importActual(this.innerOf(target) ?? target, true) as { exports: Exports }).exports,
      );
    } else if (isScript && isDependency(file)) Reflect.apply(executable.make, module.exports, commonJsScope(module));
    else if (isScript) {
      const code = `${executable.code}\n;globalThis["${SCRIPT_BINDINGS}"]?.(${JSON.stringify(file)}, ${BINDING_READER});`;
      withSyntaxErrorsPlaced(file, () => runCommonJs(module, code, file));
    } else {
      const tsconfig = this.loader.resolver.tsconfigs.forFile(file);
      new CommonJsModule(this, executable, module, tsconfig).resumeModule();
    }
  }

  private executableFor(file: string): Executable {
    this.progress();
    const executable = this.executables.get(file);
    for (const plugin of this.loader.plugins.with('evaluating')) plugin.evaluating(file, executable.info);
    if (executable.hasEvalImport) this.openBridge();
    return executable;
  }

  /** Returns undefined unless the target is a script of a fresh package. */
  private innerOf(target: Target): Target | undefined {
    const { kind, file = '' } = target;
    return kind === 'native' && /\.[cm]?js$/.test(file) && this.packages.fresh.includes(file)
      ? insidePackages(target)
      : undefined;
  }

  private *fillFromFreshPackage(target: Target, namespace: Exports, sync: boolean): Coroutine<void> {
    const file = target.file as string;
    const inner = this.registry.realRecordOf(insidePackages(target));
    const end = this.packages.begin(file, true);
    try {
      if (this.executableOf(inner)) {
        yield* wait(this.linker.evaluate(inner, sync));
        mirror(namespace, inner.namespace);
      } else wrapCommonJs(namespace, requireUnmocked(file), !this.checksNames);
    } finally {
      end();
    }
  }

  private *fillByNode(target: Target, namespace: Exports, sync: boolean): Coroutine<boolean> {
    const { file } = target;
    if (file && !isOwnFile(file)) this.onProgress?.(true);

    try {
      yield* this.packages.load(target, namespace, sync, !this.checksNames);
      return true;
    } catch (thrown) {
      if (!file || !isDependency(file) || !/\.m?js$/.test(file) || !needsBundler(thrown)) throw thrown;
      this.targets.inline(file);
      return false;
    }
  }
}

function readJson(file: string): unknown {
  try {
    return JSON.parse(readSource(file));
  } catch (thrown) {
    throw errorAt(`not valid JSON: ${describeThrown(thrown)}`, file);
  }
}
