import type { Profiler } from 'node:inspector';
import type { ErrorData } from '../../src/errors/error-data.js';
import type { Claim } from '../../src/fixtures/semaphores.js';
import { PIPES_ARE_TWO_WAY } from '../../src/platform/system.js';
import type { SnapshotMode, SnapshotRecord } from '../../src/snapshots/log.js';
import type { SnapshotCounts } from '../../src/snapshots/writer.js';
import type { Stage } from '../../src/steps/stage.js';
import type { ForwardedOptions } from '../config/options.js';
import type { Declared, RunEvent } from '../events/events.js';
import type { TestRef, TraceEntry } from '../events/report.js';
import type { Inputs } from '../modules/inputs/inputs.js';
import type { Tsconfig } from '../modules/resolver/tsconfig.js';
import type { FileOutline } from './outline.js';

/** A worker's stdout and stderr share one file, which the host can read after a crash. */
export const OUTPUT_FD = 1;
/** The socket on which a worker receives commands, one per line. */
export const COMMAND_FD = 3;
/** The file to which a worker writes messages, one per line. It survives a crash, and writes do not wake the host. */
export const JOURNAL_FD = 4;
/** A worker writes a byte here to make the host read the journal immediately. */
export const WAKE_FD: number = PIPES_ARE_TWO_WAY ? COMMAND_FD : 5;

/** The options marked `toWorkers`, plus values that the host computed for this run. */
export interface WorkerOptions extends ForwardedOptions {
  timeout: number;
  seed: number;
  /** The user has chosen the seed. */
  isSeedFixed?: boolean;
  temporaryRoot: string;
  /** The run's root, if the worker starts in another folder. */
  root?: string;
  /** The `fixtures` of each config, the project's own first. */
  fixtureLevels?: string[][];
  define?: Record<string, unknown>;
  hasOneFile?: boolean;
  snapshotMode?: SnapshotMode;
  /** The digests of the differing snapshots that the user has seen and accepted. */
  acceptedSnapshots?: readonly string[];
  /** Open the inspector, tell the host its address, and wait for a debugger. */
  waitsForDebugger?: boolean;
  /** With `list`, also report each file's suites and fixtures. */
  outline?: boolean;
  /** Give each test its `location`, which costs a parse of its file. */
  locates?: boolean;
  /** The run belongs to a live session, which must know all of a file's tests, and which snapshots differ. */
  isLive?: boolean;
  coverage?: boolean;
  /** Report what each test leaves changed. */
  reportsChanges?: boolean;
  /** Report the fixture graphs of passing tests too. */
  fixtureGraphs?: boolean;
  /** Why `@only` is an error, if it is one. */
  forbidOnly?: string;
  /** The tsconfigs that the host has read already. */
  tsconfigs?: Tsconfig[];
  /** Plain data for the workers' side of runner/compat. */
  compat?: object;
}

/** Selects some of a file's tests, by id or by line. */
export interface FilePart {
  ids?: readonly string[];
  /** Besides `ids`, the tests whose ids start like this: those that a suite or a table has now. */
  prefixes?: readonly string[];
  /** The `digestOfIds` of all the file's tests when they last ran. If it has changed, `ids` does not apply. */
  idsDigest?: string;
  lines?: readonly number[];
}

export interface FileTask extends FilePart {
  /** Relative to the project root. */
  file: string;
  /** Set after a crash: the tests that have no outcome yet, and the shared setups that crashed a worker. */
  remaining?: string[];
  brokenSetups?: Record<string, ErrorData>;
  /** The tests that were overlapping when a worker crashed. Each runs alone, to show which one was to blame. */
  suspects?: string[];
}

/** A request for a run-scoped fixture. The worker that hosts such fixtures looks it up in the same test's plan. */
export interface FixtureRequest {
  file: string;
  testId: string;
  key: string;
  isRetry: boolean;
  /** By key: the values that other projects' builders have made, which this one must not make again. */
  built?: Record<string, string>;
}

/** `value` is V8-serialised, in base64. `lostClasses` names the classes whose instances became plain objects. */
export type FixtureReply = { value: string; lostClasses: string[] } | { error: ErrorData };

