import { isFile } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import type { Dialect } from '../../config/dialect.js';
import { Formats, formatIn, isPlainScript, mayHaveJsx } from '../resolver/format.js';
import type { SpecifierResolver } from '../resolver/resolve.js';
import { CompileCache } from './cache.js';
import type { Compiled, ModuleInfo } from './compiled.js';
import { digestOf, keywordsIn } from './compiled.js';
import { mayHoist } from './hoist.js';
import type { TransformInput } from './transform.js';
import { transformAsync, transformSync } from './transform.js';

export interface CompilerOptions {
  /** Undefined with `--no-cache`. */
  readonly cacheFolder?: string;
  /** The versions of decotest and its compilers; output that others made is stale. */
  readonly versions: string;
  readonly dialect?: Dialect;
}

/** Source files in, JavaScript out. No compiler is started while the cache has the answers. */
export class Compiler {
  readonly formats = new Formats();
  readonly cache: CompileCache | undefined;

  constructor(
    private readonly options: CompilerOptions,
    private readonly resolver: SpecifierResolver,
  ) {
    this.cache = options.cacheFolder === undefined ? undefined : new CompileCache(options.cacheFolder);
  }

  entryName(file: string): string {
    return digestOf(file, this.options.dialect?.hoists ?? '');
  }

  compile(file: string): Compiled {
    const { input, ready, store } = this.lookUp(file);
    return ready ?? store(transformSync(input));
  }

  /** Fills the cache for a file, and gives its code if it compiles. */
  async precompile(file: string): Promise<Compiled | undefined> {
    const { input, ready, store } = this.lookUp(file);
    if (ready) return ready;
    const compiled = await transformAsync(input);
    return compiled && store(compiled);
  }

  private lookUp(file: string): { input: TransformInput; ready?: Compiled; store: (compiled: Compiled) => Compiled } {
    const { resolver, cache } = this;
    const source = readSource(file);
    const dialect = isDependency(file) ? undefined : this.options.dialect;
    const format = formatIn(dialect?.format, file, source, this.formats.of(file));
    const input = { file, source, format, emit: resolver.tsconfigs.forFile(file).emit, resolver, dialect };
    const name = this.entryName(file);
    const inputs = `${this.options.versions}\0${process.versions.node}\0${file}\0${format}${dialect?.format ?? ''}\0${JSON.stringify(input.emit)}\0${source}\0`;
    const store = (compiled: Compiled): Compiled => cache?.write(name, inputs, compiled) ?? compiled;
    const isInDialect = dialect?.hoists && (mayHoist(source) || mayHaveJsx(source));
    if (isPlainScript(file, source, format) && !isInDialect) return { input, store, ready: asScript(source) };
    const ready = cache?.read(name, inputs, () => transformSync(input).sourceMapChain());
    const isCurrent = ready?.dependencies.every(
      ([other, digest]) => isFile(other) && digestOf(readSource(other)) === digest,
    );
    return { input, store, ready: isCurrent ? ready : undefined };
  }
}

function asScript(code: string): Compiled {
  const info: ModuleInfo = {
    format: 'commonjs',
    isScript: true,
    keywords: keywordsIn(code),
    imports: [],
    exports: [],
  };
  return { code, info, dependencies: [], sourceMapChain: () => ({ before: [], after: [] }) };
}
