import { type Doubt, doubtKey } from '../../src/context/doubt.js';
import type { ErrorData, ErrorReason } from '../../src/errors/error-data.js';
import { ErrorKind, isFailure } from '../../src/errors/error-kind.js';
import { TestError } from '../../src/errors/test-error.js';
import type { FixtureScope } from '../../src/fixtures/definition.js';
import type { SnapshotCounts } from '../../src/snapshots/writer.js';
import { type Location, toLocation } from '../../src/source/location.js';
import { Origin } from '../../src/source/origin.js';
import { groupBy } from '../../src/values/group-by.js';
import type { CoverageReporter, Thresholds } from './coverage.js';

/**
 * The time spent on one fixture's setup and teardown.
 * @example
 * const nameOf = (time: FixtureTime) => time.name;
 */
export interface FixtureTime {
  name: string;
  scope: FixtureScope;
  /** The test file whose tests used it. */
  file?: string;
  builds: number;
  setupMs: number;
  teardownMs: number;
}

export interface Percentages {
  lines: number;
  statements: number;
  functions: number;
  branches: number;
}

/** What all shards of one run have in common. Reports from earlier versions lack it. */
export interface ShardInputs {
  /** Descriptions of the options that select tests within the shard's files. */
  filters: string[];
  /** A hash of each test file, config and imported module of the whole run, with line endings normalised. */
  sources: Record<string, string>;
  /** The id of the git tree that was checked out, if there is one. */
  tree?: string;
}

/** One shard's raw coverage, for `decotest merge --coverage`. */
export interface ShardCoverage {
  /** The counts in Istanbul's format, keyed by path relative to the root. */
  counts: Record<string, object>;
  /** A hash of each file's source, with line endings normalised. */
  digests: Record<string, string>;
  /** The files that no test in the shard loaded. */
  unloaded: string[];
  /** A message for each file that could not be measured. */
  problems: string[];
  thresholds?: Thresholds;
  /** The thresholds come from Jest's config, and follow its rules. */
  hasJestThresholds?: boolean;
  reporters?: readonly CoverageReporter[];
}

/** Percentages over all files, and the text report. */
export interface CoverageSummary extends Percentages {
  /** What the text formats print in the terminal. Empty if none is chosen. */
  table: string;
  /** Per-file percentages, with the uncovered lines, as in `3, 7-9`. */
  files?: (Percentages & { file: string; uncovered: string })[];
  shard?: ShardCoverage;
  /** In a live session: files have changed, or tests have run, since the run of all tests that measured this. */
  stale?: boolean;
}

/** A test's fixture dependencies. Each number is an index into `fixtures`, which is in setup order. */
export interface FixtureGraph {
  needs: number[];
  /** A dependency that cannot be resolved gets its own entry, with `refused` set and no scope. */
  fixtures: { name: string; scope?: FixtureScope; refused?: 'unknown' | 'cycle' | 'too narrow'; needs: number[] }[];
}

/** Where something comes from. */
export interface FileRef {
  file?: string;
  /** The project's name, in a run that has projects. */
  project?: string;
  /** `[project] file`, only if the file is in several projects. Its tests' ids begin with this. */
  label?: string;
}

/**
 * Identifies a test by its id, file, suites and name.
 * @example
 * const titleOf = ({ suite, name }: TestRef) => [...suite, name].join(' ');
 */
export interface TestRef extends FileRef {
  /** The file, suites and name, joined by ` > `. Unique within a run and stable across runs. */
  id: string;
  suite: string[];
  name: string;
  /** Where it is declared, which for an inherited test is in its base class's file. */
  location?: Location;
}

/**
 * `failed` means that an assertion failed; `errored` covers everything else, such as a broken fixture.
 * @example
 * const bad: TestStatus[] = ['failed', 'errored'];
 */
export type TestStatus = 'passed' | 'failed' | 'errored' | 'skipped';

/** The last attempt's start (ms since the epoch) and phase durations. `bodyMs` is 0 if the body never ran. */
export interface Timing {
  startedAt: number;
  setupMs: number;
  bodyMs: number;
  teardownMs: number;
}

/** A breadcrumb from `trace`. */
export interface TraceEntry {
  text: string;
  /** The values, as they printed at that time. */
  values?: string;
  /** The time since the test's last attempt began. */
  atMs: number;
}

/** A file from `attach`. */
export interface Attachment {
  name: string;
  contentType: string;
  /** Relative to the root. */
  path: string;
}