/** A request for shares of limited fixtures. `test` waits for them, and `holder` is that test or its suite. */
export interface LeaseRequest {
  id: number;
  claims: readonly Claim[];
  holder: string;
  test: TestRef;
}

/** Asks a worker to run project code for the host: to load the config file, or to do a task for runner/compat. */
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
  /** The next four commands are handled immediately; the others are queued. */
  | { type: 'closeDebugger' }
  | { type: 'returnFiles' }
  | { type: 'stop'; reason: string; interrupt: boolean }
  /** Answers the `need` or the `acquire` that has this id. */
  | { type: 'reply'; id: number; reply?: FixtureReply };

/** An abstract class that a test file exports, with the error to report if no test class extends it. */
export interface AbstractClass {
  place: string;
  file: string;
  error: ErrorData;
}

/** V8's coverage counts for one file. Offsets refer to the compiled code. */
export interface ScriptCounts {
  file: string;
  functions: Profiler.FunctionCoverage[];
}

/**
 * What a worker has recorded for `--incremental`. Besides the kinds of `Inputs`, a key may be:
 * `code:` a module, and after a NUL the digests of its parts that ran; `package:` a folder, and between NULs its files
 * that loaded; `fixture:` the name of an entry in `fixtures`; `unobservable:` why the file must run every time.
 */
export interface Recorded {
  /** What all of the worker's files depend on. */
  common: Inputs;
  files: Record<string, Inputs>;
  /** By name: the 'worker' and 'run' fixtures that it has built. */
  fixtures: Record<string, Inputs>;
}

/** Which of a file's landmarks its tests are at. */
export interface Landmarks {
  /** The digest of the file's text. */
  source: string;
  count: number;
  /** `line:column:index` for each, joined by commas. */
  used: string;
}

/** Data that a worker sends to the host besides the run's events. */
export type Note =
  | { type: 'snapshots'; record: SnapshotRecord }
  | { type: 'inheritance'; file: string; extended: string[]; abstract: AbstractClass[] }
  | { type: 'snapshotCounts'; counts: SnapshotCounts }
  /** With `compat`, the ids of a file's tests that are written with decotest's own API. */
  | { type: 'ownTests'; ids: string[] }
  /** The suite and test names of a file in which the filter matched nothing. */
  | { type: 'unmatched'; names: string[] }
  | { type: 'outline'; outline: FileOutline }
  | { type: 'declared'; declared: Declared }
  /** What a test, or the loading of a file, has left changed. */
  | { type: 'changes'; id: string; labels: string[] }
  | { type: 'debugger'; url: string }
  | { type: 'landmarks'; file: string; landmarks: Landmarks }
  | { type: 'recorded'; recorded: Recorded }
  | { type: 'coverage'; scripts: ScriptCounts[] };

export type Message =
  | RunEvent
  | { type: 'note'; note: Note }
  | { type: 'stage'; stage: Stage }
  /** A heartbeat while modules load. `isSlow` means that Node is about to load a package, and may be silent for long. */
  | { type: 'loading'; isSlow?: boolean }
  /** The files that were assigned to the worker but not started. */
  | { type: 'filesReturned'; files: string[] }
  | { type: 'beforeTeardown'; errors: ErrorData[] }
  | { type: 'trace'; id: string; entry: TraceEntry }
  | { type: 'outputRead'; offset: number }
  | { type: 'need'; id: number; request: FixtureRequest }
  | ({ type: 'acquire' } & LeaseRequest)
  | { type: 'release'; id: number }
  /** Sent regularly while tests overlap, and once with `false` afterwards. */
  | { type: 'overlap'; isOn: boolean }
  | { type: 'provided'; reply: FixtureReply }
  | { type: 'answer'; value: unknown }
  /** The worker accepts no more files after the current one. */
  | { type: 'retiring' }
  /** The current file failed to load with this message. It must run in a new worker, and this one accepts no more files. */
  | { type: 'needsNewWorker'; message: string }
  /** The worker cannot run any file. */
  | { type: 'setupFailed'; error: ErrorData }
  | { type: 'finished' };

/** Returns the key of a suite's shared fixture in `FileTask.brokenSetups`. */
export function sharedSetupKey(suite: readonly string[], { sharedSetup }: Stage): string {
  return JSON.stringify([...suite, sharedSetup]);
}
