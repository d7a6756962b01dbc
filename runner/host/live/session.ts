import { withSlashes } from '../../../src/platform/system.js';
import { wantedCoverage } from '../../config/coverage.js';
import type { RunOptions } from '../../config/options.js';
import type { Project, ResolvedOptions, Unit } from '../../config/project.js';
import { UsageError } from '../../config/usage-error.js';
import type { ReportData } from '../../events/report.js';
import { HostRun, type RunHooks } from '../host-run.js';
import { SpareWorkers } from '../pool/spare-workers.js';
import { findTests } from '../selection/find-tests.js';
import type { TestSet } from '../selection/test-set.js';
import { FailedTests } from '../stores/failed-tests.js';
import { launchOptions } from '../worker-options.js';

/** A request for one run. Without `only`, all tests run. */
export interface RunRequest {
  readonly only?: TestSet;
  readonly overrides?: RunOptions;
  /** The changed files that triggered the run. */
  readonly changed?: readonly string[];
  /** The reason for the run, as shown to the user. */
  readonly cause?: string;
}

/** A queued run. It is called on its turn, with up-to-date options, and returns undefined if nothing needs to run. */
export interface QueuedRun {
  (): RunRequest | undefined;
  /** Whether the config is certainly unchanged, so that it need not be loaded again. */
  isConfigUnchanged?(): boolean;
}

/** Coverage thresholds apply only to a run of all the tests. */
function withoutThresholds(options: ResolvedOptions): ResolvedOptions {
  const coverage = wantedCoverage(options.coverage);
  return coverage ? { ...options, coverage: { ...coverage, enabled: true, thresholds: undefined } } : options;
}

/** Runs tests repeatedly until it is closed, each time in new workers and with an up-to-date config. */
export class LiveSession {
  readonly failed = new FailedTests();
  /** Resolves when the session is closed and its last run is over: true if every test passed the last time it ran. */
  readonly closed: Promise<boolean>;
  /** Overrides for the options of every later run. */
  overrides: RunOptions = {};
  /** Later runs include only the files whose path contains this string. */
  fileFilter = '';
  /** Whether the last run has written snapshots, which the watcher then sees as changes. */
  wroteSnapshots = false;
  /** Called before each run but the first. */
  onRerun: ((request: RunRequest) => void) | undefined;
  observe: RunHooks['observe'];
  /** Called when a run has ended and none is queued. */
  onIdle: (() => void) | undefined;
  onStartError: ((text: string) => void) | undefined;
  onFiles: ((files: readonly string[]) => void) | undefined;
  private readonly spare = new SpareWorkers();
  /** The next change is likely to be in the project that ran last. */
  private lastProject: Project | undefined;
  private needsStatusUpdate = true;
  private readonly queue: QueuedRun[] = [];
  private running: HostRun | undefined;
  private isBusy = false;
  private isClosing = false;
  private lastRunWasClean = true;
  /** Whether the last full run had a coverage error. */
  private hasCoverageError = false;
  private fileCount = 0;
  private finish!: (ok: boolean) => void;

  constructor(
    public options: ResolvedOptions,
    private readonly readOptions: () => Promise<ResolvedOptions>,
  ) {
    this.closed = new Promise((resolve) => {
      this.finish = resolve;
    });
  }

  /** Rejects where the command would exit with 2. */
  async runFirst(): Promise<ReportData> {
    this.isBusy = true;
    const report = await this.run(this.options, {}).catch((thrown) => {
      this.isClosing = true;
      this.finish(false);
      throw thrown;
    });
    void this.drain();
    return report;
  }

  request(decide: QueuedRun): void {
    if (!this.queue.includes(decide)) this.queue.push(decide);
    if (!this.isBusy) void this.drain();
  }

  readonly all = (): RunRequest => ({});

  readonly failedTests = (): RunRequest | undefined => {
    this.forgetAllBut(findTests(this.options).units);
    return this.failed.tests.size > 0 ? { only: new Map(this.failed.tests) } : undefined;
  };