interface Outcome<Failure> extends TestRef {
  status: TestStatus;
  durationMs: number;
  attempts: number;
  errors: Failure[];
  output: string;
  /** The test passed, but only on a retry. */
  flaky?: boolean;
  /** The test did not run, because `incremental` found its file's inputs unchanged. This is its last outcome. */
  unchanged?: boolean;
  /** The test passed because its body failed, as `@shouldFail` asks. */
  failedAsExpected?: boolean;
  /** The errors of the attempts before the last. */
  retriedErrors?: Failure[];
  doubts?: Doubt[];
  skipReason?: string;
  timing?: Timing;
  /** The number of the worker that ran it, as in `DECOTEST_WORKER_ID`. */
  worker?: number;
  /** Like `attachments`, present only if the test did not pass. */
  trace?: TraceEntry[];
  attachments?: Attachment[];
  /** @internal In a live session: the digests of the snapshots that its errors show to differ. */
  differingSnapshots?: string[];
  /** Present if the test did not pass, or if the UI or the HTML report needs it. */
  fixtureGraph?: FixtureGraph;
}

/**
 * The result of one test.
 * @example
 * const lineOf = ({ id, status }: TestOutcome) => `${status}: ${id}`;
 */
export interface TestOutcome extends Outcome<TestError> {
  /** The value in the test's `Ok`. Only in-process runs set it. */
  value?: unknown;
}

/**
 * A test's outcome as plain data: what events and JSON reports hold.
 * @example
 * const isSlow = ({ durationMs }: OutcomeData) => durationMs > 1000;
 */
export type OutcomeData = Outcome<ErrorData>;

export interface ReportedDoubt extends Doubt {
  /** The ids of the affected tests. Empty if the doubt arose outside any test. */
  tests: string[];
  file?: string;
}

export type Counts = Record<TestStatus, number>;

interface Report<Test, Failure> {
  version: 1;
  ok: boolean;
  durationMs: number;
  counts: Counts;
  /** Ordered by file, then by declaration. */
  tests: Test[];
  /** Errors outside any test, such as in loading, a shared teardown or a late rejection. Any makes `ok` false. */
  errors: Failure[];
  /** One entry per cause. Absent if there are no doubts. */
  doubts?: ReportedDoubt[];
  warnings?: string[];
  files?: (FileRef & { file: string; durationMs: number })[];
  /** The slowest fixtures first. */
  fixtures?: FixtureTime[];
  /** Present if any snapshot was written or is obsolete. */
  snapshots?: SnapshotCounts;
  coverage?: CoverageSummary;
  /** Which shard this is. All shards of the same split have the same `split` value. */
  shard?: { index: number; count: number; split: string } & Partial<ShardInputs>;
  seed?: number;
  shuffled?: boolean;
  /** The flags that a command needs to rerun these tests. */
  rerunFlags?: string[];
  /** Whether the failures were already sent to GitHub Actions as annotations. */
  annotated?: boolean;
  /** The signal that cut the run short. */
  interrupted?: string;
}

/**
 * The result of a whole run.
 * @example
 * const failuresOf = ({ counts }: RunReport) => counts.failed + counts.errored;
 */
export type RunReport = Report<TestOutcome, TestError>;

/**
 * The report as the JSON reporter writes it. An error outside any test may carry its file and that file's output.
 * @example
 * const countsIn = (json: string) => (JSON.parse(json) as ReportData).counts;
 */
export type ReportData = Report<OutcomeData, ErrorData & FileRef & { output?: string }>;

export function statusOf([first]: readonly Pick<ErrorData, 'kind'>[]): TestStatus {
  return !first ? 'passed' : isFailure(first.kind) ? 'failed' : 'errored';
}

export function isUnsuccessful({ status }: { status: TestStatus }): boolean {
  return status === 'failed' || status === 'errored';
}

export function countTests(tests: readonly { status: TestStatus }[]): Counts {
  const counts = { passed: 0, failed: 0, errored: 0, skipped: 0 };
  for (const { status } of tests) counts[status]++;
  return counts;
}

export function summarise<Test extends Outcome<unknown>, Failure>(
  tests: Test[],
  errors: Failure[],
  doubtsOutside: readonly (Doubt & { file?: string })[],
  durationMs: number,
): Report<Test, Failure> {
  const counts = countTests(tests);
  const ok = counts.failed + counts.errored + errors.length === 0;
  const doubts = byCause(tests, doubtsOutside);
  return {
    version: 1,
    ok,
    durationMs: roundMs(durationMs),
    counts,
    tests,
    errors,
    ...(doubts.length > 0 && { doubts }),
  };
}

