// The fields that `compat` adds to the resolved options. The host uses them without knowing which runner is emulated.

import type { Doubt } from '../../src/context/doubt.js';
import type { LoaderOptions } from '../modules/loader/options.js';
import type { Alias } from '../modules/plugins/aliases.js';

export type ModuleOptions = Pick<LoaderOptions, 'format' | 'plugins' | 'tsconfigOverrides'>;

export interface StartedRun {
  /** The files in run order. Files that can share a worker are adjacent. */
  readonly files: string[];
  readonly doubts: Doubt[];
  /** Plain data that reaches each worker as the option `compat`. */
  readonly workerData: object;
  /** Runs the global teardown, and rejects with a `UsageError` if that fails. */
  end(): Promise<void>;
}

export interface Extension {
  readonly modules?: ModuleOptions;
  /** Aliases that the host needs to follow imports. Each worker adds its own. */
  readonly hostAliases?: readonly Alias[];
  /** Config and setup files, on which every test depends. */
  readonly commonFiles?: readonly string[];
  /** The name of the folders that hold manual mocks. No import refers to them, and coverage excludes them. */
  readonly mockFolder?: string;
  /** Files are slow enough that all workers start at once, and the slowest files may run first. */
  readonly hasSlowFiles?: boolean;
  /** Lists the other runner's test files in a folder. */
  readonly testFilesIn?: (folder: string) => string[];
  /** Runs the global setup, and rejects with a `UsageError` if that fails. */
  readonly startRun?: (files: readonly string[]) => Promise<StartedRun>;
}
