// Links and evaluates a graph of ES modules by the language's algorithm (InnerModuleEvaluation), without recursion.
// Unlike in the language, a load can pause for a package or a mock factory, so several may be under way at once.

import { safeGet } from '../../../src/values/kinds.js';
import { type Coroutine, type MaybePromise, runCoroutine, wait } from '../../../src/values/maybe-promise.js';
import { EsModule, type EsModuleHost } from './es-module.js';
import type { Executable } from './executables.js';
import { requireAsyncError } from './link-errors.js';
import { Load } from './load.js';
import type { ModuleRecord } from './registry.js';

export interface LinkerHost extends EsModuleHost {
  /** Returns undefined unless the record is an ES module that decotest evaluates. */
  executableOf(record: ModuleRecord): Executable | undefined;
  scopeOf(executable: Executable): unknown[];
  /** Fills the namespace of any other kind of module. Returns false if decotest has to evaluate it after all. */
  fill(record: ModuleRecord, sync: boolean): Coroutine<boolean>;
  /** Called after `fill`, if an ES module imports the record. */
  onImported?(record: ModuleRecord): void;
}

/** The state of a module from its first visit until it is evaluated. */
class Evaluation {
  /** The position of the next import to visit. */
  next = 0;
  /** The lowest stack index that its imports lead back to. If that is its own, it is the root of its cycle. */
  low: number;
  hasRun = false;
  /** Set while it waits for a top-level await, its own or a dependency's. Such modules run in this order. */
  asyncOrder: number | undefined;
  pendingDependencies = 0;
  readonly asyncParents: Evaluation[] = [];
  private readonly waiters: (() => void)[] = [];

  /** @param load The load that has the module on its stack. Undefined once its whole cycle has been visited. */
  constructor(
    readonly record: ModuleRecord,
    public load: Load | undefined,
    readonly index: number,
  ) {
    this.low = index;
  }

  /** Resolves when the module leaves its load's stack, is evaluated, or fails. */
  changed(): Promise<void> {
    return new Promise((wake) => this.waiters.push(wake));
  }

  wake(): void {
    for (const wake of this.waiters.splice(0)) wake();
  }
}

export class Linker {
  private readonly evaluations = new Map<ModuleRecord, Evaluation>();
  /** Importing any member of an asynchronous cycle waits for its root, and fails with it. */
  private readonly cycleRoots = new WeakMap<ModuleRecord, ModuleRecord>();
  /** The modules that are in use though an `export *` of theirs has not loaded yet. */
  private readonly incomplete = new Set<EsModule>();
  private asyncCount = 0;

  constructor(private readonly host: LinkerHost) {}

  /** Returns a promise only if the evaluation has to wait. */
  evaluate(record: ModuleRecord, sync = false): MaybePromise<void> {
    if (record.state === 'evaluated' && !this.cycleRoots.has(record)) return undefined;
    return runCoroutine(this.load(record, new Load(sync)));
  }

  private *load(record: ModuleRecord, load: Load): Coroutine<void> {
    try {
      // Under a bundler, an import is resolved only when its turn comes, so it sees the mocks of earlier modules.
      if (this.host.checksNames) yield* this.link(record, load);
      yield* this.walk(record, load);
      for (let root = this.pendingRootOf(record, load); root; root = this.pendingRootOf(record, load))
        yield root.changed();
    } finally {
      load.end();
    }
  }

  private instantiate(record: ModuleRecord): EsModule | undefined {
    if (record.state !== 'new') return EsModule.of(record);
    const executable = this.host.executableOf(record);
    const module = executable && new EsModule(this.host, executable, record);
    record.state = 'instantiated';
    try {
      module?.start(this.host.scopeOf(module.executable));
    } catch (error) {
      Object.assign(record, { state: 'failed', error });
      throw error;
    }
    return module;
  }

