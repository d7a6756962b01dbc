// Another runner's config as plain data. A helper worker reads it, and the host passes it on to the test workers.

import type { CompatName } from '../../config/defaults.js';
import type { Settings } from '../../config/options.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { PluginSpec } from '../../modules/plugins/index.js';
import type { ViteSource } from '../../modules/plugins/vite-store.js';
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
  readonly includesDotFiles: boolean;
}

/** A part of the config that decotest does not apply, and that could change a test's result. */
export interface IgnoredSetting {
  readonly what: string;
  readonly fix?: string;
  readonly onlyWithCoverage?: boolean;
}

export interface CompatProject<Options = unknown> {
  readonly name: string;
  readonly root: string;
  /** The project's config file. */
  readonly source: string | undefined;
  readonly files: readonly string[];
  /** Its modules are compiled by Vite. */
  readonly needsVite?: boolean;
  /** The plug-ins that stand for the runner's own compilers. */
  readonly plugins?: readonly PluginSpec[];
  readonly environment: string;
  readonly environmentOptions: Record<string, unknown>;
  /** Paths and packages that are loaded before each test file. */
  readonly setupFiles: readonly string[];
  readonly globalSetups: readonly string[];
  readonly globalTeardowns?: readonly string[];
  readonly aliases: readonly Alias[];
  /** Conditions of packages' `exports`. */
  readonly conditions?: readonly string[];
  readonly format?: Format;
  readonly tsconfig?: string;
  readonly compilerOptions?: Record<string, unknown>;
  readonly env: Record<string, string>;
  readonly timeout: number;
  readonly retries?: number;
  readonly ignored: readonly IgnoredSetting[];
  /** The options that are specific to Vitest, Jest or Mocha. */
  readonly options: Options;
}

export interface CompatConfig {
  readonly projects: readonly CompatProject[];
  /** Projects whose config failed to load. This is an error only if their tests are selected. */
  readonly broken?: readonly { readonly root: string; readonly message: string }[];
  /** Whether the config lists projects, which then have names. */
  readonly hasProjects?: boolean;
  /** How to start this Vitest again, for its Vite. */
  readonly vitest?: ViteSource;
  /** The settings that have an equivalent in decotest. */
  readonly settings: Pick<Settings, 'workers' | 'bail' | 'shuffle' | 'passWithNoTests' | 'allowOnly' | 'nodeOptions'>;
  /** The project files that were loaded while reading the config. */
  readonly sources?: readonly string[];
}

/** The data that the host sends to each worker for `--compat`. */
export interface CompatData {
  readonly runner: CompatName;
  readonly project: CompatProject;
  readonly environment: string;
  readonly environmentOptions: Record<string, unknown>;
  /** `timeout` and `retries` come from decotest's own config, and override the project's. */
  readonly timeout?: number;
  readonly retries?: number;
  /** Paths that each worker loads before any test file. */
  readonly sharedFiles: readonly string[];
  /** `env` and `provided` come from the global setups. */
  readonly env: Record<string, string>;
  readonly provided: Record<string, unknown>;
  /** Mocha's global fixtures run in the test worker if there is only one. */
  readonly setsUpInWorker: boolean;
  readonly hasNodeEnv: boolean;
}
