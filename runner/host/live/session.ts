import { withSlashes } from '../../../src/platform/system.js';
import { listOf, type RunOptions } from '../../config/options.js';
import type { Project, ResolvedOptions, Unit } from '../../config/project.js';
import { UsageError } from '../../config/usage-error.js';
import { replay } from '../../events/replay.js';
import { type ReportData, runError, summarise } from '../../events/report.js';
import type { ReporterChoice } from '../../events/reporter.js';
import { SuiteResults, WHOLE } from '../../events/suite-results.js';
import { needsLocations, parseChoice, reportRun } from '../../reporting/dispatch/report-run.js';
import { HostRun, type RunHooks } from '../host-run.js';
import { SpareWorkers } from '../pool/spare-workers.js';
import { findTests } from '../selection/find-tests.js';
import type { Wanted } from '../selection/test-set.js';
import { launchOptions } from '../worker-options.js';

/** A request for one run. Without `only`, all tests run. */
export interface RunRequest {
  readonly only?: Wanted;
  readonly overrides?: RunOptions;
  readonly hooks?: RunHooks;
  /** The reason for the run, as shown to the user. */
  readonly cause?: string;
}

/** A queued run. It is called on its turn, with up-to-date options, and returns undefined if nothing needs to run. */
export interface QueuedRun {
  (): RunRequest | undefined;
  /** Flags for this run alone, with which the config is resolved. */
  readonly flags?: RunOptions;
  /** Whether the config is certainly unchanged, so that it need not be loaded again. */
  isConfigUnchanged?(): boolean;
  /** Nobody waits for it, so it gives way to any other run, and starts again afterwards. */
  readonly isBackground?: boolean;
  /** Called when its turn is over, or when it is cancelled before its turn. */
  onDone?(): void;
}

function writesFile(choice: ReporterChoice): boolean {
  return parseChoice(choice).file !== undefined;
}

/** Runs tests until it is closed, each time in new workers and with an up-to-date config, and holds the results. */
export class LiveSession {
  readonly results = new SuiteResults();
  /** Resolves when the session is closed and its last run is over: true if every test passed the last time it ran. */
  readonly closed: Promise<boolean>;
  /** The test files, as they were when last looked for. */
  units: readonly Unit[] = [];
  /** Later runs include only the tests whose name matches. It replaces the filter of the flags. */
  filter: RunOptions['filter'];
  /** Later runs include only the files whose path contains this string. */
  fileFilter = '';
  /** Called before each run but the first. */
  onRerun: ((request: RunRequest) => void) | undefined;
  /** Called when a run has ended and none is queued. */
  onIdle: (() => void) | undefined;
  private readonly spare = new SpareWorkers();
  /** The next change is likely to be in the project that ran last. */
  private lastProject: Project | undefined;
  private needsStatusUpdate = true;
  private readonly queue: QueuedRun[] = [];
  private current: { queued?: QueuedRun; run?: HostRun; isCancelled?: boolean } | undefined;
  private isClosing = false;
  private hasStartError = false;
  private finish!: (ok: boolean) => void;

  constructor(
    public options: ResolvedOptions,
    private readonly readOptions: (flags?: RunOptions) => Promise<ResolvedOptions>,
  ) {
    this.closed = new Promise((resolve) => {
      this.finish = resolve;
    });
  }

  /** Rejects where the command would exit with 2. */
  async runFirst(hooks?: RunHooks): Promise<ReportData> {
    this.current = {};
    const report = await this.run(this.options, { hooks }).catch((thrown) => {
      this.isClosing = true;
      this.finish(false);
      throw thrown;
    });
    void this.drain();
    return report;
  }

  request(queued: QueuedRun): void {
    if (!this.queue.includes(queued)) this.queue.push(queued);
    const background = [this.current?.queued, ...this.queue].find((other) => other?.isBackground);
    if (background && background !== queued) {
      this.cancel(background);
      this.queue.push(background);
    }
    if (!this.current) void this.drain();
  }

  readonly all = (): RunRequest => ({});

  /** Ends a run, or takes it off the queue. Without an argument, does so with all of them. */
  cancel(queued?: QueuedRun): void {
    for (const other of this.queue.splice(0)) {
      if (queued && other !== queued) this.queue.push(other);
      else other.onDone?.();
    }
    if (!this.current || (queued && queued !== this.current.queued)) return;
    this.current.isCancelled = true;
    this.current.run?.interrupt('the user');
  }

  /** Looks for the test files again, and forgets the results of those that are gone. */
  findFiles(): readonly Unit[] {
    this.units = findTests(this.options).units;
    if (this.results.keepOnly(this.units.map(({ label }) => label))) this.needsStatusUpdate = true;
    return this.units;
  }

  /** Notes a change on disk, and the files that it may affect. */
  outdate(labels: readonly string[]): void {
    this.results.outdate(labels);
    this.results.outdateCoverage();
    this.needsStatusUpdate ||= labels.length > 0;
  }

  /** The test files that a file filter would leave. */
  filesMatching(filter: string): string[] {
    const wanted = withSlashes(filter).toLowerCase();
    return this.findFiles()
      .map(({ label }) => label)
      .filter((file) => file.toLowerCase().includes(wanted));
  }

