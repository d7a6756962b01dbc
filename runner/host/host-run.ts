import { resolve } from 'node:path';
import { randomSeed } from '../../src/context/seed.js';
import { plural } from '../../src/result/show.js';
import type { TestError } from '../../src/result/test-error.js';
import { DEFAULT_TIMEOUT_MS, isCi, snapshotMode } from '../engine/defaults.js';
import type { Emit, RunEvent } from '../engine/events.js';
import type { ReportData } from '../engine/report.js';
import { shuffled } from '../engine/shuffle.js';
import { Loader } from '../loader/loader.js';
import { loaderSettings } from '../loader/settings.js';
import { reportRun } from '../reporters/report-run.js';
import type { FileOutline } from '../worker/outline.js';
import type { Note, WorkerOptions } from '../worker/protocol.js';
import { hostError } from './death.js';
import { discover } from './discovery.js';
import { listOf } from './options.js';
import { Pool, poolSize } from './pool.js';
import { Precompiler } from './precompile.js';
import type { Resolved } from './settings.js';
import { SnapshotKeeper } from './snapshot-keeper.js';
import { Workers } from './workers.js';

/** One run from the host's side: finds the files, has workers run them, and reports. */
export class HostRun {
  private readonly loader: Loader;
  private readonly workers: Workers;
  private readonly timeout: number;
  private readonly seed: number;
  private readonly tally = { collected: 0, ran: 0, errors: 0 };
  private pool: Pool | undefined;
  private interruptedBy: string | undefined;

  /** @param onOutline Makes a listing run tell of each file's fixtures. */
  constructor(
    private readonly options: Resolved,
    private readonly onOutline?: (outline: FileOutline) => void,
  ) {
    this.timeout = options.inspectBrk ? 0 : (options.timeout ?? DEFAULT_TIMEOUT_MS);
    this.seed = options.seed ?? randomSeed();
    this.loader = new Loader({ ...loaderSettings(options.root, options.cache), inlineMaps: options.inspectBrk });
    this.workers = new Workers(this.loader.settings, this.timeout);
  }

  async execute(): Promise<ReportData> {
    const { options, workers } = this;
    const abort = (): void => this.interrupt('an abort signal');
    if (options.signal?.aborted) abort();
    options.signal?.addEventListener('abort', abort);
    try {
      if (!options.inspectBrk) workers.startAhead(1);
      const verbosity = options.quiet ? 'quiet' : options.verbose ? 'verbose' : 'normal';
      const reporting = {
        reporters: listOf(options.reporters),
        root: options.root,
        verbosity,
        addDefaults: !this.onOutline,
        listing: options.list,
      } as const;
      let fail: (error: TestError) => void;
      const terms = {
        root: options.root,
        update: options.updateSnapshots ?? false,
        wholeFiles: narrowing(options).length === 0,
      };
      const snapshots = new SnapshotKeeper(terms, (error) => fail(error));
      let rewriteSources = (): void => {};
      const report = await reportRun(reporting, async (emit) => {
        fail = (error) => emit({ type: 'error', error: error.toJSON() });
        await this.runFiles((event) => this.count(event, emit, snapshots), snapshots);
        if (terms.wholeFiles && listOf(options.files).length === 0 && !this.interruptedBy) snapshots.finishOrphans();
        rewriteSources = snapshots.writer.finish();
        const { counts } = snapshots.writer;
        return { interrupted: this.interruptedBy, ...(Object.values(counts).some(Boolean) && { snapshots: counts }) };
      });
      // Only now, because the report's code frames are read from the sources as they were.
      fail = (error) => {
        process.stderr.write(`${error}\n`);
        Object.assign(report, { ok: false, errors: [...report.errors, error.toJSON()] });
      };
      rewriteSources();
      return report;
    } finally {
      options.signal?.removeEventListener('abort', abort);
      workers.close();
    }
  }

  /** Ends the running tests, tears their fixtures down, and reports what is known. */
  interrupt(by: string): void {
    this.interruptedBy ??= by;
    this.pool?.stop(`interrupted by ${by}`, true);
  }

  /** Ends every worker at once. */
  kill(): void {
    this.workers.close();
  }

