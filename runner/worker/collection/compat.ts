// What a worker knows of the runner that `compat` names. runner/compat makes it.
import type { TestSuite } from '../../../src/suites/tree.js';
import type { EnvironmentName } from '../../config/defaults.js';
import type { Run } from '../../engine/run.js';
import type { TestRef } from '../../events/report.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Note, WorkerOptions } from '../../protocol/messages.js';

export interface CompatRunner {
  /** A worker serves only the files that have the environment and the settings of its first. */
  canRun(file: string): boolean;
  environment: { name: EnvironmentName; options: Record<string, unknown>; importer?: string };
  /** Before `--import`, and after it. */
  start(): Promise<void>;
  loadShared(): Promise<void>;
  /** Gives a suite that stands for the file: its children are the file's tests, and its hooks are for all in it. */
  collect(path: string, importTests: () => Promise<unknown>): Promise<TestSuite>;
  /** Whether the file may have snapshots that are counted on from one test to the next of the same name. */
  numbersSnapshotsByName(path: string): boolean;
  readonly allowsEmptyFiles: boolean;
  /** Its tests expect their own instances of packages, so a failure on shared ones is tried in a new worker. */
  readonly expectsFreshPackages: boolean;
  /** How long the timers that a file leaves behind may still fire, if not for the usual time. */
  readonly drainMs: number | undefined;
  /** @param notPassed The tests that have not passed here; undefined if the file did not load. */
  endFile(notPassed: readonly TestRef[] | undefined): Promise<void>;
  /** A suite whose `after` hooks are due when the worker ends. */
  readonly workerHooks?: TestSuite;
}

/** What the worker lends to it. */
export interface WorkerContext {
  readonly modules: ModuleRunner;
  readonly run: Run;
  readonly options: WorkerOptions;
  note(note: Note): void;
}

/** The workers' side of runner/compat. */
export interface CompatWorker {
  createRunner(workplace: WorkerContext, firstFile: string): Promise<CompatRunner>;
  runHelper(modules: ModuleRunner, name: string, argument: unknown): Promise<unknown>;
}
