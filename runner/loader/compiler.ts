import { readSource } from '../../src/source/syntax.js';
import { CompileCache, type Compiled } from './cache.js';
import { type Format, Formats, runsAsWritten } from './format.js';
import type { LoaderSettings } from './settings.js';
import { type Job, transformInBatch, transformNow } from './transform.js';
import { Projects } from './tsconfig.js';

/** Source files in, JavaScript out. No compiler is started while the cache has the answers. */
export class Compiler {
  readonly projects = new Projects();
  readonly formats = new Formats();
  readonly cache: CompileCache | undefined;

  constructor(private readonly settings: LoaderSettings) {
    this.cache = settings.cacheFolder === undefined ? undefined : new CompileCache(settings.cacheFolder);
  }

  compile(file: string, format: Format): Compiled {
    const { job, ready, store } = this.lookUp(file, format);
    return ready ?? store(transformNow(job));
  }

  /** Fills the cache for a file, and gives its code if it compiles. */
  async precompile(file: string, format: Format): Promise<Compiled | undefined> {
    const { job, ready, store } = this.lookUp(file, format);
    if (ready) return ready;
    const compiled = await transformInBatch(job);
    return compiled && store(compiled);
  }

  private lookUp(
    file: string,
    format: Format,
  ): { job: Job; ready?: Compiled; store: (compiled: Compiled) => Compiled } {
    const source = readSource(file);
    const job = { file, source, format, emit: this.projects.forFile(file).emit };
    const name = CompileCache.entryName(file, format);
    const inputs = `${this.settings.versions}\0${process.versions.node}\0${name}\0${JSON.stringify(job.emit)}\0${source}\0`;
    const store = (compiled: Compiled): Compiled => {
      this.cache?.write(name, inputs, compiled);
      return compiled;
    };
    const ready = runsAsWritten(file, source, format)
      ? { code: source, format, map: () => '' }
      : this.cache?.read(name, inputs);
    return { job, ready, store };
  }
}
