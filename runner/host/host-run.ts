import type { CoverageMapData } from 'istanbul-lib-coverage';
import { statOf } from '../../src/platform/files.js';
import { randomSeed } from '../../src/platform/seed.js';
import { groupBy } from '../../src/values/group-by.js';
import { plural } from '../../src/values/show.js';
import { wantedCoverage } from '../config/coverage.js';
import { snapshotMode } from '../config/defaults.js';
import { listOf, verbosityOf } from '../config/options.js';
import type { Project, ResolvedOptions } from '../config/project.js';
import { UsageError } from '../config/usage-error.js';
import { shuffled } from '../engine/shuffle.js';
import { clearAttachments } from '../events/attachments.js';
import type { Declared, Emit } from '../events/events.js';
import { type ReportData, runError } from '../events/report.js';
import type { Reporter } from '../events/reporter.js';
import { cacheFolderOf } from '../modules/loader/cache-folder.js';
import type { Loader } from '../modules/loader/loader.js';
import type { Note } from '../protocol/messages.js';
import type { FileOutline } from '../protocol/outline.js';
import { emptyJsonReports, needsLocations, outputPrinter, reportRun } from '../reporting/dispatch/report-run.js';
import { AbstractClasses } from './abstract-classes.js';
import { type BatchContext, Batches, emitProjectDoubt } from './batches.js';
import type { CoverageCollector } from './coverage/collector.js';
import type { Incremental } from './incremental/incremental.js';
import { DID_NOT_PASS } from './incremental/new-entries.js';
import { OutputBudget } from './output-budget.js';
import type { FileHistory } from './pool/batch.js';
import { takeEarlyWorkers } from './pool/early-workers.js';
import { Pool, type PoolSizing, poolSize } from './pool/pool.js';
import type { SpareWorkers } from './pool/spare-workers.js';
import { Workers } from './pool/workers.js';
import { NothingRan } from './selection/nothing-ran.js';
import { type RequestedTests, requestedTestsOf, type Selection, selectFiles } from './selection/select-files.js';
import type { Wanted } from './selection/test-set.js';
import { FailedTests } from './stores/failed-tests.js';
import { saveFailureOrders } from './stores/failure-orders.js';
import { FileTimes } from './stores/file-times.js';
import { SnapshotUpdater } from './stores/snapshot-updater.js';
import { launchOptions } from './worker-options.js';

/** Extension points for the commands that are built on a run. */
export interface RunHooks {
  /** Receives each file's fixtures in a listing run, which then prints nothing. */
  onOutline?(outline: FileOutline): void;
  /** With `compat`, receives the ids of the tests that are written with decotest's own API, without their project. */
  onOwnTests?(ids: readonly string[]): void;
  /** A missing snapshot fails its test, as it does when `CI` is set. */
  readonly writesNoSnapshots?: boolean;
  /** The run is an experiment, whose results no store keeps. */
  readonly isTrial?: boolean;
  /** Receives what each test, and the loading of each file, leaves changed. */
  onChanges?(id: string, labels: string[]): void;
  /** Narrows the run to these tests. */
  readonly only?: Wanted;
  /** Called with the selection before the run starts. May return an extra reporter. */
  observe?(selection: Selection, requested: RequestedTests): Reporter | undefined;
  /** Workers that were started before the run was asked for. */
  readonly spare?: SpareWorkers;
  /** Files that are known to have changed. The host compiles them at once, since its compiler is already running. */
  readonly changed?: readonly string[];
  /** The caller reads the tests' locations in the report. */
  readonly locates?: boolean;
  /** Makes the run part of a live session, and receives all the tests of each file that loads. */
  onDeclared?(declared: Declared): void;
  /** The `differingSnapshots` to update. No others are, even with `updateSnapshots`. */
  readonly acceptedSnapshots?: readonly string[];
  /** With `inspectBrk`: each worker chooses a port, and waits there for the debugger that this attaches. */
  onDebugger?(url: string): void;
  /** Receives the coverage counts, in Istanbul's format. */
  onCoverage?(counts: CoverageMapData): void;
  /** Coverage is only printed. The reports on disk, and the thresholds, are for a run of all the tests. */
  readonly isPartOfSuite?: boolean;
}