  /** Forgets the failures of test files that no longer exist. */
  forgetAllBut(units: readonly Unit[]): void {
    const files = units.map(({ label }) => label);
    const kept = new Set(files);
    const gone = [...this.failed.tests.keys()].filter((file) => !kept.has(file));
    for (const file of gone) this.failed.tests.delete(file);
    this.needsStatusUpdate ||= gone.length > 0;
    this.fileCount = files.length;
    this.onFiles?.(files);
  }

  /** Ends the running tests, and then the session. */
  interrupt(by: string): void {
    this.isClosing = true;
    this.running?.interrupt(by);
    if (!this.isBusy) void this.drain();
  }

  kill(): void {
    this.running?.kill();
    this.spare.close();
  }

  private async drain(): Promise<void> {
    this.isBusy = true;
    while (this.queue.length > 0 && !this.isClosing) {
      const decide = this.queue.shift() as QueuedRun;
      try {
        if (!decide.isConfigUnchanged?.() || !this.lastRunWasClean) this.options = await this.readOptions();
        const request = this.isClosing ? undefined : this.narrowed(decide());
        // `--last-failed` and `--changed` apply only to the first run.
        const overrides = { lastFailed: undefined, changed: undefined, ...this.overrides, ...request?.overrides };
        const options = { ...this.options, ...overrides, overrides } as ResolvedOptions;
        this.needsStatusUpdate ||= request !== undefined;
        if (!request) continue;
        this.onRerun?.(request);
        await this.run(options, request);
      } catch (thrown) {
        this.lastRunWasClean = false;
        this.needsStatusUpdate = true;
        const text = thrown instanceof UsageError ? thrown.message : String(thrown);
        process.stderr.write(`decotest: ${text}\n`);
        this.onStartError?.(text);
      }
    }
    this.isBusy = false;
    if (this.isClosing) {
      this.spare.close();
      this.finish(this.lastRunWasClean && !this.hasCoverageError && this.failed.tests.size === 0);
    } else {
      if (!this.options.inspectBrk)
        this.spare.prepare((folder) =>
          launchOptions(this.lastProject ?? (this.options.projects[0] as Project), folder),
        );
      if (this.needsStatusUpdate) this.onIdle?.();
    }
    this.needsStatusUpdate = false;
  }

  /** The test files that a file filter would leave. */
  filesMatching(filter: string): string[] {
    const wanted = withSlashes(filter).toLowerCase();
    return findTests(this.options)
      .units.map(({ label }) => label)
      .filter((file) => file.toLowerCase().includes(wanted));
  }

  private narrowed(request: RunRequest | undefined): RunRequest | undefined {
    if (!request || this.fileFilter === '') return request;
    const only: TestSet = new Map(
      this.filesMatching(this.fileFilter).flatMap((file) => {
        const tests = request.only ? request.only.get(file) : 'all';
        return tests ? [[file, tests] as const] : [];
      }),
    );
    return only.size > 0 ? { ...request, only } : undefined;
  }

  private async run(options: ResolvedOptions, { only, changed }: RunRequest): Promise<ReportData> {
    const isPartial =
      only !== undefined && (only.size < this.fileCount || [...only.values()].some((ids) => ids !== 'all'));
    this.running = new HostRun(isPartial ? withoutThresholds(options) : options, {
      only,
      changed,
      spare: this.spare,
      observe: (selection, requested) => {
        this.lastProject = selection.units[0]?.project;
        return this.observe?.(selection, requested);
      },
      failed: this.failed,
    });
    if (!only) this.forgetAllBut(findTests(options).units);
    const report = await this.running.execute().finally(() => {
      this.running = undefined;
    });
    this.lastRunWasClean = !report.interrupted && report.errors.every(({ file }) => file !== undefined);
    if (!isPartial) this.hasCoverageError = report.errors.some(({ reason }) => reason === 'coverage');
    const { written = 0, updated = 0, removed = 0 } = report.snapshots ?? {};
    this.wroteSnapshots = written + updated + removed > 0;
    return report;
  }
}
