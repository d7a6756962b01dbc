import type { TestError } from '../../src/errors/test-error.js';
import { nextTurn, realTime } from '../../src/platform/real-time.js';
import { SnapshotStore } from '../../src/snapshots/log.js';
import type { Constructor } from '../../src/values/kinds.js';
import { Collector } from '../collection/collect.js';
import type { CoverageCounter } from '../coverage/counter.js';
import { guardExit } from '../engine/exit-guard.js';
import { guardProcessEvents, runEndingListeners } from '../engine/process-events.js';
import { Run } from '../engine/run.js';
import { importFile, importSpecifier, openModule } from '../loader/import-file.js';
import type { Loader } from '../loader/loader.js';
import { cacheOwnCode, postponeOptimiser } from '../loader/optimiser.js';
import type { Command, FileTask, Note, WorkerOptions } from '../protocol/messages.js';
import type { Channel } from './channel.js';
import { noteGlobals } from './globals.js';
import { HostLink } from './host-link.js';
import { Leaks } from './leaks.js';
import { runFile } from './run-file.js';
import type { RunFixtureBuilder } from './run-fixture-builder.js';

/** How long leftover timers and sockets get to end, or to fail, after the last test. */
const LINGER_MS = 1000;
const PROGRESS_EVERY_MS = 200;

/** One worker's life: it takes the host's commands, one at a time, until it is told to finish. */
export class Session {
  private readonly link: HostLink;
  private readonly run: Run;
  private readonly collector: Collector;
  private readonly leaks = new Leaks();
  private readonly settingsFixtures: Constructor[] = [];
  private filesRun = 0;
  private builder: RunFixtureBuilder | undefined;
  private coverage: CoverageCounter | undefined;
  private onIdle: (() => void) | undefined;
  private restoreGlobals: (() => void) | undefined;

  constructor(
    private readonly channel: Channel,
    private readonly loader: Loader,
    private readonly options: WorkerOptions,
  ) {
    const { timeout, retries, bail, seed, strict, allow } = options;
    this.link = new HostLink(channel);
    this.run = new Run({
      timeout,
      retries,
      bail,
      seed,
      strict,
      allow,
      supervisor: this.link,
      services: {
        snapshots: new SnapshotStore(options.snapshotMode ?? 'none', (record) =>
          this.note({ type: 'snapshots', record }),
        ),
        temporaryRoot: options.temporaryRoot,
        settingsFixtures: this.settingsFixtures,
        openModule: (specifier, importer) => openModule(loader, specifier, importer),
      },
      emit: (event) => channel.post(event),
    });
    this.collector = new Collector(loader, this.run);
    channel.onStop = (reason, interrupt) => (interrupt ? this.run.interrupt(reason) : this.run.stop(reason));
    loader.compiler.projects.adopt(options.projects ?? []);
    guardExit();
    guardProcessEvents({ fallback: () => this.run.likeliestOwner, onIdle: () => this.onIdle?.() });
    this.reportProgress();
  }

  async serve(): Promise<void> {
    if (this.options.coverage)
      this.coverage = new (await import('../coverage/counter.js')).CoverageCounter(this.loader);
    const unfit = await this.prepare();
    if (unfit) this.channel.send({ type: 'unfit', error: unfit.toJSON() });
    for (let command = await this.channel.next(); ; command = await this.channel.next()) {
      if (command.type === 'finish') return this.finish(command.failed);
      if (!unfit) await this.obey(command);
    }
  }

  private async prepare(): Promise<TestError | undefined> {
    for (const specifier of this.options.imports) {
      const { errors } = await this.collector.load(`importing ${specifier} (--import)`, () =>
        importSpecifier(this.loader, specifier),
      );
      if (errors.length > 0) return errors[0];
    }
    if (!this.options.fixtures?.length) return undefined;
    const { loadFixtureClasses } = await import('../collection/settings-file.js');
    const { errors } = await this.collector.load("loading the settings' fixtures", async () => {
      this.settingsFixtures.push(...(await loadFixtureClasses(this.loader, this.options)));
      return { exports: {} };
    });
    return errors[0];
  }

  private readonly note = (note: Note): void => this.channel.post({ type: 'note', note });

  private async obey(command: Command): Promise<void> {
    if (command.type === 'file') return this.runTask(command.task);
    if (command.type === 'provide') {
      this.builder ??= new (await import('./run-fixture-builder.js')).RunFixtureBuilder(this.collector, this.run);
      const reply = await this.builder.provide(command.request);
      this.run.passOnOutput();
      this.channel.send({ type: 'provided', reply });
    } else if (command.type === 'readSettings') {
      const { exports, errors } = await this.collector.load('loading the settings', () =>
        importFile(this.loader, command.path),
      );
      const { describeSettings } = await import('../collection/settings-file.js');
      this.channel.send(
        errors[0]
          ? { type: 'unfit', error: errors[0].toJSON() }
          : { type: 'settings', settings: describeSettings(exports) },
      );
    }
  }

  private async runTask(task: FileTask): Promise<void> {
    const { run, channel } = this;
    const { file } = task;
    const startedAt = realTime.now();
    this.restoreGlobals ??= noteGlobals();
    run.file = file;
    this.link.brokenSetups = task.brokenSetups;
    channel.post({ type: 'fileStart', file });
    if (run.stopReason === undefined) await runFile(task, this.options, this.collector, run, this.note);
    this.restoreGlobals();
    await nextTurn();
    run.settle();
    run.passOnOutput();
    this.leaks.afterFile(file);
    this.passOnCoverage();
    if (this.filesRun === 0 && !this.coverage) cacheOwnCode();
    if (this.filesRun++ === 0 && channel.hasWorkInHand) postponeOptimiser();
    channel.send({ type: 'fileEnd', file, durationMs: realTime.now() - startedAt });
  }

  private async finish(failed: boolean): Promise<void> {
    const { run, channel } = this;
    if (failed && this.builder) run.workerScope.noteFailure();
    await run.finish();
    this.link.entering({ phase: 'linger', limitMs: LINGER_MS, context: ['running code that the tests left behind'] });
    if (!run.interruption && !(await this.drained())) channel.post({ type: 'warning', message: this.leaks.describe() });
    runEndingListeners('exit');
    await nextTurn();
    run.settle();
    run.passOnOutput();
    this.passOnCoverage();
    channel.send({ type: 'finished' });
  }

  /** Whether the event loop runs dry in time, also after what the `beforeExit` listeners begin. */
  private drained(): Promise<boolean> {
    return new Promise((resolve) => {
      (realTime.setTimeout(() => resolve(false), LINGER_MS) as NodeJS.Timeout).unref();
      this.onIdle = () => {
        this.onIdle = () => resolve(true);
        runEndingListeners('beforeExit');
        realTime.setImmediate(() => {});
      };
    });
  }

  /** After each file, so that a crash loses only that file's counts. */
  private passOnCoverage(): void {
    if (this.coverage) this.note({ type: 'coverage', scripts: this.coverage.take() });
  }

  private reportProgress(): void {
    let reportedAt = realTime.now();
    this.loader.onProgress = () => {
      if (realTime.now() - reportedAt < PROGRESS_EVERY_MS) return;
      reportedAt = realTime.now();
      this.channel.post({ type: 'loading' });
      this.channel.flush();
    };
  }
}