const MAX_NAMED = 5;

function flakyMessage(ids: readonly string[]): string {
  const named = ids.slice(0, MAX_NAMED).join(', ') + (ids.length > MAX_NAMED ? ', …' : '');
  return `${plural(ids.length, 'test')} passed only on a retry, which --fail-on-flaky forbids: ${named}`;
}

/** One run from the host's side: finds the files, has workers run them, and reports. */
export class HostRun {
  private readonly workers: Workers;
  private readonly seed: number;

  private readonly times: FileTimes | undefined;
  private readonly histories: (readonly FileHistory[])[] = [];
  private pool: Pool | undefined;
  private incremental: Incremental | undefined;
  private hasRunAll = false;
  private interruptedBy: string | undefined;

  constructor(
    private readonly options: ResolvedOptions,
    private readonly hooks: RunHooks = {},
  ) {
    if (options.durations !== undefined && options.shard === undefined)
      throw new UsageError('--durations balances shards; add --shard I/N');
    this.seed = options.seed ?? randomSeed();
    if (options.projects.some(({ hasSlowFiles }) => hasSlowFiles) && options.workers !== 1 && !options.keepOrder)
      this.times = new FileTimes(options.root);
    this.workers = hooks.spare?.take() ?? new Workers(takeEarlyWorkers());
  }

  async execute(): Promise<ReportData> {
    const { options, workers, hooks } = this;
    const abort = (): void => this.interrupt('an abort signal');
    if (options.signal?.aborted) abort();
    options.signal?.addEventListener('abort', abort);
    try {
      if (options.projects.length === 1) this.startAhead(options.projects);
      const failed = FailedTests.load(options.root);
      const earlier =
        options.durations === undefined
          ? undefined
          : (await import('./stores/stored-report.js')).readReport(options.durations, options.root);
      if (options.shard !== undefined && !options.list) emptyJsonReports(listOf(options.reporters), options.root);
      const selection = await selectFiles(options, { failed, earlier }, hooks.only);
      const requested = requestedTestsOf(options, selection);
      const labels = selection.units.map(({ label }) => label);
      const isKept = !options.list && !hooks.isTrial;
      if (isKept) FailedTests.begin(options.root, labels);
      if (isKept && selection.isEverything && labels.every((label) => requested(label) === 'all'))
        clearAttachments(options.root);
      if (options.projects.some(({ incremental }) => incremental) && !hooks.isTrial)
        this.incremental = await this.openRecord(selection, failed);
      const report = await this.report(selection, requested);
      if (!isKept) return report;
      this.incremental?.save(!this.hasRunAll);
      saveFailureOrders(options.root, { ...report, seed: this.seed }, this.histories, requested);
      const scope = { labels, askedFor: requested, wasStopped: !this.hasRunAll };
      failed.update(report, scope);
      failed.save(options.root, report, scope);
      this.times?.save(report);
      if (options.cache !== false && !hooks.spare) await workers.prepareNextRun();
      return report;
    } finally {
      options.signal?.removeEventListener('abort', abort);
      workers.close();
    }
  }

  /** Ends the running tests, tears their fixtures down, and reports what is known. */
  interrupt(by: string): void {
    this.interruptedBy ??= by;
    this.pool?.interrupt(`interrupted by ${by}`);
  }

  /** Ends every worker at once. */
  kill(): void {
    this.workers.close();
  }

  private get sizing(): PoolSizing {
    const { workers, keepOrder, inspectBrk, bail } = this.options;
    return { workers: keepOrder ? 1 : workers, bail, inspect: inspectBrk, hasSlowFiles: this.times !== undefined };
  }

  private get printsOutput(): boolean {
    return !(this.options.capture ?? !this.options.inspectBrk);
  }

  private startAhead(projects: readonly Project[]): void {
    const { inspectBrk, overrides } = this.options;
    if (!inspectBrk)
      this.workers.startAhead(
        projects.map((project) => launchOptions({ ...project, ...overrides } as Project, this.workers.temporaryRoot)),
      );
  }

