// Evaluates a graph of ES modules in the language's order: depth first, each once, with cycles and top-level await.

import { safeGet } from '../../../src/values/kinds.js';
import type { Coroutine, MaybePromise } from '../../../src/values/maybe-promise.js';
import { andThen, rethrow, runCoroutine } from '../../../src/values/maybe-promise.js';
import { EsModule, type EsModuleHost } from './es-module.js';
import type { Executable } from './executables.js';
import { requireAsyncError } from './link-errors.js';
import type { ModuleRecord } from './registry.js';

export interface LinkerHost extends EsModuleHost {
  /** Returns undefined unless the record is an ES module that decotest evaluates. */
  executableOf(record: ModuleRecord): Executable | undefined;
  scopeOf(executable: Executable): unknown[];
  /** Fills the namespace of any other kind of module. Returns false if decotest has to evaluate it after all. */
  fill(record: ModuleRecord, sync: boolean): Coroutine<boolean>;
  readonly checksNames: boolean;
}

/** One `import()` and all the modules that it loads. Several may run at once and share modules. */
class Load {
  readonly path: EsModule[] = [];
  waitsFor: Load | undefined;

  /** @param outer The load whose package or mock factory started this one. */
  constructor(
    readonly sync: boolean,
    readonly outer: Load | undefined,
  ) {}

  /** Whether waiting for the other load would deadlock. */
  blocks(other: Load | undefined): boolean {
    return (
      other !== undefined && (other === this || (this.outer?.blocks(other) ?? false) || this.blocks(other.waitsFor))
    );
  }
}

/** The state of a module that is not fully evaluated yet. */
interface Progress {
  module?: EsModule;
  started?: MaybePromise<unknown>;
  load?: Load;
  /** Settles after the top-level await of the module or a dependency. Its siblings are evaluated meanwhile. */
  finishing?: Promise<void>;
  /** Called when the load that is evaluating the module moves on. */
  readonly waiters: (() => void)[];
  /** Checks of names imported in a cycle, deferred until all of the module's exports are known. */
  readonly lateChecks: (() => void)[];
}

export class Linker {
  private readonly unfinished = new Map<ModuleRecord, Progress>();
  private filling: Load | undefined;

  constructor(private readonly host: LinkerHost) {}

  /** Returns a promise only if the evaluation has to wait. */
  evaluate(record: ModuleRecord, sync = false): MaybePromise<void> {
    if (record.state === 'evaluated') return undefined;
    return andThen(runCoroutine(this.visit(record, new Load(sync, this.filling))), () =>
      record.state === 'failed' ? rethrow(record.error) : this.unfinished.get(record)?.finishing,
    );
  }

  private progressOf(record: ModuleRecord): Progress {
    if (!this.unfinished.has(record)) this.unfinished.set(record, { waiters: [], lateChecks: [] });
    return this.unfinished.get(record) as Progress;
  }

  private instantiate(record: ModuleRecord): Progress {
    const progress = this.progressOf(record);
    const executable = record.state === 'new' ? this.host.executableOf(record) : undefined;
    if (executable) {
      record.state = 'instantiated';
      progress.module = new EsModule(this.host, executable, record);
      progress.started = progress.module.start(this.host.scopeOf(executable));
    }
    return progress;
  }

  private *visit(record: ModuleRecord, load: Load): Coroutine<void> {
    if (record.state === 'evaluating') yield* this.waitFor(this.progressOf(record), load);
    if (record.state === 'failed') throw record.error;
    if (record.state === 'evaluated' || record.state === 'evaluating') return;
    const progress = this.progressOf(record);
    try {
      this.instantiate(record);
      record.state = 'evaluating';
      progress.load = load;
      if (!progress.module && !(yield* this.fill(record, load))) {
        record.state = 'new';
        this.instantiate(record);
        record.state = 'evaluating';
      }
      if (progress.module) yield* this.run(progress.module, progress, load);
      else this.finish(record, progress);
    } catch (thrown) {
      // A module that `require` cannot load may still be loaded by a later `import`.
      const mayBeTriedAgain = load.sync && safeGet(thrown, 'code') === 'ERR_REQUIRE_ASYNC_MODULE';
      Object.assign(record, { state: mayBeTriedAgain ? 'new' : 'failed', error: thrown });
      this.unfinished.delete(record);
      throw thrown;
    } finally {
      progress.load = undefined;
      for (const wake of progress.waiters.splice(0)) wake();
    }
  }

