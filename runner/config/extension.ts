// What `compat` adds to the resolved options. The host acts on each field, and never asks which runner it stands for.

import type { Doubt } from '../../src/context/doubt.js';
import type { LoaderOptions } from '../modules/loader/options.js';
import type { Alias } from '../modules/plugins/aliases.js';

export type ModuleOptions = Pick<LoaderOptions, 'format' | 'plugins' | 'tsconfigOverrides'>;

export interface StartedRun {
  /** The files in the order to run them. Those that can share a worker stand together. */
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
  /** The name of the folders that hold manual mocks. No import names those, and coverage leaves them out. */
  readonly mockFolder?: string;
  /** Each file is worth a worker's start, and the slowest may run first. */
  readonly hasSlowFiles?: boolean;
  /** Lists the test files in a folder, apart from decotest's own. */
  readonly testFilesIn?: (folder: string) => string[];
  /** Runs the global setup, and rejects with a `UsageError` if that fails. */
  readonly startRun?: (files: readonly string[]) => Promise<StartedRun>;
}