  private async openRecord({ parts }: Selection, failed: FailedTests): Promise<Incremental> {
    const { options, hooks } = this;
    // A rerun that the user has asked for, and a command that needs each file loaded, leave nothing out.
    const isAskedFor = (hooks.only && !hooks.changed) || hooks.onOutline || hooks.onOwnTests || options.updateSnapshots;
    return new (await import('./incremental/incremental.js')).Incremental({
      root: options.root,
      isPartial: ({ label }) => parts.has(label),
      whyRun: ({ label }) =>
        failed.tests.has(label) ? DID_NOT_PASS : isAskedFor || parts.has(label) ? 'it was asked for' : undefined,
    });
  }

  private async report(selection: Selection, requested: RequestedTests): Promise<ReportData> {
    const { options, hooks } = this;
    const { root, list } = options;
    const byFile = groupBy(selection.units, ({ file }) => file);
    const snapshots = new SnapshotUpdater({
      root,
      update: options.updateSnapshots ?? false,
      runsAllTests: (file) => byFile.get(file)?.every(({ label }) => requested(label) === 'all') ?? false,
      copiesOf: (file) => byFile.get(file)?.[0].copies ?? 1,
    });
    const settings = list ? undefined : wantedCoverage(options.coverage);
    const coverage: CoverageCollector | undefined =
      settings && new (await import('./coverage/collector.js')).CoverageCollector(settings, options, hooks);
    const abstractClasses = new AbstractClasses();
    const nothingRan = new NothingRan(list ?? false, listOf(options.filter));
    const onNote = (note: Note, loader: Loader): void => {
      if (note.type === 'snapshots') snapshots.addRecord(note.record);
      else if (note.type === 'snapshotCounts') snapshots.addCounts(note.counts);
      else if (note.type === 'coverage') coverage?.take(note.scripts, loader);
      else if (note.type === 'inheritance') abstractClasses.take(note);
      else if (note.type === 'unmatched') nothingRan.takeNames(note.names);
      else if (note.type === 'ownTests') hooks.onOwnTests?.(note.ids);
      else if (note.type === 'changes') hooks.onChanges?.(note.id, note.labels);
      else if (note.type === 'declared') hooks.onDeclared?.(note.declared);
      else if (note.type === 'debugger') hooks.onDebugger?.(note.url);
      else if (note.type === 'outline') hooks.onOutline?.(note.outline);
    };
    const reporting = {
      reporters: listOf(options.reporters),
      root,
      verbosity: verbosityOf(options),
      addDefaults: !hooks.onOutline,
      listing: list,
      printsOutput: this.printsOutput,
      isInterrupted: () => this.interruptedBy !== undefined,
      observer: hooks.observe?.(selection, requested),
    };
    const report = await reportRun(reporting, async (emit) => {
      const budget = new OutputBudget();
      const flaky: string[] = [];
      const listen: Emit = (whole) => {
        const event = budget.limit(whole);
        emit(event);
        nothingRan.take(event);
        if (event.type === 'testEnd' && event.outcome.flaky) flaky.push(event.outcome.id);
        if (!list) snapshots.onEvent(event);
      };
      const onUnchanged: Emit = (event) => {
        nothingRan.take(event);
        if (event.type === 'fileEnd') snapshots.skipFile(event.file);
        if (!list) emit(event);
      };
      await this.runFiles(selection, { emit: listen, onNote, onUnchanged }, coverage !== undefined);
      const { interruptedBy: interrupted } = this;
      const isWholeProject = selection.isEverything && !options.paths && !options.within && this.hasRunAll;
      if (isWholeProject) abstractClasses.reportUnused(listen);
      // The files that a change touches need not have a test that the filter wants.
      const mayBeEmpty = options.passWithNoTests || (hooks.only && listOf(options.filter).length > 0);
      const why = mayBeEmpty || interrupted ? undefined : nothingRan.why(selection);
      if (why) emit({ type: 'error', error: runError(why, 'nothing-ran') });
      if (options.failOnFlaky && flaky.length > 0) emit({ type: 'error', error: runError(flakyMessage(flaky)) });
      return {
        interrupted,
        ...(selection.units.some(({ project }) => project.shuffle) && { shuffled: true }),
        shard: selection.shard,
        snapshots: snapshots.finish(selection.isEverything && !interrupted, emit),
        coverage: interrupted ? undefined : await coverage?.report(emit),
      };
    });
    // Rewrite the sources last, because the report's code frames are read from the original text.
    const errors = snapshots.rewriteSources();
    for (const { rendered } of errors) process.stderr.write(`${rendered}\n`);
    return errors.length > 0 ? { ...report, ok: false, errors: [...report.errors, ...errors] } : report;
  }