  /** Finds syntax errors, missing modules and missing names in the whole graph, before any of it runs. */
  private *link(entry: ModuleRecord, load: Load): Coroutine<void> {
    const seen = new Set<ModuleRecord>();
    const deepestFirst: EsModule[] = [];
    const pending: (ModuleRecord | EsModule)[] = [entry];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (next instanceof EsModule) {
        deepestFirst.push(next);
        continue;
      }
      if (next.state === 'failed' && !next.target.file) throw next.error;
      if (seen.has(next) || (next.state !== 'new' && next.state !== 'instantiated')) continue;
      seen.add(next);
      const module = this.instantiate(next);
      if (!module) continue;
      if (module.info.isAsync && !load.sync) yield* module.started();
      pending.push(module);
      for (const record of module.imported.toReversed()) pending.push(record);
    }
    for (const module of deepestFirst) module.checkImportedNames();
    const awaiting = load.sync && deepestFirst.find(({ info }) => info.isAsync);
    if (awaiting) throw requireAsyncError(awaiting.record.target.id);
  }

  private *walk(entry: ModuleRecord, load: Load): Coroutine<void> {
    const path: Evaluation[] = [];
    // A module stays on the stack until its whole cycle has been visited.
    const stack: Evaluation[] = [];
    let record: ModuleRecord | undefined = entry;
    try {
      do {
        const importer = path.at(-1);
        if (record?.state === 'evaluating') yield* this.meet(record, load);
        if (record?.state === 'new' || record?.state === 'instantiated') {
          const evaluation = new Evaluation(record, load, stack.length);
          this.evaluations.set(record, evaluation);
          stack.push(evaluation);
          path.push(evaluation);
          yield* this.enter(record, load, importer !== undefined);
        } else if (record) this.depend(importer, record, load);
        const current = path.at(-1);
        record = current && EsModule.of(current.record)?.imported[current.next++];
        if (!current || record) continue;
        this.leave(current, stack);
        path.pop();
        this.depend(path.at(-1), current.record, load);
      } while (path.length > 0);
    } catch (thrown) {
      // A module that `require` cannot load may still be loaded by a later `import`.
      const mayRetry = load.sync && safeGet(thrown, 'code') === 'ERR_REQUIRE_ASYNC_MODULE' && !path.at(-1)?.hasRun;
      for (const evaluation of stack) {
        evaluation.load = undefined;
        if (mayRetry) this.settle(evaluation, evaluation.hasRun ? 'evaluated' : 'instantiated');
        else this.fail(evaluation, thrown);
      }
      throw thrown;
    }
  }

  /** Waits for the load that is evaluating a module, unless that is a cycle. */
  private *meet(record: ModuleRecord, load: Load): Coroutine<void> {
    for (let theirs = this.evaluations.get(record); theirs?.load; theirs = this.evaluations.get(record)) {
      if (!load.canWaitFor(theirs.load)) return this.expose(record);
      yield load.waitFor(theirs.load, theirs.changed());
    }
  }

  /** In a cycle, a hoisted function may be called before its module runs, so all that it can reach must be readable. */
  private expose(entry: ModuleRecord): void {
    const reached = new Set([entry]);
    const modules: EsModule[] = [];
    for (const record of reached) {
      try {
        const module = record.state === 'evaluated' ? undefined : this.instantiate(record);
        if (!module?.exposeExports()) continue;
        modules.push(module);
        for (const next of module.imported) reached.add(next);
      } catch {
        // The error is reported when that module is visited.
      }
    }
    for (const module of modules) this.linkStarExports(module);
  }

  private linkStarExports(module: EsModule): void {
    if (module.linkStarExports()) this.incomplete.delete(module);
    else this.incomplete.add(module);
  }

  private *enter(record: ModuleRecord, load: Load, isImported: boolean): Coroutine<void> {
    let module = this.instantiate(record);
    record.state = 'evaluating';
    if (!module && !(yield* wait(load.around(() => runCoroutine(this.host.fill(record, load.sync)))))) {
      record.state = 'new';
      module = this.instantiate(record);
      record.state = 'evaluating';
    }
    if (module?.info.isAsync && load.sync) throw requireAsyncError(record.target.id);
    if (module?.info.isAsync && !module.hasStarted) yield* module.started();
    if (!module && isImported) this.host.onImported?.(record);
  }

  /** Returns the evaluation that an importer of the module has to wait for. Throws if the module has failed. */
  private pendingRootOf(record: ModuleRecord, load: Load): Evaluation | undefined {
    const root = this.cycleRoots.get(record) ?? record;
    if (record.state === 'failed') throw record.error;
    if (root.state === 'failed') throw root.error;
    const evaluation = this.evaluations.get(root);
    if (evaluation?.asyncOrder === undefined) return undefined;
    if (load.sync) throw requireAsyncError(record.target.id);
    return evaluation;
  }

  private depend(importer: Evaluation | undefined, record: ModuleRecord, load: Load): void {
    if (!importer) return;
    const theirs = this.evaluations.get(record);
    // Under a bundler, each member of a cycle finishes or fails on its own.
    if (theirs?.load === load && this.host.checksNames) importer.low = Math.min(importer.low, theirs.low);
    const pending = this.pendingRootOf(record, load);
    if (!pending) return;
    importer.pendingDependencies++;
    pending.asyncParents.push(importer);
  }

  /** Runs a module whose imports have all been visited, or leaves it for when they have finished. */
  private leave(current: Evaluation, stack: Evaluation[]): void {
    const { record } = current;
    if (record.state === 'failed') throw record.error;
    const module = EsModule.of(record);
    module?.checkImportedNames();
    if (current.pendingDependencies > 0 || module?.info.isAsync) current.asyncOrder = this.asyncCount++;
    if (module && current.pendingDependencies === 0) this.run(current);
    if (current.low < current.index) return;
    // A name that comes through a cycle from a package is known only now.
    for (const member of stack.slice(current.index + 1)) EsModule.of(member.record)?.checkImportedNames();
    for (const member of stack.splice(current.index)) {
      member.load = undefined;
      if (member !== current && current.asyncOrder !== undefined) this.cycleRoots.set(member.record, record);
      if (member.asyncOrder === undefined && member.record.state !== 'failed') this.settle(member, 'evaluated');
      else member.wake();
    }
    for (const other of this.incomplete) this.linkStarExports(other);
  }

  private run(evaluation: Evaluation): void {
    const module = EsModule.of(evaluation.record) as EsModule;
    evaluation.hasRun = true;
    const ran = module.resumeModule();
    if (ran instanceof Promise)
      ran.then(
        () => this.resumeParents(evaluation),
        (error) => this.fail(evaluation, error),
      );
    else this.finish(evaluation);
  }

  private finish(evaluation: Evaluation): void {
    const module = EsModule.of(evaluation.record) as EsModule;
    module.finish();
    this.linkStarExports(module);
    evaluation.asyncOrder = undefined;
    if (!evaluation.load) this.settle(evaluation, 'evaluated');
  }

  /** After a top-level await, runs the modules that were waiting only for it. */
  private resumeParents(finished: Evaluation): void {
    if (finished.record.state === 'failed') return;
    this.finish(finished);
    const ready: Evaluation[] = [];
    const finishing = [finished];
    for (const { asyncParents } of finishing) {
      for (const parent of asyncParents) {
        const root = this.cycleRoots.get(parent.record) ?? parent.record;
        // A parent without an order is still visiting its imports, and its load will run it.
        if (root.state === 'failed' || --parent.pendingDependencies > 0 || parent.asyncOrder === undefined) continue;
        ready.push(parent);
        if (!EsModule.of(parent.record)?.info.isAsync) finishing.push(parent);
      }
    }
    for (const parent of ready.sort((a, b) => Number(a.asyncOrder) - Number(b.asyncOrder))) {
      try {
        if (parent.record.state !== 'failed') this.run(parent);
      } catch (error) {
        this.fail(parent, error);
      }
    }
  }

  /** Fails a module, and all that are waiting for it. */
  private fail(first: Evaluation, error: unknown): void {
    const failing = [first];
    for (const evaluation of failing) {
      if (!this.evaluations.has(evaluation.record)) continue;
      evaluation.record.error = error;
      this.incomplete.delete(EsModule.of(evaluation.record) as EsModule);
      this.settle(evaluation, 'failed');
      for (const parent of evaluation.asyncParents) failing.push(parent);
    }
  }

  private settle(evaluation: Evaluation, state: ModuleRecord['state']): void {
    evaluation.record.state = state;
    this.evaluations.delete(evaluation.record);
    evaluation.wake();
  }
}
