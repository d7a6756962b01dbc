// The latest results of a whole suite, folded from runs that may each cover only a part of it.

import type { ErrorData } from '../../src/errors/error-data.js';
import type { Declared, Emit, RunEvent } from './events.js';
import { replay } from './replay.js';
import {
  type CoverageSummary,
  type FileRef,
  fileRefOf,
  isUnsuccessful,
  labelOf,
  NOT_FOCUSED,
  notRun,
  type OutcomeData,
  type ReportData,
  type TestRef,
} from './report.js';
import { ReportBuilder } from './report-builder.js';

/** What a run reports outside its tests. */
export type Finding = Extract<RunEvent, { type: 'error' | 'doubt' | 'warning' | 'output' }>;

export interface TestResult {
  ref: TestRef;
  /** Undefined if the test has not run, or if its last outcome can no longer be trusted. */
  outcome?: OutcomeData;
  /** The current run has yet to finish it. */
  isQueued?: boolean;
  /** The last run that was to finish it ended first, as with `--bail`. */
  isOwed?: boolean;
  /** What it depends on has changed since its outcome. */
  isOutdated?: boolean;
}

export interface FileResults {
  /** The empty string for what belongs to no file. */
  readonly label: string;
  ref: FileRef;
  tests: Map<string, TestResult>;
  suites: Declared['suites'];
  /** Each with the part of the file whose run found it. */
  findings: { event: Finding; key: string; part: string }[];
  /** The file failed to load. Its tests are those that it had before. */
  isBroken?: boolean;
  /** When its last run as a whole began, unless what it depends on has changed since. */
  ranAt?: number;
  durationMs?: number;
  /** The last run that was to load it ended first. */
  isOwed?: boolean;
}

/** What one run sets out to do. */
export interface RunScope {
  /** Whether it runs every test of the suite. */
  readonly isWhole: boolean;
  /** It only loads the files, to learn their tests. */
  readonly isListing?: boolean;
  /** Names the part of a file that it runs: `WHOLE`, or a string that is the same whenever the part is. */
  partOf(label: string): string;
  /** The ids that are certain to run, or 'all'. */
  askedFor(label: string): readonly string[] | 'all';
}

export const WHOLE = '';
const NOT_RUN = 'it has not run since it or its file changed';

export type Change =
  | { type: 'start'; labels: readonly string[]; scope: RunScope }
  /** `labels` are all the test files that there are. */
  | { type: 'files'; labels: readonly string[] }
  /** `isLoaded` means that a worker has just loaded the file, or failed to. */
  | { type: 'tests'; file: FileResults; isLoaded?: boolean }
  | { type: 'findings'; file: FileResults }
  | { type: 'testStart' | 'outcome'; test: TestResult }
  /** The results have settled, after a run or after a change that needed none. */
  | { type: 'end' };

export class SuiteResults {
  readonly files = new Map<string, FileResults>();
  readonly listeners: ((change: Change) => void)[] = [];
  /** The report of the latest run that has ended. */
  latest: ReportData | undefined;
  /** That of the latest run of the whole suite. */
  coverage: CoverageSummary | undefined;
  rerunFlags: string[] | undefined;
  /** Undefined between runs. */
  scope: RunScope | undefined;
  private fixtures: ReportData['fixtures'];
  private startedAt = 0;
  /** The files of which the current run has told anything, and those that it has loaded. */
  private readonly reached = new Set<FileResults>();
  private readonly declared = new Set<FileResults>();

  /** The results of one finished run. */
  static of(report: ReportData): SuiteResults {
    const results = new SuiteResults();
    results.begin([], { isWhole: true, partOf: () => WHOLE, askedFor: () => 'all' });
    replay(report, results.take);
    results.end(report);
    results.coverage = report.coverage;
    return results;
  }

  /** Call it before a run's first event. */
  begin(labels: readonly string[], scope: RunScope): void {
    this.scope = scope;
    this.startedAt = Date.now();
    this.reached.clear();
    this.declared.clear();
    for (const label of labels) {
      const file = this.fileOf({ label });
      const { tests } = file;
      file.isOwed ||= !scope.isListing;
      const asked = scope.isListing ? [] : scope.askedFor(label);
      for (const test of asked === 'all' ? tests.values() : asked.map((id) => tests.get(id)))
        if (test) test.isQueued = true;
    }
    this.tell({ type: 'start', labels, scope });
    // Only a run of the whole suite can tell whether a doubt about the config, or a missed threshold, is gone.
    this.keepFindings(
      this.fileOf({}),
      ({ event }) =>
        !scope.isWhole && (event.type === 'doubt' || (event.type === 'error' && event.error.reason === 'coverage')),
    );
  }