  private async runFiles(
    selection: Selection,
    listeners: Pick<BatchContext, 'emit' | 'onNote' | 'onUnchanged'>,
    coverage: boolean,
  ): Promise<void> {
    const { emit } = listeners;
    const { options, seed, hooks, workers } = this;
    const { units, parts, problems, warnings, doubts } = selection;
    emit({
      type: 'runStart',
      files: units.map(({ file }) => file),
      ...(units.some(({ copies }) => copies > 1) && { labels: units.map(({ label }) => label) }),
      seed: units.some(({ project }) => project.shuffle) ? seed : options.seed,
      ...(options.rerunFlags && { rerunFlags: options.rerunFlags }),
    });
    for (const message of options.passWithNoTests ? [...warnings, ...problems] : warnings)
      emit({ type: 'warning', message });
    for (const problem of options.passWithNoTests ? [] : problems) emit({ type: 'error', error: runError(problem) });

    for (const doubt of doubts) emitProjectDoubt(emit, doubt, options);

    const byProject = groupBy(this.times?.slowestFirst(units) ?? units, ({ project }) => project);
    const [only, second] = byProject.keys();
    if (only && !second && !this.incremental) {
      // The precompiler, which the pool asks, does not exist yet. Without a cache it will have every file to compile.
      const sizing = { ...this.sizing, isCompiling: only.cache !== false && !statOf(cacheFolderOf(only.root)) };
      const { initial } = poolSize(units.length, only.isolate === true ? units.length : 1, sizing);
      this.startAhead(Array(Math.min(initial, only.workerLimit?.workers ?? initial)).fill(only));
    }
    const ordered = [...byProject].flatMap(([project, own]) =>
      project.shuffle && !options.keepOrder
        ? shuffled(
            units.filter((unit) => unit.project === project),
            seed,
            '',
          )
        : own,
    );
    const common = {
      seed,
      coverage,
      temporaryRoot: workers.temporaryRoot,
      outline: hooks.onOutline !== undefined,
      reportsChanges: hooks.onChanges !== undefined,
      // The record must be able to serve a later run that has other reporters.
      locates: Boolean(hooks.locates || this.incremental) || needsLocations(listOf(options.reporters)),
      isLive: hooks.onDeclared !== undefined,
      acceptedSnapshots: hooks.acceptedSnapshots,
      waitsForDebugger: hooks.onDebugger !== undefined,
      ...(hooks.acceptedSnapshots && { snapshotMode: snapshotMode(false) }),
      ...(hooks.writesNoSnapshots && { snapshotMode: 'none' as const }),
    };
    const batches = new Batches({
      parts,
      common,
      overrides: options.overrides,
      changed: hooks.changed,
      ...listeners,
      incremental: this.incremental,
      onHistory: (history) => this.histories.push(history),
    });
    await batches.add(ordered);
    const onOutput = this.printsOutput ? outputPrinter(listOf(options.reporters)) : undefined;
    this.pool = new Pool(batches.all, workers, { ...this.sizing, onOutput });
    if (this.interruptedBy) this.interrupt(this.interruptedBy);

    const [{ files, reason }] = await Promise.all([this.pool.run(), batches.reportUnchanged()]);
    this.hasRunAll = reason === undefined;
    if (files.length > 0) emit({ type: 'warning', message: `${plural(files.length, 'file')} not run: ${reason}` });
    await batches.end();
  }
}
