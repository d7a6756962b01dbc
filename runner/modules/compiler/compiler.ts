import { isFile } from '../../../src/platform/files.js';
import { withRealBuiltIns } from '../../../src/platform/real-built-ins.js';
import { realTime } from '../../../src/platform/real-time.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { isTestFile } from '../../../src/source/test-files.js';
import { contentDigest, digestOf } from '../inputs/inputs.js';
import { type Format, Formats, needsCompiler } from '../resolver/format.js';
import type { SpecifierResolver } from '../resolver/resolve.js';
import type { EmitOptions, TsconfigOverride } from '../resolver/tsconfig.js';
import { CompileCache } from './cache.js';
import type { Compiled } from './compiled.js';
import type { FormatRule } from './module-format.js';
import type { Plugins, SourceModule } from './plugin.js';
import { withProbes } from './probes.js';
import { type TransformInput, transformAsync, transformSync } from './transform.js';
import { TypeSources } from './type-sources.js';

export interface CompilerOptions {
  /** Undefined with `--no-cache`. */
  readonly cacheFolder?: string;
  /** The run's own folder. What the host has had Vite compile reaches the workers through it. */
  readonly temporaryFolder?: string;
  /** The versions of decotest and its compilers. Cached output from other versions is stale. */
  readonly versions: string;
  /** The format of the project's files, whatever their package.json says. ES modules then have `require` too. */
  readonly format?: Format;
  readonly plugins?: readonly { readonly name: string }[];
  readonly tsconfigOverride?: TsconfigOverride;
  /** For `--incremental`: the functions of the project note that they have run. */
  readonly probes?: boolean;
  /** The code is for a debugger: it has its source map inline, and its imported names in scope. */
  readonly isDebugged?: boolean;
}

/** Compiles source files to JavaScript. esbuild and the parser are loaded only on a cache miss. */
export class Compiler {
  readonly formats = new Formats();
  readonly cache: CompileCache | undefined;
  /** Projects that compile a file in different ways each have a cache entry for it. */
  private readonly variant: string;
  private readonly typeSources: TypeSources;

  constructor(
    readonly options: CompilerOptions,
    private readonly resolver: SpecifierResolver,
    private readonly plugins: Plugins,
  ) {
    this.typeSources = new TypeSources(resolver);
    this.variant = JSON.stringify([
      options.format,
      options.tsconfigOverride,
      options.probes,
      options.isDebugged,
      options.plugins?.filter(({ name }) => name !== 'aliases'),
    ]);
    const run = options.temporaryFolder ?? String(realTime.epoch);
    this.cache = options.cacheFolder === undefined ? undefined : new CompileCache(options.cacheFolder, run);
  }

  entryName(file: string): string {
    return digestOf(file, this.variant);
  }

  compile(file: string): Compiled {
    return withRealBuiltIns(() => {
      const { input, ready, store } = this.lookUp(file);
      return ready ?? store(transformSync(input()));
    });
  }

  /** Fills the cache for a file, and returns its code if it compiles. */
  async precompile(file: string): Promise<Compiled | undefined> {
    const { input, ready, store } = this.lookUp(file);
    if (ready) return ready;
    const compiled = await transformAsync(input());
    return compiled && store(compiled);
  }

  private lookUp(file: string): { input(): TransformInput; ready?: Compiled; store(compiled: Compiled): Compiled } {
    const { resolver, cache } = this;
    const isHandled = this.plugins.handles(file);
    const source = isHandled && !(/\.[cm]?[jt]sx?$/.test(file) && isFile(file)) ? '' : readSource(file);
    const owner = this.plugins.with('formatOf').find((plugin) => plugin.formatOf(file));
    const candidates = this.plugins
      .with('cacheKey')
      .filter((plugin) => (owner ? plugin.name === owner.name : isHandled || !isDependency(file)));
    const { emit } = resolver.tsconfigs.forFile(file);
    const options = { rule: this.ruleFor(file, isHandled, emit), emit, isDebugged: this.options.isDebugged };
    const keys = candidates.map((plugin) => plugin.cacheKey(file, source));
    const plugins = candidates.filter((_plugin, index) => keys[index] !== undefined);
    const input = (): TransformInput => ({
      ...plugins.reduce<SourceModule>((module, plugin) => plugin.transform?.(module) ?? module, { file, source }),
      ...options,
      resolver,
    });
    const name = this.entryName(file);
    const inputs = `${JSON.stringify([this.options.versions, process.versions.node, file, options, keys])}${source}\0`;
    const probed = (compiled: Compiled): Compiled => {
      if (!this.options.probes || isDependency(file)) return compiled;
      const isFromSource = compiled.dependencies.length === 0 && !plugins.some(({ prepare }) => prepare);
      return withProbes(compiled, isFromSource ? contentDigest(source) : '', isTestFile(file));
    };
    const store = (plain: Compiled): Compiled => {
      const compiled = probed(plain);
      cache?.write(name, inputs, compiled);
      return compiled;
    };
    const ready = cache?.read(name, inputs, source, () => probed(transformSync(input())).sourceMapChain());
    const isCurrent = ready?.dependencies.every((dependency) => this.typeSources.isCurrent(dependency));
    return { input, store, ready: isCurrent ? ready : undefined };
  }

  private ruleFor(file: string, isHandled: boolean, emit: EmitOptions): FormatRule {
    const chosen = this.plugins.first('formatOf', file);
    if (chosen) return { format: chosen };
    const isInstalled = isDependency(file);
    const isFixed = isInstalled || /\.(c[jt]s|mjs)$/.test(file);
    const forced = isHandled ? 'module' : isFixed ? undefined : this.options.format;
    if (forced) return { format: forced, isForced: true, isInstalled };
    const declared = this.formats.declaredFor(file);
    return {
      format: declared ?? 'commonjs',
      // A bundler gives `require` to a .mjs file too.
      isForced: declared === 'module' && this.options.format === 'module' && !isInstalled,
      isTypeless: !declared && !needsCompiler(file) && !emit.compilesJavaScript,
      isInstalled,
    };
  }
}
