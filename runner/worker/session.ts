import type { TestError } from '../../src/errors/test-error.js';
import { readIfPresent } from '../../src/platform/files.js';
import { compatPart } from '../../src/platform/lazy.js';
import { nextTurn, realTime } from '../../src/platform/real-time.js';
import { SnapshotStore } from '../../src/snapshots/log.js';
import { absolutePath, isDependency } from '../../src/source/location.js';
import { importsDecotest } from '../../src/source/test-files.js';
import { forgetPromises, trackPromises } from '../../src/steps/pending-await.js';
import { type Constructor, isObject, safeGet } from '../../src/values/kinds.js';
import { guardExit } from '../engine/exit-guard.js';
import { guardProcessEvents, runExitListeners } from '../engine/process-events.js';
import { Run } from '../engine/run.js';
import { SuiteRun } from '../engine/suite-run.js';
import type { RunEvent } from '../events/events.js';
import { importFile, openModule } from '../modules/loader/import-file.js';
import { ModuleMocks } from '../modules/loader/module-mocks.js';
import type { ModuleRunner } from '../modules/loader/module-runner.js';
import { cacheOwnCode, keepHeapSmall, postponeOptimiser } from '../modules/loader/v8-tuning.js';
import type { Command, FileTask, HelperRequest, Note, WorkerOptions } from '../protocol/messages.js';
import type { Channel } from './channel.js';
import { Collector } from './collection/collect.js';
import type { CompatWorker, WorkerContext } from './collection/compat.js';
import type { CoverageCounter } from './coverage-counter.js';
import { HostLink } from './host-link.js';
import { DRAIN_MS, FreshModules, type Isolation, type ResetOptions, SharedState } from './isolation/isolation.js';
import { isolationPlugin } from './isolation/plugin.js';
import { Leaks } from './leaks.js';
import type { Leftovers } from './leftovers.js';
import { type Prepared, prepare } from './preparation.js';
import type { Recorder } from './recording/recorder.js';
import { runFile } from './run-file.js';
import type { RunFixtureBuilder } from './run-fixture-builder.js';

const PROGRESS_EVERY_MS = 200;
const QUICK_FILE_MS = 100;
/** A worker's first files also load packages and wait for the compiler, which says nothing about its later ones. */
const WARM_UP_MS = 1000;

/** One worker's life: it takes the host's commands, one at a time, until it is told to finish. */
export class Session {
  private readonly link: HostLink;
  private readonly run: Run;
  private readonly collector: Collector;
  private readonly leaks = new Leaks();
  private readonly configFixtures: Constructor[][] = [];
  private filesRun = 0;
  private busyMs = 0;
  private isCollecting = false;
  private mayHaveFixtures = true;
  private builder: RunFixtureBuilder | undefined;
  private coverage: CoverageCounter | undefined;
  private leftovers: Leftovers | undefined;
  private onIdle: (() => void) | undefined;
  private isolation: Isolation | undefined;
  private prepared: Prepared | undefined;
  /** Whether this worker takes no more files, because it cannot isolate the next one. */
  private isRetiring = false;

  constructor(
    private readonly channel: Channel,
    private readonly runner: ModuleRunner,
    private readonly options: WorkerOptions,
    private readonly recorder?: Recorder,
  ) {
    this.link = new HostLink(channel);
    this.run = new Run({
      ...options,
      supervisor: this.link,
      services: {
        snapshots: new SnapshotStore(
          options.snapshotMode ?? 'none',
          (record) => this.note({ type: 'snapshots', record }),
          options.isLive ? new Set(options.acceptedSnapshots) : undefined,
        ),
        temporaryRoot: options.temporaryRoot,
        isProjectCode: (code) => runner.executables.isProjectCode(code),
        modules: new ModuleMocks(runner),
        outerFixtures: () => this.collector.outerFixtures.current,
        openModule: (specifier, importer) => openModule(runner, specifier, importer),
      },
      emit: (event) => this.forward(event),
      onFixture: recorder?.onFixture,
      onBuildStart: recorder?.onBuildStart,
      onShared: (name, value) => this.leftovers?.noteFixture(name, value),
    });
    this.collector = new Collector(runner, this.run, this.configFixtures);
    channel.onStop = (reason, interrupt) => (interrupt ? this.run.interrupt(reason) : this.run.stop(reason));
    runner.loader.resolver.tsconfigs.adopt(options.tsconfigs ?? []);
    runner.executables.onNew = ({ keywords = [] }, file) => {
      if (keywords.includes('await') && !isDependency(file)) trackPromises();
      for (const word of keywords) this.isolation?.includeGlobal(word);
    };
    guardExit();
    guardProcessEvents({ fallback: () => this.run.likeliestOwner, onIdle: () => this.onIdle?.() });
    this.reportProgress();
  }

