// Evaluates the project's own files, and leaves installed packages to Node.

import Module from 'node:module';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isOwnFile } from '../../../src/platform/installation.js';
import { once } from '../../../src/platform/lazy.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import type { Coroutine, MaybePromise } from '../../../src/values/maybe-promise.js';
import { andThen, wait } from '../../../src/values/maybe-promise.js';
import { describeThrown } from '../../../src/values/show.js';
import { BINDING_READER, OPTIONAL } from '../compiler/compiled.js';
import { TypeDeclarations } from '../compiler/type-declarations.js';
import { needsCompiler } from '../resolver/format.js';
import { errorAt } from '../resolver/load-error.js';
import { isPath } from '../resolver/resolve.js';
import { assetValue } from './assets.js';
import { openBridge } from './bridge.js';
import { CommonJsModule, commonJsScope } from './commonjs-module.js';
import type { Executable, NodeModule } from './executables.js';
import { Executables } from './executables.js';
import { unresolved, withSyntaxErrorsPlaced } from './link-errors.js';
import type { LinkerHost } from './linker.js';
import { Linker } from './linker.js';
import type { Loader } from './loader.js';
import type { Exports } from './namespaces.js';
import { asRequired, mirror, unwrapDefault, wrapCommonJs } from './namespaces.js';
import { needsBundler, Packages, requireUnmocked } from './packages.js';
import type { BindingReader } from './registry.js';
import { ModuleRecord, Registry } from './registry.js';
import type { RequireHost } from './require-hooks.js';
import type { Target } from './targets.js';
import { Targets, virtualTarget } from './targets.js';

const SCRIPT_BINDINGS = 'decotest.bindings';

/** Under a bundler a name that a module lacks is undefined, and the default of compiled CommonJS is unwrapped. */
export interface Bundler {
  /** What `import.meta` has besides. */
  readonly meta: object;
  /** @param usual What the asset would give otherwise. */
  asset(file: string, query: string, usual: unknown): unknown;
}

export class ModuleRunner implements LinkerHost, RequireHost {
  readonly registry = new Registry();
  readonly targets: Targets;
  readonly executables: Executables;
  readonly packages: Packages;
  /** Set where the project's modules are to behave as under a bundler. */
  bundler: Bundler | undefined;
  /** Whether an installed ES module is to be evaluated here, so that it sees what has been replaced. */
  mustInline: ((file: string) => boolean) | undefined;
  /** Told of every module, so that a slow load can be told from a stuck one. Node tells of none inside an ES package. */
  onProgress: ((isSlow?: boolean) => void) | undefined;
  private readonly linker = new Linker(this);
  private readonly openBridge = once(() =>
    openBridge(this.loader.options, this.registry.generation, (file) => this.importFile(file)),
  );

  constructor(readonly loader: Loader) {
    this.targets = new Targets(loader.resolver);
    this.executables = new Executables(loader);
    this.packages = new Packages(loader.compiler.formats, this.openBridge);
    const expose = (file: string, read: BindingReader): unknown => this.registry.bindingReaders.set(file, read);
    Object.defineProperty(globalThis, SCRIPT_BINDINGS, { value: expose, configurable: true });
  }

  get checksNames(): boolean {
    return !this.bundler;
  }

  get meta(): object | undefined {
    return this.bundler?.meta;
  }

  progress(): void {
    this.onProgress?.();
  }

  /** Loads a file in its own format. The exports come in a box, because a module may export a `then`. */
  importFile(file: string): MaybePromise<{ exports: Exports }> {
    const record = this.registry.realRecordOf(this.targets.ofFile(file));
    return andThen(this.linker.evaluate(record), () => ({ exports: record.namespace }));
  }

  /** The module itself, even where it has been replaced. */
  importActual(target: Target, sync = false): MaybePromise<{ exports: Exports }> {
    const record = this.registry.realRecordOf(target);
    return andThen(this.linker.evaluate(record, sync), () => ({ exports: record.namespace }));
  }

  async import(specifier: string, { file, info }: Pick<Executable, 'file' | 'info'>): Promise<Exports> {
    // As under Node, nothing is evaluated before the code that asked for it has gone on.
    await undefined;
    const record = this.open(specifier, file);
    await this.linker.evaluate(record);
    // CommonJS expects the default that the source of other CommonJS exported.
    return info.format === 'commonjs' && record.target.kind === 'source'
      ? unwrapDefault(record.namespace)
      : record.namespace;
  }

