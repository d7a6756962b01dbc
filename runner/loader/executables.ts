// Compiled files as functions, which are kept so that evaluating a module again costs only its own top level.

import Module from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { statOf } from '../../src/platform/files.js';
import { lazyModule } from '../../src/platform/lazy.js';
import { realTime } from '../../src/platform/real-time.js';
import { CompileCache } from '../compiler/cache.js';
import type { Compiled, Outline } from '../compiler/compiled.js';
import { inlineMap } from '../compiler/source-map.js';
import { ROOM_FOR_RETURN } from '../compiler/to-function.js';
import type { Loader } from './loader.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

/** A file that was changed more recently than this may be changed again without its times showing it. */
const SETTLED_MS = 2000;

export interface Executable {
  readonly file: string;
  readonly outline: Outline;
  readonly code: string;
  /** Given CommonJS's five names, gives the module's function. A script has none. */
  readonly make: (...scope: unknown[]) => (link: object) => unknown;
  /** It has an `import()` inside a text, which only Node can carry out. */
  readonly importsByItself: boolean;
}

function stampOf(file: string): string | undefined {
  const stats = statOf(file);
  return stats && realTime.epoch + realTime.now() - stats.ctimeMs > SETTLED_MS
    ? `${stats.ino} ${stats.size} ${stats.ctimeMs}`
    : undefined;
}

export class Executables {
  private readonly kept = new Map<string, { executable: Executable; stamp: string | undefined }>();
  private uncached: { name: string; code: string; script: Script }[] = [];
  private tag: number | undefined;

  private readonly bytecode: CompileCache | undefined;

  constructor(private readonly loader: Loader) {
    const { cacheFolder, inlineMaps, isMeasured } = loader.settings;
    if (cacheFolder && !inlineMaps && !isMeasured)
      this.bytecode = new CompileCache(join(cacheFolder, '..', 'bytecode'));
  }

  get(file: string): Executable {
    const known = this.kept.get(file);
    const stamp = known && stampOf(file);
    if (known && stamp !== undefined && stamp === known.stamp) return known.executable;
    const compiled = this.loader.compiler.compile(file);
    const executable = known?.executable.code === compiled.code ? known.executable : this.build(file, compiled);
    this.kept.set(file, { executable, stamp });
    return executable;
  }

  /** For a file that will not be evaluated again. */
  forget(file: string): void {
    this.kept.delete(file);
  }

  /** Stores what V8 has compiled since the last call. By now that includes the functions that have run. */
  storeBytecode(): void {
    for (const { name, code, script } of this.uncached.splice(0))
      this.bytecode?.writeChecked(name, code, script.createCachedData());
    // V8's flags may change between two files, and with them the bytecode that it accepts.
    this.tag = undefined;
  }

  private build(file: string, compiled: Compiled): Executable {
    const { outline, code } = compiled;
    const importsByItself = !outline.isScript && /\b(eval|Function)\([^()]*(?<![.\w])import\(/.test(code);
    return {
      file,
      outline,
      code,
      importsByItself,
      make: outline.isScript ? () => () => {} : this.evaluate(file, compiled, importsByItself),
    };
  }

  private evaluate(file: string, compiled: Compiled, importsByItself: boolean): Executable['make'] {
    const { settings, compiler } = this.loader;
    const code = compiled.code + (settings.inlineMaps ? inlineMap(file, compiled) : '');
    if (importsByItself)
      return (new Module(file) as unknown as CommonModule)._compile(
        `return ${code.slice(ROOM_FOR_RETURN.length)}`,
        file,
        'commonjs',
      ) as Executable['make'];
    const cache = this.bytecode;
    if (!cache) return new Script(code, { filename: file }).runInThisContext();
    this.tag ??= v8().cachedDataVersionTag();
    const name = `${compiler.entryName(file)}-${this.tag}`;
    // V8 checks neither that cached code is whole nor that it is of this source, so the cache does.
    const cachedData = cache.readChecked(name, code);
    const script = new Script(code, { filename: file, cachedData });
    if (!cachedData || script.cachedDataRejected) this.uncached.push({ name, code, script });
    return script.runInThisContext();
  }
}

/** The part of Node's `Module` that its types leave out. */
export interface CommonModule {
  filename: string;
  exports: unknown;
  parent?: CommonModule | null;
  children: CommonModule[];
  require(specifier: string): unknown;
  _compile(code: string, file: string, format?: string): unknown;
}