  async serve(): Promise<void> {
    if (this.options.waitsForDebugger) this.waitForDebugger();
    if (this.options.coverage) this.coverage = new (await import('./coverage-counter.js')).CoverageCounter();
    await this.prepare();
    if (this.options.reportsChanges)
      this.leftovers = new (await import('./leftovers.js')).Leftovers(this.runner.registry, (id, labels) =>
        this.note({ type: 'changes', id, labels }),
      );
    for (let command = await this.channel.next(); ; command = await this.channel.next()) {
      if (command.type === 'finish') return this.finish(command.failed);
      if (!this.prepared?.setupError && !this.isRetiring) await this.handle(command);
    }
  }

  private waitForDebugger(): void {
    const inspector = process.getBuiltinModule('node:inspector');
    inspector.open(0, '127.0.0.1');
    this.channel.send({
      type: 'note',
      note: { type: 'debugger', url: inspector.url() as string },
    });
    inspector.waitForDebugger();
    // Node has printed the debugger's address, which is no test's output.
    this.channel.takeOutput();
  }

  private get context(): WorkerContext {
    const { runner: modules, run, options, note } = this;
    return { modules, run, options, note, share: () => this.isolation?.share() };
  }

  private async prepare(): Promise<void> {
    this.prepared = await prepare(this.context, this.collector, this.configFixtures);
    if (this.prepared.setupError) this.channel.send({ type: 'setupFailed', error: this.prepared.setupError.toJSON() });
  }

  private forward(event: RunEvent): void {
    this.leftovers?.onEvent(event);
    this.channel.post(event);
    if (event.type === 'testStart' && !this.run.overlap) forgetPromises();
  }

  private readonly note = (note: Note): void => this.channel.post({ type: 'note', note });

  private async handle(command: Command): Promise<void> {
    if (command.type === 'file') return this.runTask(command.task);
    if (command.type === 'provide') {
      this.builder ??= new (await import('./run-fixture-builder.js')).RunFixtureBuilder(this.collector, this.run);
      const reply = await this.builder.provide(command.request);
      this.run.flushOutput();
      this.channel.send({ type: 'provided', reply });
    } else if (command.type === 'helper') await this.runHelper(command.request);
  }

  private async runHelper({ name, argument }: HelperRequest): Promise<void> {
    const { serialiseConfig } = await import('./collection/config-file.js');
    const { exports, errors } = await this.collector.load('loading the config', async () => {
      const value =
        name === 'config'
          ? serialiseConfig(argument as string, (await importFile(this.runner, argument as string)).exports)
          : await (compatPart() as CompatWorker).runHelper(this.runner, name, argument);
      return { exports: { value } };
    });
    this.sendRecorded();
    this.channel.send(
      errors[0] ? { type: 'setupFailed', error: errors[0].toJSON() } : { type: 'answer', value: exports?.value },
    );
  }

  private async runTask(task: FileTask): Promise<void> {
    const { run, channel, options } = this;
    const { file } = task;
    const startedAt = realTime.now();
    this.isolation ??= this.isolate();
    this.recorder?.beginFile(file);
    run.file = file;
    this.link.brokenSetups = task.brokenSetups;
    this.forward({ type: 'fileStart', file });
    const compat = this.prepared?.compat;

    this.isCollecting = true;
    this.mayHaveFixtures =
      !compat || (options.isolate === 'packages' && importsDecotest(readIfPresent(absolutePath(file)) ?? ''));
    const collected = run.stopReason === undefined ? await this.collector.collect(file) : undefined;
    this.isCollecting = false;
    if (collected && this.mayBeCausedByEarlierFiles(collected.errors))
      return this.askForNewWorker(collected.errors[0] as TestError);
    const notPassed = collected && (await runFile(task, collected, this.context, compat));

    if (collected && compat) {
      const end = (): Promise<void> => compat.endFile(collected.root && notPassed);
      const { errors } = await this.collector.load(`ending ${file}`, () => end().then(() => ({ exports: {} })));
      for (const error of errors) run.report(error);
    }
    await nextTurn();
    this.isRetiring = !((await this.isolation?.afterFile(file)) ?? true);
    run.settle();
    run.flushOutput();
    this.leaks.afterFile(file);
    this.sendCoverage();
    if (collected) this.runner.executables.forget(collected.path);
    this.runner.executables.storeBytecode();
    if (this.filesRun === 0 && !this.coverage) cacheOwnCode();
    this.busyMs += realTime.now() - startedAt;
    if (this.filesRun++ > 0 || channel.hasQueuedFiles) {
      postponeOptimiser();
      if (!compat && options.isolate !== 'packages')
        keepHeapSmall(this.busyMs < WARM_UP_MS + this.filesRun * QUICK_FILE_MS);
    }
    if (this.isRetiring) channel.post({ type: 'retiring' });
    channel.send({ type: 'fileEnd', file, durationMs: realTime.now() - startedAt });
  }

