import type { Doubt } from '../../src/context/doubt.js';
import type { ErrorData } from '../../src/errors/error-data.js';
import type { Location } from '../../src/source/location.js';
import type { FileRef, FixtureTime, OutcomeData, ReportData, TestRef } from './report.js';

/**
 * An event of a run, as plain data. Events of files that run in parallel are interleaved.
 * @example
 * const statusOf = (event: RunEvent) => (event.type === 'testEnd' ? event.outcome.status : undefined);
 */
export type RunEvent =
  /** `files` has a file once for each of its projects. `labels` is present if any file has several. */
  | { type: 'runStart'; files: string[]; labels?: string[]; seed?: number; rerunFlags?: string[] }
  /** With `incremental`, `reason` says why the file is not left out. */
  | (FileRef & { type: 'fileStart'; file: string; reason?: string })
  /** Each test listed here gets exactly one `testEnd`. */
  | (FileRef & { type: 'collected'; tests: TestRef[] })
  | { type: 'testStart'; test: TestRef }
  /** A test that has started has been waiting long for limited fixtures, until its `testResumed`. */
  | { type: 'testWaiting'; test: TestRef; waitedMs: number; fixtures: { name: string; holders: string[] }[] }
  | { type: 'testResumed'; test: TestRef }
  | { type: 'testEnd'; outcome: OutcomeData }
  /** An error outside any test. */
  | (FileRef & { type: 'error'; error: ErrorData })
  /** A doubt outside any test. A test's doubts are in its outcome. */
  | (FileRef & { type: 'doubt'; doubt: Doubt })
  | (FileRef & { type: 'warning'; message: string })
  /** What a file printed outside its tests. */
  | (FileRef & { type: 'output'; text: string })
  | { type: 'fixtureTimes'; times: FixtureTime[] }
  /** A file that is `unchanged` did not run, and has the duration of its last run. */
  | (FileRef & { type: 'fileEnd'; file: string; durationMs: number; unchanged?: boolean })
  | { type: 'runEnd'; report: ReportData };

/** All that a file declares, whichever of its tests a run selects. */
export interface Declared extends FileRef {
  tests: TestRef[];
  /** The indexes of those that the filters, tags and lines leave out. */
  unwanted?: number[];
  suites: { path: string[]; location?: Location }[];
}

export type Emit = (event: RunEvent) => void;
