// What the host knows of a suite that was written for another runner. runner/compat makes it.
import type { Doubt } from '../../src/context/doubt.js';
import type { Alias, Dialect } from './dialect.js';

export const COMPAT_NAMES = ['vitest', 'jest', 'mocha'] as const;

export type CompatName = (typeof COMPAT_NAMES)[number];

/** One run of some of the files. */
export interface CompatRun {
  /** Those that can share a worker stand together. */
  readonly files: string[];
  readonly doubts: Doubt[];
  /** Plain data for the workers' side of runner/compat. */
  readonly workerData: object;
  /** Runs the global teardown. Rejects as `arrange` does. */
  end(): Promise<void>;
}

export interface CompatSuite {
  readonly dialect: Dialect;
  /** Those of all its projects. A worker has only its own project's. */
  readonly aliases: readonly Alias[];
  /** Its settings and setup files, on which every test depends. */
  readonly commonFiles: readonly string[];
  /** The paths of the files that its runner would take in a folder. */
  testFilesIn(folder: string): string[];
  /** Runs the global setup, and rejects with a `UsageError` if that fails. */
  start(files: readonly string[]): Promise<CompatRun>;
}