  private askForNewWorker({ message }: TestError): void {
    this.isRetiring = true;
    this.channel.takeOutput();
    this.channel.send({ type: 'needsNewWorker', message });
  }

  /** Whether earlier files may have caused a load error, as when a reloaded module registers twice with a package. */
  private mayBeCausedByEarlierFiles(errors: readonly TestError[]): boolean {
    const isSourceError = ({ cause }: TestError): boolean =>
      cause instanceof SyntaxError || /MODULE_NOT_FOUND/.test(String(safeGet(cause, 'code')));
    return this.options.isolate === 'modules' && this.filesRun > 0 && errors.length > 0 && !errors.some(isSourceError);
  }

  /** A worker that runs a single file needs no isolation. */
  private isolate(): Isolation | undefined {
    const { runner, options } = this;
    const environment = this.prepared?.environment;
    if (options.isolate === true || options.hasOneFile) return undefined;
    const reset = (): void => {
      this.run.candidates.forgetEnded();
      this.collector.forgetEarlierFiles();
    };
    const runListeners: ResetOptions['runExitListeners'] = (isFiles) => {
      for (const event of ['beforeExit', 'exit'] as const)
        runExitListeners(event, (listener) => isFiles(event, listener));
    };
    const isolation = options.isolate
      ? new FreshModules({
          registry: runner.registry,
          layers: options.isolate === 'packages' ? ['project', 'packages'] : ['project'],
          reset,
          runExitListeners: runListeners,
          mayPin: () => this.mayHaveFixtures,
          resetDom: async () => (await environment?.reset(options.isolate === 'packages')) ?? true,
          drainMs: this.drainMs,
        })
      : new SharedState();
    const watched = { ...environment?.watchedObjects, ...(options.isolate && this.prepared?.compat?.watchedObjects) };
    for (const [name, holder] of Object.entries(watched)) if (isObject(holder)) isolation.watch(holder, name);
    runner.loader.plugins.add(isolationPlugin(isolation, options.isolate === 'packages'));
    if (environment)
      environment.mayKeepDocument = () => options.isolate === 'packages' && (this.isCollecting || isolation.isSharing);
    this.link.isolation = isolation;

    return isolation;
  }

  private async finish(failed: boolean): Promise<void> {
    const { run, channel, recorder } = this;
    if (failed && this.builder) run.workerScope.noteFailure();
    if (this.prepared?.compat?.workerHooks) {
      const ending = new SuiteRun(run, this.prepared.compat.workerHooks);
      const runHooks = async (): Promise<void> => {
        await ending.start();
        for (const error of await ending.finish()) run.report(error);
      };
      await (recorder ? recorder.duringHooks(runHooks) : runHooks());
    }
    await (recorder ? recorder.duringTeardowns(() => run.finish()) : run.finish());
    this.link.onStage({ phase: 'drain', limitMs: DRAIN_MS, context: ['running code that the tests left behind'] });
    if (!run.interruption && !(await this.drained())) channel.post({ type: 'warning', message: this.leaks.describe() });
    runExitListeners('exit');
    await nextTurn();
    run.settle();
    run.flushOutput();
    this.sendCoverage();
    this.sendRecorded();
    channel.send({ type: 'finished' });
  }

  private get drainMs(): number {
    return this.prepared?.compat?.drainMs ?? DRAIN_MS;
  }

  /** Whether the event loop empties in time, including any work that the `beforeExit` listeners start. */
  private drained(): Promise<boolean> {
    return new Promise((resolve) => {
      (realTime.setTimeout(() => resolve(false), this.drainMs) as NodeJS.Timeout).unref();
      this.onIdle = () => {
        this.onIdle = () => resolve(true);
        runExitListeners('beforeExit');
        realTime.setImmediate(() => {});
      };
    });
  }

  /** Called after each file, so that a crash loses only that file's counts. */
  private sendCoverage(): void {
    if (this.coverage) this.note({ type: 'coverage', scripts: this.coverage.take() });
  }

  private sendRecorded(): void {
    if (this.recorder) this.note({ type: 'recorded', recorded: this.recorder.finish() });
  }

  private reportProgress(): void {
    let reportedAt = realTime.now();
    this.runner.onProgress = (isSlow) => {
      if (!isSlow && realTime.now() - reportedAt < PROGRESS_EVERY_MS) return;
      reportedAt = realTime.now();
      this.channel.post({ type: 'loading', isSlow });
      this.channel.flush();
    };
  }
}