  urlOf(specifier: string, importer: string): string {
    try {
      const { file, query, id } = this.targets.resolve(specifier, importer);
      return file ? pathToFileURL(file).href + query : id;
    } catch (thrown) {
      if (!isPath(specifier)) throw thrown;
      return new URL(specifier, pathToFileURL(importer)).href;
    }
  }

  open(given: string, importer: string): ModuleRecord {
    const specifier = given.replace(OPTIONAL, '');
    try {
      const target = this.targets.resolve(specifier, importer);
      this.registry.noteImport(importer, target.file);
      return this.registry.recordOf(target);
    } catch (thrown) {
      const target = virtualTarget(specifier, importer);
      if (this.registry.replacements.has(target.id)) return this.registry.recordOf(target);
      const record = new ModuleRecord(target);
      return Object.assign(
        record,
        given === specifier
          ? { state: 'failed', error: unresolved(thrown, importer, specifier) }
          : { state: 'evaluated' },
      );
    }
  }

  isType(specifier: string, importer: string, name: string): boolean {
    if (!needsCompiler(importer)) return false;
    const { kind, file } = this.targets.resolve(specifier, importer);
    return (
      kind === 'native' ||
      !needsCompiler(file ?? '') ||
      new TypeDeclarations(this.loader.resolver).exported(specifier, importer, [name]) !== undefined
    );
  }

  executableOf({ target: { file, kind }, replacement }: ModuleRecord): Executable | undefined {
    if (
      replacement ||
      !file ||
      (kind !== 'source' && !(kind === 'native' && this.targets.ofFile(file).kind === 'source'))
    )
      return undefined;
    const executable = this.executableFor(file);
    return executable.info.format === 'module' ? executable : undefined;
  }

  scopeOf({ file }: Executable): unknown[] {
    if (!this.bundler) return [];
    const module = new Module(file) as unknown as NodeModule;
    const paths = (Module as unknown as { _nodeModulePaths(folder: string): string[] })._nodeModulePaths(dirname(file));
    return commonJsScope(Object.assign(module, { filename: file, paths }));
  }

  *fill({ target, namespace, replacement }: ModuleRecord, sync: boolean): Coroutine<boolean> {
    const { kind, file = '', query } = target;
    if (replacement) mirror(namespace, (yield* wait(replacement('import'))) as object);
    else if (kind === 'asset') wrapCommonJs(namespace, this.assetOf(file, query));
    else if (kind === 'json') wrapCommonJs(namespace, readJson(file));
    else if (kind === 'source') wrapCommonJs(namespace, requireUnmocked(file), !this.checksNames);
    else return yield* this.fillByNode(target, namespace, sync);
    return true;
  }

  evaluateRequired(module: NodeModule, file: string): void {
    const executable = this.executableFor(file);
    this.registry.noteCommonJs(module);
    const { format, isScript } = executable.info;
    if (format === 'module')
      module.exports = asRequired((this.importActual(this.targets.ofFile(file), true) as { exports: Exports }).exports);
    else if (!isScript)
      new CommonJsModule(
        this,
        executable,
        module,
        this.loader.resolver.tsconfigs.forFile(file).lacksInterop ?? false,
      ).resumeModule();
    else
      withSyntaxErrorsPlaced(file, () =>
        module._compile(
          `${executable.code}\n;globalThis["${SCRIPT_BINDINGS}"]?.(${JSON.stringify(file)}, ${BINDING_READER});`,
          file,
          'commonjs',
        ),
      );
  }

  private assetOf(file: string, query: string): unknown {
    const usual = assetValue(file, query);
    return this.bundler ? this.bundler.asset(file, query, usual) : usual;
  }

  private executableFor(file: string): Executable {
    this.progress();
    const executable = this.executables.get(file);
    if (executable.importsByItself) this.openBridge();
    return executable;
  }

  private *fillByNode(target: Target, namespace: Exports, sync: boolean): Coroutine<boolean> {
    const { file } = target;
    if (file && !isOwnFile(file)) this.onProgress?.(true);
    if (file && this.mustInline?.(file)) {
      this.targets.inline(file);
      return false;
    }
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