  /** Takes a file's tests as they are now. Those that it had before keep their outcomes. */
  declare({ tests: all, unwanted, suites, ...ref }: Declared): void {
    const file = this.reach(ref);
    this.declared.add(file);
    file.suites = suites;
    const isUnwanted = new Set(unwanted);
    const tests = all.filter(({ id }, index) => !isUnwanted.has(index) || file.tests.has(id));
    file.tests = new Map(tests.map((test) => [test.id, Object.assign(file.tests.get(test.id) ?? {}, { ref: test })]));
  }

  readonly take = (event: RunEvent): void => {
    switch (event.type) {
      case 'runStart':
        this.rerunFlags = event.rerunFlags;
        return;
      case 'collected':
        return this.collect(event);
      case 'testStart': {
        const test = this.testOf(event.test);
        return test && this.tell({ type: 'testStart', test });
      }
      case 'testEnd':
        return this.settle(event.outcome);
      case 'error':
      case 'doubt':
      case 'warning':
      case 'output':
        return this.addFinding(event);
      case 'fileEnd':
        return this.endFile(event);
    }
  };

  /** Call it after a run, also one that could not start. */
  end(report: ReportData): void {
    if (!this.scope?.isListing) {
      this.latest = report;
      if (this.scope?.isWhole && !report.interrupted) ({ coverage: this.coverage, fixtures: this.fixtures } = report);
      else this.outdateCoverage();
    }
    this.scope = undefined;
    this.dropOutdatedPasses();
  }

  /** Notes that what these files depend on has changed. */
  outdate(labels: readonly string[]): void {
    for (const file of labels.flatMap((label) => this.files.get(label) ?? [])) {
      file.ranAt = undefined;
      for (const test of file.tests.values()) test.isOutdated = true;
    }
  }

  /** A pass no longer stands if its test may have changed, and has not run again. A failure does. */
  dropOutdatedPasses(): void {
    for (const file of this.files.values()) {
      const outdated = [...file.tests.values()].filter(({ isQueued, isOutdated }) => isQueued || isOutdated);
      for (const test of outdated) {
        test.isOwed ||= test.isQueued;
        test.isQueued = test.isOutdated = false;
        if (test.outcome && !isUnsuccessful(test.outcome)) test.outcome = undefined;
      }
      if (outdated.length > 0) this.tell({ type: 'tests', file });
    }
    this.tell({ type: 'end' });
  }

  /** Forgets the files that are not among these. Returns whether there were any. */
  keepOnly(labels: readonly string[]): boolean {
    const kept = new Set(['', ...labels]);
    const gone = [...this.files.keys()].filter((label) => !kept.has(label));
    for (const label of gone) this.files.delete(label);
    this.tell({ type: 'files', labels });
    if (gone.length > 0) this.outdateCoverage();
    return gone.length > 0;
  }

  outdateCoverage(): void {
    this.coverage &&= { ...this.coverage, stale: true };
  }

  /** By label: the ids of the failing tests, or 'all' if the file has an error outside its tests. */
  get failing(): Map<string, ReadonlySet<string> | 'all'> {
    const failing = new Map<string, ReadonlySet<string> | 'all'>();
    for (const file of this.files.values()) {
      const ids = [...file.tests].flatMap(([id, { outcome }]) => (outcome && isUnsuccessful(outcome) ? id : []));
      if (file.label !== '' && (hasErrors(file) || ids.length > 0))
        failing.set(file.label, hasErrors(file) ? 'all' : new Set(ids));
    }
    return failing;
  }

  /** The labels of the files that a run has left unfinished. */
  get unfinished(): string[] {
    return [...this.files.values()].flatMap(({ label, tests, isOwed }) =>
      isOwed || [...tests.values()].some((test) => test.isOwed) ? label : [],
    );
  }