  /** Handles a module that is already being evaluated: waits for the load that has it, unless that is a cycle. */
  private *waitFor(progress: Progress, load: Load): Coroutine<void> {
    progress.module?.defineLiveExports();
    if (!progress.load) return;
    if (load.sync || load.blocks(progress.load)) return this.instantiateAhead(load.path, new Set());
    load.waitsFor = progress.load;
    yield new Promise<void>((wake) => progress.waiters.push(wake));
    load.waitsFor = undefined;
  }

  /** In a cycle, a hoisted function may be called before its module runs, so pending imports are instantiated now. */
  private instantiateAhead(modules: readonly EsModule[], seen: Set<ModuleRecord>): void {
    for (const module of modules) {
      for (const index of module.pendingImports) {
        const record = module.dependencies[index] as ModuleRecord;
        if (record.state !== 'new' || seen.has(record)) continue;
        seen.add(record);
        try {
          const { module: next } = this.instantiate(record);
          if (next) this.instantiateAhead([next], seen);
        } catch {
          // The error is reported when that module is visited.
        }
      }
      module.linkStarExports();
    }
  }

  private *fill(record: ModuleRecord, load: Load): Coroutine<boolean> {
    const outer = this.filling;
    this.filling = load;
    try {
      return yield* this.host.fill(record, load.sync);
    } finally {
      if (this.filling === load) this.filling = outer;
    }
  }

  private *run(module: EsModule, progress: Progress, load: Load): Coroutine<void> {
    const { record, info } = module;
    if (info.isAsync && load.sync) throw requireAsyncError(record.target.id);
    const awaited: Promise<void>[] = [];
    load.path.push(module);
    try {
      if (info.isAsync) yield progress.started as Promise<unknown>;
      yield* this.visitImports(module, load, awaited);
    } finally {
      load.path.pop();
    }
    if (awaited.length > 0 && load.sync) throw requireAsyncError(record.target.id);
    const ran = awaited.length > 0 ? Promise.all(awaited).then(() => module.resumeModule()) : module.resumeModule();
    if (!(ran instanceof Promise)) return this.finish(record, progress);
    module.defineLiveExports();
    progress.finishing = ran.then(() => this.finish(record, progress));
    progress.finishing.catch((error) => {
      Object.assign(record, { state: 'failed', error });
      this.unfinished.delete(record);
    });
  }

  private *visitImports(module: EsModule, load: Load, awaited: Promise<void>[]): Coroutine<void> {
    for (let index = module.pendingImports.shift(); index !== undefined; index = module.pendingImports.shift()) {
      const dependency = module.dependencies[index] as ModuleRecord;
      if (dependency.state !== 'evaluated') yield* this.visit(dependency, load);
      const theirs = this.unfinished.get(dependency);
      if (theirs?.finishing) awaited.push(theirs.finishing);
      if (module.info.imports[index]?.isStar) {
        if (theirs?.module) theirs.module.reexportedBy = [...theirs.module.reexportedBy, module];
        module.linkStarExports();
      }
      if (!this.host.checksNames) continue;
      if (theirs?.load) theirs.lateChecks.push(module.checkImportedNames.bind(module, index));
      else module.checkImportedNames(index);
    }
  }

  private finish(record: ModuleRecord, { module, lateChecks }: Progress): void {
    for (const check of lateChecks) check();
    module?.finish();
    record.state = 'evaluated';
    this.unfinished.delete(record);
  }
}
