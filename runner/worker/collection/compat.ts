// The worker's interface to the runner that `compat` names. runner/compat implements it.
import type { TestSuite } from '../../../src/suites/tree.js';
import type { EnvironmentName } from '../../config/defaults.js';
import type { Run } from '../../engine/run.js';
import type { TestRef } from '../../events/report.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Note, WorkerOptions } from '../../protocol/messages.js';

export interface EnvironmentSpec {
  name: EnvironmentName;
  options: Record<string, unknown>;
  /** The path from which the DOM library is resolved. */
  importer?: string;
  /** Whether the globals behave as under Jest. Otherwise they behave as under Vitest. */
  isJest?: boolean;
  /** Whether Node's globals that a window lacks, such as `fetch`, are removed. */
  hidesNodeGlobals?: boolean;
}

export interface CompatRunner {
  environment: EnvironmentSpec;
  /** `start` runs before the `--import` modules load, and `loadShared` after. */
  start(): Promise<void>;
  loadShared(): Promise<void>;
  /** Returns a suite for the file: its children are the file's tests, and its hooks apply to all of them. */
  collect(path: string, importTests: () => Promise<unknown>): Promise<TestSuite>;
  /** Whether the file may have snapshots that are numbered across tests of the same name. */
  numbersSnapshotsByName(path: string): boolean;
  readonly allowsEmptyFiles: boolean;
  /** Whether decotest evaluates installed packages under any isolation, so that they get its API and can be reset. */
  readonly evaluatesPackages: boolean;
  /** Whether the tests must get the runner's own instance of the package in this folder. */
  sharesPackage(folder: string): boolean;
  /** The runner's objects that tests extend, by name. The isolation restores them. */
  readonly watchedObjects: Record<string, unknown>;
  /** How long the timers that a file leaves behind may still fire. Undefined means the default. */
  readonly drainMs: number | undefined;
  /** @param notPassed The tests that did not pass in this worker; undefined if the file did not load. */
  endFile(notPassed: readonly TestRef[] | undefined): Promise<void>;
  /** A suite whose `after` hooks run when the worker ends. */
  readonly workerHooks?: TestSuite;
}

/** The parts of the worker that a `CompatRunner` uses. */
export interface WorkerContext {
  readonly modules: ModuleRunner;
  readonly run: Run;
  readonly options: WorkerOptions;
  note(note: Note): void;
  /** Until the returned function is called, changes belong to the worker, and the isolation leaves them for later files. */
  share(): (() => void) | undefined;
}

/** The workers' side of runner/compat. */
export interface CompatWorker {
  createRunner(context: WorkerContext): Promise<CompatRunner>;
  runHelper(modules: ModuleRunner, name: string, argument: unknown): Promise<unknown>;
}