  /** Ends the running tests, and then the session. */
  interrupt(by: string): void {
    this.isClosing = true;
    this.current?.run?.interrupt(by);
    if (!this.current) void this.drain();
  }

  kill(): void {
    this.current?.run?.kill();
    this.spare.close();
  }

  private async drain(): Promise<void> {
    while (this.queue.length > 0 && !this.isClosing) {
      const queued = this.queue.shift() as QueuedRun;
      this.current = { queued };
      await this.takeTurn(queued).catch((thrown) => this.reportStartError(thrown));
      if (this.needsStatusUpdate) await this.writeReports().catch((thrown) => this.reportStartError(thrown));
      queued.onDone?.();
    }
    this.current = undefined;
    if (this.isClosing) {
      this.spare.close();
      this.finish(this.results.report.ok);
    } else {
      if (!this.options.inspectBrk)
        this.spare.prepare((folder) =>
          launchOptions(this.lastProject ?? (this.options.projects[0] as Project), folder),
        );
      if (this.needsStatusUpdate) this.onIdle?.();
    }
    this.needsStatusUpdate = false;
  }

  private async takeTurn(queued: QueuedRun): Promise<void> {
    if (!queued.isConfigUnchanged?.() || this.hasStartError) this.options = await this.readOptions();
    const base = queued.flags ? await this.readOptions(queued.flags) : this.options;
    this.hasStartError = false;
    const request = this.isClosing || this.current?.isCancelled ? undefined : this.narrowed(queued());
    if (!request) return this.results.dropOutdatedPasses();
    this.needsStatusUpdate = true;
    // `--last-failed` and `--changed` apply only to the first run.
    const filter = this.filter && { filter: this.filter };
    const overrides = { lastFailed: undefined, changed: undefined, ...filter, ...request.overrides };
    const reporters = listOf(request.overrides?.reporters ?? base.reporters);
    this.onRerun?.(request);
    const options = { ...base, ...overrides, overrides, reporters: reporters.filter((choice) => !writesFile(choice)) };
    await this.run(options as ResolvedOptions, request);
  }

  private reportStartError(thrown: unknown): void {
    const { results } = this;
    this.hasStartError = this.needsStatusUpdate = true;
    const text = thrown instanceof UsageError ? thrown.message : String(thrown);
    process.stderr.write(`decotest: ${text}\n`);
    const error = runError(`the run could not start: ${text}`);
    results.begin([], { isWhole: false, partOf: () => WHOLE, askedFor: () => [] });
    results.take({ type: 'error', error });
    results.end(summarise([], [error], [], 0));
  }

  private narrowed(request: RunRequest | undefined): RunRequest | undefined {
    if (!request || this.fileFilter === '') return request;
    const only = new Map(
      this.filesMatching(this.fileFilter).flatMap((file) => {
        const tests = request.only ? request.only.get(file) : 'all';
        return tests ? [[file, tests] as const] : [];
      }),
    );
    return only.size > 0 ? { ...request, only } : undefined;
  }

  private async run(options: ResolvedOptions, { only, hooks }: RunRequest): Promise<ReportData> {
    const { results, current } = this;
    // A file whose listing was cancelled would look broken.
    const isHeard = (): boolean => !(options.list && current?.isCancelled);
    const filter = listOf(options.overrides?.filter).join();
    const partOf = (label: string): string => {
      const part = only?.get(label) ?? 'all';
      if (options.list) return 'listing';
      return part === 'all' && !filter ? WHOLE : JSON.stringify([filter, part instanceof Set ? [...part] : part]);
    };
    if (!only) this.findFiles();
    // A run that leaves coverage out cannot speak for its thresholds.
    const isWhole =
      options.overrides?.coverage !== false &&
      this.units.every(({ label }) => (only?.has(label) ?? true) && partOf(label) === WHOLE);
    const run = new HostRun(options, {
      only,
      spare: this.spare,
      isPartOfSuite: !isWhole,
      locates: options.ui || needsLocations(listOf(this.options.reporters)),
      onDeclared: (declared) => results.declare(declared),
      observe: ({ units }, askedFor) => {
        this.lastProject = units[0]?.project;
        results.begin(
          units.map(({ label }) => label),
          { isWhole, isListing: options.list, partOf, askedFor },
        );
        return { onEvent: (event) => (isHeard() ? results.take(event) : undefined) };
      },
      ...hooks,
    });
    Object.assign(current ?? {}, { run });
    const report = await run.execute();
    if (isHeard()) this.takeLateErrors(report);
    results.end(report);
    return report;
  }

  /** A reporter that writes a file gets the results of the whole suite, and not those of the last run. */
  private async writeReports(): Promise<void> {
    const [reporters, { root }] = [listOf(this.options.reporters).filter(writesFile), this.options];
    if (reporters.length === 0) return;
    const whole = this.results.report;
    const { ok, durationMs, interrupted, shuffled, shard, snapshots, coverage } = whole;
    const written = await reportRun({ reporters, root }, async (emit) => {
      replay(whole, emit);
      return { ok, durationMs, interrupted, shuffled, shard, snapshots, coverage };
    });
    this.takeLateErrors(written);
  }

  /** A reporter, or the writing of an inline snapshot, may fail after a run's last event. */
  private takeLateErrors({ errors }: ReportData): void {
    for (const error of errors) if (error.file === undefined) this.results.take({ type: 'error', error });
  }
}
