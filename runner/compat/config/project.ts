// Another runner's settings, as the plain data that an errand hands to the host, and the host to the workers.

import type { CompatName } from '../../config/defaults.js';
import type { Settings } from '../../config/options.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { Format } from '../../modules/resolver/format.js';

/** The files in a folder whose path from there matches the glob. With no glob, `folder` is itself a file. */
export interface Search {
  readonly folder: string;
  readonly glob?: string;
}

export interface FileRules {
  readonly searches: readonly Search[];
  /** Patterns on the whole path. A file must match one of each list that is not empty. */
  readonly required?: readonly (readonly string[])[];
  readonly ignoredPatterns?: readonly string[];
  /** Relative to `base`. */
  readonly ignoredGlobs: readonly string[];
  readonly base: string;
  readonly seesDotFiles: boolean;
}

/** Something in the settings that could change a verdict, and is not applied. */
export interface IgnoredSetting {
  readonly what: string;
  readonly fix?: string;
  readonly onlyWithCoverage?: boolean;
}

export interface CompatProject<Options = unknown> {
  readonly name: string;
  readonly root: string;
  /** The file that its settings stand in. */
  readonly source: string | undefined;
  readonly files: FileRules;
  readonly environment: string;
  readonly environmentOptions: Record<string, unknown>;
  /** Paths and packages that are loaded before each test file. */
  readonly setupFiles: readonly string[];
  readonly globalSetups: readonly string[];
  readonly globalTeardowns?: readonly string[];
  readonly aliases: readonly Alias[];
  /** Conditions of packages' `exports`. */
  readonly conditions?: readonly string[];
  readonly tsconfig?: string;
  readonly compilerOptions?: Record<string, unknown>;
  readonly env: Record<string, string>;
  readonly timeout: number;
  readonly retries?: number;
  readonly ignored: readonly IgnoredSetting[];
  /** What only its own runner's part understands. */
  readonly options: Options;
}

export interface CompatConfig {
  readonly projects: readonly CompatProject[];
  /** Projects whose settings did not load, which matters only to a run of their tests. */
  readonly broken?: readonly { readonly root: string; readonly message: string }[];
  readonly format?: Format;
  /** Those that decotest has too. */
  readonly settings: Pick<Settings, 'workers' | 'bail' | 'passWithNoTests' | 'allowOnly' | 'nodeOptions'>;
  /** The project's files that were loaded to learn all this. */
  readonly sources?: readonly string[];
}

/** The project and the environment that some files have in common. */
export interface FileGroup {
  readonly project: number;
  readonly environment: string;
  readonly environmentOptions: Record<string, unknown>;
}

/** What the workers are told. */
export interface CompatData {
  readonly runner: CompatName;
  readonly projects: readonly CompatProject[];
  readonly settings: readonly FileGroup[];
  /** The index of each file's setting, unless that is 0. */
  readonly groupOf: Record<string, number>;
  /** decotest's own settings have these, and they win. */
  readonly timeout?: number;
  readonly retries?: number;
  /** Paths that each worker loads before any test file. */
  readonly sharedFiles: readonly string[];
  /** What the global setups have left. */
  readonly env: Record<string, string>;
  readonly provided: Record<string, unknown>;
  /** Mocha's global fixtures share the tests' process, where there is just one. */
  readonly setsUpInWorker: boolean;
  readonly hasNodeEnv: boolean;
}