function byCause(tests: readonly Outcome<unknown>[], outside: readonly (Doubt & { file?: string })[]): ReportedDoubt[] {
  const causes = new Map<string, ReportedDoubt>();
  const entryOf = (doubt: Doubt, file: string | undefined): ReportedDoubt => {
    if (!causes.has(doubtKey(doubt))) causes.set(doubtKey(doubt), { ...doubt, file, tests: [] });
    return causes.get(doubtKey(doubt)) as ReportedDoubt;
  };
  for (const { id, file, doubts } of tests) if (doubts) for (const doubt of doubts) entryOf(doubt, file).tests.push(id);
  for (const doubt of outside) entryOf(doubt, doubt.file);
  return [...causes.values()];
}

/** Tells apart the runs of one file in several projects. */
export function labelOf<Ref extends FileRef>({ label, file }: Ref): Ref['file'] {
  return label ?? file;
}

/** Only the fields that say where something comes from. */
export function fileRefOf<Ref extends FileRef>({ file, project, label }: Ref): FileRef & Pick<Ref, 'file'> {
  return { file, ...(project !== undefined && { project }), ...(label !== undefined && { label }) };
}

/** Only the fields that say which test it is. */
export function refOf(test: TestRef): TestRef {
  const { id, suite, name, location } = test;
  return { id, ...fileRefOf(test), suite, name, ...(location && { location }) };
}

/** The keys are labels. */
export function groupByFile<Item extends FileRef>(items: readonly Item[]): Map<string | undefined, Item[]> {
  return groupBy(items, labelOf);
}

export function roundMs(ms: number): number {
  return Math.round(ms * 100) / 100;
}

/** A test's id without its file: what a filter is matched against. */
export function titleOf({ id, file, label = file }: TestRef): string {
  return label === undefined ? id : id.slice(`${label} > `.length);
}

/** Changes when a test is added, removed or renamed. */
export function digestOfIds(tests: readonly TestRef[]): string {
  const ids = tests.map(({ id }) => id).sort();
  return process.getBuiltinModule('node:crypto').createHash('sha1').update(ids.join('\0')).digest('hex').slice(0, 12);
}

export function toOutcomeData(outcome: Outcome<TestError>): OutcomeData {
  if (outcome.errors.length === 0 && !outcome.retriedErrors) return outcome as Outcome<never>;
  const toData = (errors: TestError[]): ErrorData[] => errors.map((error) => error.toJSON());
  return {
    ...outcome,
    errors: toData(outcome.errors),
    retriedErrors: outcome.retriedErrors && toData(outcome.retriedErrors),
  };
}

export const ONLY_LISTED = 'only listed';
export const NOT_FOCUSED = 'another test has @only';

/** The outcome of a test that never started. */
export function notRun(test: TestRef, skipReason: string): TestOutcome & OutcomeData {
  return { ...test, status: 'skipped', durationMs: 0, attempts: 0, errors: [], output: '', skipReason };
}

/** Rebuilds a `TestError` from another process. Its values arrive as strings. */
export function reviveError(data: ErrorData): TestError {
  const { kind, message, context, info, fixture, location, expression, expected, actual, cause } = data;
  const values = {
    ...(expected !== undefined && { expected }),
    ...(actual !== undefined && { actual }),
    ...(cause && { cause }),
  };
  const origin = Origin.at(location && toLocation(location));
  const error = new TestError(kind, message, { context, info, fixture, origin, shown: data, ...values });
  return Object.defineProperties(error, { expression: { value: expression }, toJSON: { value: () => data } });
}

export function reviveReport(report: ReportData): RunReport {
  const tests = report.tests.map(({ errors, retriedErrors, ...rest }) => ({
    ...rest,
    errors: errors.map(reviveError),
    ...(retriedErrors && { retriedErrors: retriedErrors.map(reviveError) }),
  }));
  return { ...report, tests, errors: report.errors.map(reviveError) };
}

/** An error of the run itself, with no source location. */
export function runError(message: string, reason?: ErrorReason): ErrorData {
  return new TestError(ErrorKind.Custom, message, { unlocated: true, reason }).toJSON();
}