  private count(event: RunEvent, emit: Emit, snapshots: SnapshotKeeper): void {
    emit(event);
    if (!this.options.list) snapshots.takeEvent(event);
    if (event.type === 'testEnd' && event.outcome.status !== 'skipped') this.tally.ran++;
    else if (event.type === 'error') this.tally.errors++;
    else if (event.type === 'collected') this.tally.collected += event.tests.length;
  }

  private async runFiles(emit: Emit, snapshots: SnapshotKeeper): Promise<void> {
    const { options, seed } = this;
    const { files, problems } = discover(options.root, listOf(options.files), listOf(options.exclude));
    emit({ type: 'runStart', files, seed: options.shuffle ? seed : options.seed });
    for (const problem of problems)
      emit(
        options.passWithNoTests ? { type: 'warning', message: problem } : { type: 'error', error: hostError(problem) },
      );

    const ordered = options.shuffle ? shuffled(files, seed, '') : files;
    const { workers, isolate, inspectBrk: inspect } = options;
    if (!inspect) this.workers.startAhead(poolSize(files.length, { workers, isolate }).atFirst);
    const precompiler = new Precompiler(this.loader);
    precompiler.start(ordered);
    const onNote = (note: Note): void =>
      note.type === 'snapshots' ? snapshots.takeRecord(note.record) : this.onOutline?.(note.outline);
    this.pool = new Pool(
      ordered,
      this.workers,
      { workers, isolate, inspect, onNote, worker: this.workerOptions(files), whenReady: precompiler.whenReady },
      emit,
    );
    if (this.interruptedBy) this.interrupt(this.interruptedBy);
    const unbegun = await this.pool.run();
    precompiler.stop();

    if (unbegun.length > 0)
      emit({ type: 'warning', message: `${plural(unbegun.length, 'file')} not run: ${this.pool.stopReason}` });
    const nothingRan = this.whyNothingRan(files);
    if (nothingRan) emit({ type: 'error', error: hostError(`no test ran: ${nothingRan}`) });
  }

  private whyNothingRan(files: readonly string[]): string | undefined {
    const { options, tally } = this;
    if (
      options.passWithNoTests ||
      this.interruptedBy ||
      tally.errors > 0 ||
      (options.list ? tally.collected : tally.ran) > 0
    )
      return undefined;
    if (tally.collected > 0)
      return `${tally.collected === 1 ? 'the only test was' : `all ${tally.collected} tests were`} skipped; pass --pass-with-no-tests if that is fine`;
    const filters = narrowing(options);
    if (filters.length > 0)
      return `none in ${plural(files.length, 'file')} matches ${filters.join(' and ')}; --list shows those there are`;
    return `${files.length === 1 ? `${files[0]} has` : 'the files have'} no tests; export a class with @test methods`;
  }

  private workerOptions(files: readonly string[]): WorkerOptions {
    const { options, timeout, seed } = this;
    const { projects } = this.loader.compiler;
    try {
      // Read here, while the workers boot, so that they need not.
      for (const file of files) projects.forFile(resolve(options.root, file));
    } catch {
      // The worker that loads a file with a broken tsconfig reports it.
    }
    return {
      timeout,
      seed,
      retries: options.retries,
      bail: options.bail,
      shuffle: options.shuffle,
      filters: listOf(options.filter).map(String),
      tags: listOf(options.tag),
      snapshotMode: snapshotMode(options.updateSnapshots),
      fixtures: listOf(options.fixtures),
      settingsFile: options.settingsFile,
      outline: this.onOutline !== undefined,
      forbidOnly: isCi() && !options.allowOnly,
      passWithNoTests: options.passWithNoTests,
      list: options.list,
      imports: listOf(options.import),
      temporaryRoot: this.workers.temporaryRoot,
      projects: projects.known,
    };
  }
}

/** What keeps tests of the chosen files out of the run, in words. */
function narrowing({ filter, tag }: Resolved): string[] {
  return [
    ...listOf(filter).map((text) => `the filter \`${text}\``),
    ...listOf(tag).map((text) => `the tag \`${text}\``),
  ];
}