  /** The report of one run that would have given all the latest results. */
  get report(): ReportData {
    const builder = new ReportBuilder();
    const emit: Emit = (event) => builder.add(event);
    for (const label of [...[...this.files.keys()].filter(Boolean).sort(), '']) {
      const { ref, tests, findings, durationMs } = this.fileOf({ label });
      emit({ type: 'collected', ...ref, tests: Array.from(tests.values(), (test) => test.ref) });
      for (const test of tests.values()) emit({ type: 'testEnd', outcome: test.outcome ?? notRun(test.ref, NOT_RUN) });
      for (const { event } of findings) emit(event);
      if (ref.file && durationMs !== undefined) emit({ type: 'fileEnd', ...ref, file: ref.file, durationMs });
    }
    const { durationMs = 0, interrupted, seed, shuffled, shard, snapshots } = this.latest ?? {};
    const built = builder.build(durationMs);
    const { coverage, fixtures, rerunFlags } = this;
    return {
      ...built,
      ok: built.ok && !interrupted && this.unfinished.length === 0,
      interrupted,
      seed,
      shuffled,
      shard,
      snapshots,
      coverage,
      fixtures,
      rerunFlags,
    };
  }

  private tell(change: Change): void {
    for (const listener of this.listeners) listener(change);
  }

  private fileOf(ref: FileRef): FileResults {
    const label = labelOf(ref) ?? '';
    const file: FileResults = this.files.get(label) ?? { label, ref: {}, tests: new Map(), suites: [], findings: [] };
    this.files.set(label, file);
    if (ref.file !== undefined) file.ref = fileRefOf(ref);
    return file;
  }

  private testOf(ref: TestRef): TestResult | undefined {
    return this.files.get(labelOf(ref) ?? '')?.tests.get(ref.id);
  }

  /** The first time that a run tells of a file, drops the findings that this run would find again if they still held. */
  private reach(ref: FileRef): FileResults {
    const file = this.fileOf(ref);
    if (file.label === '' || this.reached.has(file)) return file;
    this.reached.add(file);
    file.isOwed = false;
    const current = this.scope?.partOf(file.label);
    if (current === WHOLE) file.ranAt = this.startedAt;
    this.keepFindings(file, ({ part }) => !file.isBroken && current !== WHOLE && part !== current);
    file.isBroken = false;
    return file;
  }

  private keepFindings(file: FileResults, isKept: (finding: FileResults['findings'][number]) => boolean): void {
    const { length } = file.findings;
    file.findings = file.findings.filter(isKept);
    if (file.findings.length < length) this.tell({ type: 'findings', file });
  }

  private addFinding(event: Finding): void {
    const file = this.reach(event);
    const key = event.type === 'error' ? event.error.rendered : JSON.stringify(event);
    if (file.findings.some((finding) => finding.key === key)) return;
    file.findings.push({ event, key, part: this.scope?.partOf(file.label) ?? WHOLE });
    this.tell({ type: 'findings', file });
  }

  private collect(event: Extract<RunEvent, { type: 'collected' }>): void {
    const file = this.reach(event);
    // A file that `incremental` leaves out is not loaded, and the record has all of its tests.
    if (!this.declared.has(file) && event.tests.length > 0)
      this.declare({ ...file.ref, tests: event.tests, suites: file.suites });
    for (const { id } of this.scope?.isListing ? [] : event.tests)
      Object.assign(file.tests.get(id) ?? {}, { isQueued: true });
    this.tell({ type: 'tests', file, isLoaded: true });
  }

  private settle(outcome: OutcomeData): void {
    const test = this.testOf(outcome);
    if (!test || this.scope?.isListing) return;
    test.isQueued = test.isOutdated = false;
    // A failure stands until its test starts again.
    const hasStarted = outcome.attempts > 0 || outcome.errors.length > 0;
    test.isOwed = !hasStarted && outcome.skipReason !== NOT_FOCUSED;
    if (hasStarted || !test.outcome || !isUnsuccessful(test.outcome)) test.outcome = outcome;
    this.tell({ type: 'outcome', test });
  }

  private endFile(event: Extract<RunEvent, { type: 'fileEnd' }>): void {
    const file = this.fileOf(event);
    if (file.durationMs === undefined || this.scope?.partOf(file.label) === WHOLE) file.durationMs = event.durationMs;
    if (this.declared.has(file) || !this.reached.has(file) || !hasErrors(file)) return;
    file.isBroken = true;
    for (const test of file.tests.values()) Object.assign(test, { outcome: undefined, isQueued: false, isOwed: false });
    this.tell({ type: 'tests', file, isLoaded: true });
  }
}

export function errorsOf({ findings }: FileResults): ErrorData[] {
  return findings.flatMap(({ event }) => (event.type === 'error' ? event.error : []));
}

export function hasErrors(file: FileResults): boolean {
  return errorsOf(file).length > 0;
}
