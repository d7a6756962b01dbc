// Another runner's config as plain data. The tool process reads it, and the host passes it on to the test workers.

import type { CompatCoverage } from '../../config/coverage.js';
import type { CompatName } from '../../config/defaults.js';
import type { Settings } from '../../config/options.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { PluginSpec } from '../../modules/plugins/index.js';
import type { ViteSource } from '../../modules/plugins/vite-store.js';
import type { Format } from '../../modules/resolver/format.js';

/** A part of the config that decotest does not apply, and that could change a test's result. */
export interface IgnoredSetting {
  readonly what: string;
  readonly fix?: string;
  readonly onlyWithCoverage?: boolean;
  /** The setting is in the `test` script, not in the config file. */
  readonly isInScript?: boolean;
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
  /** Selects tests by their full names, as Mocha's `grep` and Vitest's `testNamePattern` do. */
  readonly nameFilter?: { readonly source: string; readonly flags: string; readonly isInverted?: boolean };
  /** `.only` is an error, even outside CI. */
  readonly forbidsOnly?: boolean;
  /** The project's own settings that have an equivalent in decotest. They override those of `CompatConfig`. */
  /** How many `.concurrent` tests run at once. */
  readonly concurrency?: number;
  readonly settings?: Pick<Settings, 'isolate' | 'shuffle' | 'workers' | 'nodeOptions'>;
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
  readonly settings: Pick<Settings, 'workers' | 'bail' | 'passWithNoTests' | 'allowOnly' | 'nodeOptions'>;
  /** Set if the runner's config says what to cover. Its paths start at the project's working directory. */
  readonly coverage?: CompatCoverage;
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
  /** The files that each worker loads before any test. A selected file reports its own load error, when its turn comes. */
  readonly sharedFiles: readonly { readonly path: string; readonly isSelected: boolean }[];
  /** `env` and `provided` come from the global setups. */
  readonly env: Record<string, string>;
  readonly provided: Record<string, unknown>;
  /** Mocha's global fixtures run in the test worker if there is only one. */
  readonly setsUpInWorker: boolean;
  readonly hasNodeEnv: boolean;
}
