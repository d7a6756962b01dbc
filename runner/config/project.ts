// The options of a run once its configs are loaded. All paths in them are absolute, or start at the run's root.

import type { Doubt } from '../../src/context/doubt.js';
import type { Inputs } from '../modules/inputs/inputs.js';
import type { LoaderOptions } from '../modules/loader/options.js';
import type { Alias } from '../modules/plugins/aliases.js';
import type { RunOptions } from './options.js';

/** Tests that share their options. A run has at least one project, and a worker serves only one. */
export interface Project extends Omit<RunOptions, 'cwd'> {
  /** Undefined in a run that has no `projects`. */
  readonly name?: string;
  /** For a project of another runner's: the name of the decotest project that it is part of. */
  readonly parentName?: string;
  readonly root: string;
  /** Where packages and `.env` files are looked for. */
  readonly folder: string;
  /** The tests' working directory. */
  readonly cwd: string;
  /** The `fixtures` of each config, the project's own first. */
  readonly fixtureLevels: string[][];
  /** The configs and what they have read. Every test of the project depends on these. */
  readonly commonFiles: readonly string[];
  /** Projects that hold the same object share that many workers. */
  readonly workerLimit?: { readonly workers: number };
  /** Settings of the project that are not applied. */
  readonly doubts?: readonly Doubt[];

  /** Names and the code that they stand for, from Vite's `define`. */
  readonly define?: Record<string, unknown>;

  // The rest is set by `compat`, and `modules` by `vite` too. The host acts on each field, and never asks which runner it stands for.
  readonly modules?: Pick<LoaderOptions, 'format' | 'plugins' | 'tsconfigOverride'>;
  /** Further modules that each worker loads. */
  readonly setupFiles?: readonly string[];
  /** Those of `commonFiles` that the host runs before the tests. The others are configs. */
  readonly globalSetups?: readonly string[];
  /** Aliases that the host needs to follow imports. Each worker adds its own. */
  readonly hostAliases?: readonly Alias[];
  /** The name of the folders that hold manual mocks. No import names those, and coverage leaves them out. */
  readonly mockFolder?: string;
  /** Whether this test file, as it is or as it may have been, acts on the tests of the others. */
  readonly isSharedFile?: (path: string) => boolean;
  /** `.only` is an error even outside CI, unless `allowOnly` is set. */
  readonly forbidsOnly?: boolean;
  /** Each file is worth a worker's start, and the slowest may run first. */
  readonly hasSlowFiles?: boolean;
  /** Called once for the projects that share this function. */
  readonly planRun?: (units: readonly Unit[]) => PlannedRun;
}

/** A unit of work: one test file in one project. */
export interface Unit {
  readonly file: string;
  readonly project: Project;
  /** Names the unit in ids and stores. It is the file, after `[project] ` if several projects have that file. */
  readonly label: string;
  /** How many projects have the file. */
  readonly copies: number;
}

export interface PlannedRun {
  /** The units that can share a worker, each with the data that its workers get as the option `compat`. */
  readonly groups: readonly {
    readonly units: readonly Unit[];
    readonly workerData?: object;
    /** For `--incremental`: `workerData` without what differs between runs or machines and decides no verdict. */
    readonly steadyData?: object;
    readonly modules?: Project['modules'];
  }[];
  readonly doubts: readonly Doubt[];
  /** Runs the global setup, and rejects with a `UsageError` if that fails. */
  start(onRecorded: (inputs: Inputs) => void): Promise<StartedRun>;
}

export interface StartedRun {
  /** What the global setup adds to each group's `workerData`. */
  readonly inherited: object;
  /** Runs the global teardown, and rejects with a `UsageError` if that fails. */
  end(): Promise<void>;
}

/** The test files of one decotest config. With `compat`, they may be split over that runner's projects. */
export interface TestSource {
  readonly folder: string;
  readonly files: readonly string[];
  /** `files` comes from an enclosing config, so only what it finds in `folder` counts. */
  readonly inheritsFiles?: boolean;
  readonly exclude: readonly string[];
  readonly projects: readonly Project[];
  /** Lists the other runner's test files in a folder. */
  readonly testFilesIn?: (folder: string) => string[];
  projectsOf(path: string): readonly Project[];
}

export interface ResolvedOptions extends Omit<RunOptions, 'projects'> {
  /** The folder at which reported paths and ids start. */
  readonly root: string;
  /** The folder of the run's config. */
  readonly folder: string;
  readonly configFile?: string;
  /** Whether decotest's own config has `projects`. */
  readonly hasProjects: boolean;
  readonly sources: readonly TestSource[];
  readonly projects: readonly Project[];
  /** The paths that this run was given, in place of the config's `files`. */
  readonly paths?: readonly string[];
  /** The sub-folder of the root in which the command was started, and to which the run keeps. */
  readonly within?: string;
  /** Options for one rerun, which lie over those of every project. */
  readonly overrides?: RunOptions;
  /** The flags that affect how a test file loads, for commands that rerun a test. */
  readonly rerunFlags?: string[];
}
