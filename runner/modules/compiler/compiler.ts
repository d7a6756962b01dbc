import { isFile } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import type { Dialect } from '../../config/dialect.js';
import { Formats, formatIn, isPlainScript, mayHaveJsx } from '../resolver/format.js';
import type { SpecifierResolver } from '../resolver/resolve.js';
import { CompileCache } from './cache.js';
import type { Compiled, Outline } from './compiled.js';
import { digestOf, notedWordsIn } from './compiled.js';
import { mayHoist } from './hoist.js';
import type { Job } from './transform.js';
import { transformInBatch, transformNow } from './transform.js';

export interface CompilerSettings {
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
    private readonly settings: CompilerSettings,
    private readonly resolver: SpecifierResolver,
  ) {
    this.cache = settings.cacheFolder === undefined ? undefined : new CompileCache(settings.cacheFolder);
  }

  entryName(file: string): string {
    return digestOf(file, this.settings.dialect?.hoists ?? '');
  }

  compile(file: string): Compiled {
    const { job, ready, store } = this.lookUp(file);
    return ready ?? store(transformNow(job));
  }

  /** Fills the cache for a file, and gives its code if it compiles. */
  async precompile(file: string): Promise<Compiled | undefined> {
    const { job, ready, store } = this.lookUp(file);
    if (ready) return ready;
    const compiled = await transformInBatch(job);
    return compiled && store(compiled);
  }

  private lookUp(file: string): { job: Job; ready?: Compiled; store: (compiled: Compiled) => Compiled } {
    const { resolver, cache } = this;
    const source = readSource(file);
    const dialect = isDependency(file) ? undefined : this.settings.dialect;
    const format = formatIn(dialect?.format, file, source, this.formats.of(file));
    const job = { file, source, format, emit: resolver.projects.forFile(file).emit, resolver, dialect };
    const name = this.entryName(file);
    const inputs = `${this.settings.versions}\0${process.versions.node}\0${file}\0${format}${dialect?.format ?? ''}\0${JSON.stringify(job.emit)}\0${source}\0`;
    const store = (compiled: Compiled): Compiled => cache?.write(name, inputs, compiled) ?? compiled;
    const isInDialect = dialect?.hoists && (mayHoist(source) || mayHaveJsx(source));
    if (isPlainScript(file, source, format) && !isInDialect) return { job, store, ready: asScript(source) };
    const ready = cache?.read(name, inputs, () => transformNow(job).trail());
    const isCurrent = ready?.reads.every(([other, digest]) => isFile(other) && digestOf(readSource(other)) === digest);
    return { job, store, ready: isCurrent ? ready : undefined };
  }
}

function asScript(code: string): Compiled {
  const outline: Outline = { format: 'commonjs', isScript: true, words: notedWordsIn(code), imports: [], exports: [] };
  return { code, outline, reads: [], trail: () => ({ before: [], after: [] }) };
}
