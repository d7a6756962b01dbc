import type { Profiler } from 'node:inspector';
import type { ErrorData } from '../../src/errors/error-data.js';
import { PIPES_ARE_TWO_WAY } from '../../src/platform/system.js';
import type { SnapshotMode, SnapshotRecord } from '../../src/snapshots/log.js';
import type { SnapshotCounts } from '../../src/snapshots/writer.js';
import type { Stage } from '../../src/steps/stage.js';
import type { ForwardedOptions } from '../config/options.js';
import type { RunEvent } from '../events/events.js';
import type { Tsconfig } from '../modules/resolver/tsconfig.js';
import type { FileOutline } from './outline.js';

/** The worker's descriptors. Its stdout and stderr are one file, which the host can read after a crash. */
export const OUTPUT_FD = 1;
/** A socket on which commands come in, a line each. */
export const COMMAND_FD = 3;
/** A file of messages, a line each. What is written there survives any crash, and does not wake the host. */
export const JOURNAL_FD = 4;
/** A byte goes out here when the host should read the journal at once. */
export const WAKE_FD: number = PIPES_ARE_TWO_WAY ? COMMAND_FD : 5;

/** The options that the table marks `toWorkers`, and what the host has worked out for this run. */
export interface WorkerOptions extends ForwardedOptions {
  timeout: number;
  seed: number;
  temporaryRoot: string;
  hasOneFile?: boolean;
  snapshotMode?: SnapshotMode;
  /** Holds the classes that `fixtures` names by their index. */
  configFile?: string;
  /** With `list`: report each file's fixtures. */
  outline?: boolean;
  coverage?: boolean;
  /** Report the fixture graphs of passing tests too. */
  fixtureGraphs?: boolean;
  forbidOnly?: boolean;
  /** The tsconfigs that the host has read already. */
  tsconfigs?: Tsconfig[];
  /** Plain data for the workers' side of runner/compat. */
  compat?: object;
}

/** Some of a file's tests. */
export interface FilePart {
  ids?: readonly string[];
  lines?: readonly number[];
}

export interface FileTask extends FilePart {
  /** Relative to the project. */
  file: string;
  /** After a crash: the tests that have no outcome yet, and the shared setups that ended a process. */
  remaining?: string[];
  brokenSetups?: Record<string, ErrorData>;
}

/** A worker's request for a run-scoped fixture; the fixtures' worker finds it in the plan of the same test. */
export interface FixtureRequest {
  file: string;
  testId: string;
  key: string;
  isRetry: boolean;
}

/** The value in V8's serialisation, as base64, and the classes of the instances that this has made plain data of. */
export type FixtureReply = { value: string; lostClasses: string[] } | { error: ErrorData };

/** Code of the project's that the host needs run: its settings file, or else one of runner/compat's errands. */
export interface HelperRequest {
  readonly name: string;
  readonly argument: unknown;
}

export type Command =
  | { type: 'start'; options: WorkerOptions }
  | { type: 'file'; task: FileTask }
  | { type: 'provide'; request: FixtureRequest }
  | { type: 'helper'; request: HelperRequest }
  | { type: 'finish'; failed: boolean }
  /** These three are acted on at once; the others wait their turn. */
  | { type: 'returnFiles' }
  | { type: 'stop'; reason: string; interrupt: boolean }
  | { type: 'provided'; reply: FixtureReply };

/** An abstract class that a test file exports, with the error that is due if no file's tests inherit from it. */
export interface AbstractClass {
  place: string;
  file: string;
  error: ErrorData;
}

/** V8's counts for one file, at offsets in the code that it was compiled to. */
export interface ScriptCounts {
  file: string;
  functions: Profiler.FunctionCoverage[];
}

/** What a worker tells the host besides the run's events. */
export type Note =
  | { type: 'snapshots'; record: SnapshotRecord }
  | { type: 'inheritance'; extended: string[]; abstract: AbstractClass[] }
  | { type: 'snapshotCounts'; counts: SnapshotCounts }
  /** The names of the suites and tests of a file in which the filter has matched none. */
  | { type: 'unmatched'; names: string[] }
  | { type: 'outline'; outline: FileOutline }
  | { type: 'coverage'; scripts: ScriptCounts[] };

/** A test that failed in a worker whose packages other files had used. */
export interface SuspectFailure {
  id: string;
  message: string;
  packages: string[];
}

export type Message =
  | RunEvent
  | { type: 'note'; note: Note }
  | { type: 'stage'; stage: Stage }
  /** Still loading, and getting on. */
  | { type: 'loading'; isSlow?: boolean }
  /** The files that it had been given and had not begun. */
  | { type: 'filesReturned'; files: string[] }
  | { type: 'beforeTeardown'; errors: ErrorData[] }
  | { type: 'outputRead'; offset: number }
  | { type: 'need'; request: FixtureRequest }
  | { type: 'provided'; reply: FixtureReply }
  | { type: 'answer'; value: unknown }
  /** After the file that is ending, it takes no other. */
  | { type: 'retiring' }
  /** The file that it has begun needs a new worker, and it takes no other. */
  | { type: 'needsNewWorker'; after?: SuspectFailure }
  /** It may yet decline the file after a test has failed, so what it tells of that file is to be held back. */
  | { type: 'mayRerun' }
  /** The worker cannot run any file. */
  | { type: 'setupFailed'; error: ErrorData }
  | { type: 'finished' };

/** Names a shared fixture of a suite, in `FileTask.brokenSetups`. */
export function sharedSetupKey(suite: readonly string[], { sharedSetup }: Stage): string {
  return JSON.stringify([...suite, sharedSetup]);
}
