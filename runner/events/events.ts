import type { Doubt } from '../../src/context/doubt.js';
import type { ErrorData } from '../../src/errors/error-data.js';
import type { FixtureTime, OutcomeData, ReportData, TestRef } from './report.js';

/**
 * An event of a run, as plain data. Events of files that run in parallel are interleaved.
 * @example
 * const statusOf = (event: RunEvent) => (event.type === 'testEnd' ? event.outcome.status : undefined);
 */
export type RunEvent =
  | { type: 'runStart'; files: string[]; seed?: number; rerunFlags?: string[] }
  | { type: 'fileStart'; file: string }
  /** Each test listed here gets exactly one `testEnd`. */
  | { type: 'collected'; file?: string; tests: TestRef[] }
  | { type: 'testStart'; test: TestRef }
  | { type: 'testEnd'; outcome: OutcomeData }
  /** An error outside any test. */
  | { type: 'error'; file?: string; error: ErrorData }
  /** A doubt outside any test. A test's doubts are in its outcome. */
  | { type: 'doubt'; file?: string; doubt: Doubt }
  | { type: 'warning'; file?: string; message: string }
  /** What a file printed outside its tests. */
  | { type: 'output'; file?: string; text: string }
  | { type: 'fixtureTimes'; times: FixtureTime[] }
  | { type: 'fileEnd'; file: string; durationMs: number }
  | { type: 'runEnd'; report: ReportData };

export type Emit = (event: RunEvent) => void;
