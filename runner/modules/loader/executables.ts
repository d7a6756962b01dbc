// Caches compiled files as functions, so that evaluating a module again only runs its top level.

import { compileFunction, constants, Script } from 'node:vm';
import { stampOf, statOf } from '../../../src/platform/files.js';
import { createModule, runCommonJs } from '../../../src/platform/node-internals.js';
import { realTime } from '../../../src/platform/real-time.js';
import { isDependency } from '../../../src/source/location.js';
import { isTestFile } from '../../../src/source/test-files.js';
import { COMMONJS_SCOPE, type Compiled, type ModuleInfo } from '../compiler/compiled.js';
import { inlineMap } from '../compiler/source-map.js';
import { ROOM_FOR_RETURN } from '../compiler/to-function.js';
import type { Loader } from './loader.js';
import { eagerly, hasLastingFlags } from './v8-tuning.js';

/** A file changed more recently than this may change again without its timestamp showing it. */
const SETTLED_MS = 2000;

export interface Executable {
  readonly file: string;
  readonly info: ModuleInfo;
  readonly code: string;
  /** Takes the values of the CommonJS scope, and returns the module's function. A package's plain script is this function itself. */
  readonly make: (...scope: unknown[]) => (link: object, ...scope: unknown[]) => unknown;
  /** The code has an `import()` inside `eval` or `Function`, which only Node can execute. */
  readonly hasEvalImport: boolean;
}

function settledStampOf(file: string): string | undefined {
  const stats = statOf(file);
  return stats && realTime.epoch + realTime.now() - stats.ctimeMs > SETTLED_MS ? stampOf(stats) : undefined;
}

export class Executables {
  private readonly kept = new Map<string, { executable: Executable; stamp: string | undefined }>();
  private uncached: { compiled: Compiled; script: Script }[] = [];
  /** Called for each file before it first runs. */
  onNew: ((info: ModuleInfo, file: string) => void) | undefined;

  constructor(private readonly loader: Loader) {}

  get(file: string): Executable {
    const known = this.kept.get(file);
    if (known && isDependency(file)) return known.executable;
    const stamp = known && settledStampOf(file);
    if (known && stamp !== undefined && stamp === known.stamp) return known.executable;
    const compiled = this.loader.compiler.compile(file);
    const executable = known?.executable.code === compiled.code ? known.executable : this.build(file, compiled);
    this.kept.set(file, { executable, stamp });
    return executable;
  }

  /** Also returns true for a file that has not been loaded. */
  mayHaveKeyword(file: string, word: 'abstract' | 'extends'): boolean {
    return this.kept.get(file)?.executable.info.keywords?.includes(word) ?? true;
  }

  isProjectCode(piece: string): boolean {
    return [...this.kept].some(([file, { executable }]) => !isDependency(file) && executable.code.includes(piece));
  }

  codeOf(file: string): string | undefined {
    return this.kept.get(file)?.executable.code;
  }

  isCompiled(file: string): boolean {
    const info = this.kept.get(file)?.executable.info;
    return info !== undefined && !info.isScript;
  }

  /** Frees a file that will not be evaluated again. */
  forget(file: string): void {
    this.kept.delete(file);
  }

  /** Stores what V8 has compiled since the last call. By now that includes the functions that have run. */
  storeBytecode(): void {
    for (const { compiled, script } of this.uncached.splice(0)) compiled.storeBytecode?.(script.createCachedData());
  }

  private build(file: string, compiled: Compiled): Executable {
    const { info, code } = compiled;
    this.onNew?.(info, file);
    const { hasEvalImport = false } = info;
    const make = !info.isScript
      ? this.evaluate(file, compiled, hasEvalImport)
      : isDependency(file)
        ? (compileFunction(code, COMMONJS_SCOPE, {
            filename: file,
            importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
          }) as Executable['make'])
        : () => () => {};
    return { file, info, code, hasEvalImport, make };
  }

  private evaluate(file: string, compiled: Compiled, hasEvalImport: boolean): Executable['make'] {
    const { options } = this.loader;
    const code = compiled.code + (options.isDebugged ? inlineMap(file, compiled) : '');
    if (hasEvalImport)
      return runCommonJs(
        createModule(file),
        `return ${code.slice(ROOM_FOR_RETURN.length)}`,
        file,
      ) as Executable['make'];
    if (!compiled.bytecode || options.isDebugged || options.coverage)
      return new Script(code, { filename: file }).runInThisContext();
    // V8 does not verify that cached code is intact or matches the source. The compile cache has checked both.
    const cachedData = compiled.bytecode?.length ? compiled.bytecode : undefined;
    const compile = (): Script => new Script(code, { filename: file, cachedData });
    const script = !cachedData && isTestFile(file) ? eagerly(compile) : compile();
    // V8 rejects what was cached under other flags. The flags of a worker's later files win, or entries would flip on each run.
    if (compiled.storeBytecode && (!cachedData || (script.cachedDataRejected && hasLastingFlags())))
      this.uncached.push({ compiled, script });
    return script.runInThisContext();
  }
}
