import { DOUBT_CODES, type DoubtCode, isDoubtCode } from '../../src/context/doubt.js';
import { MAX_LIMIT_MS } from '../../src/platform/real-time.js';
import { type Constructor, isObject, isPlainObject } from '../../src/values/kinds.js';
import { describeThrown, showBriefly } from '../../src/values/show.js';
import { didYouMean } from '../../src/values/suggest.js';
import type { ReporterChoice, Verbosity } from '../events/reporter.js';
import { type CoverageSettings, checkCoverageSettings } from './coverage.js';
import type { CompatName, EnvironmentName } from './defaults.js';
import { COMPAT_NAMES, ENVIRONMENTS } from './defaults.js';
import type { Extension } from './extension.js';
import { parseFilter } from './filter.js';
import { parseShard } from './shard.js';
import { UsageError } from './usage-error.js';

type OneOrMore<T> = T | readonly T[];

/**
 * What `decotest.config.ts`, or `"decotest"` in package.json, may set.
 * @example
 * const settings: Settings = { timeout: 10_000 };
 */
export interface Settings {
  /** The version of this format. */
  version?: 1;
  /** Paths, folders and globs of the test files. */
  files?: OneOrMore<string>;
  /** Globs of files and folders to leave out. */
  exclude?: OneOrMore<string>;
  /** Runs only the tests whose suite and name hold this text, or match this pattern. */
  filter?: OneOrMore<string | RegExp>;
  /** Runs only the tests that have one of these tags, and none of those that start with `!`. */
  tag?: OneOrMore<string>;
  /** Fixtures for all classes: classes that have them, or paths of modules that export such classes. */
  fixtures?: readonly (string | Constructor)[];
  /** Also runs the tests that were written for this runner, with its settings. */
  compat?: CompatName;
  workers?: number;
  /** `'modules'` gives each file the project's modules and the globals anew; `true` gives it a process of its own. */
  isolate?: boolean | 'modules';
  /** Specifiers, or their beginnings, and the paths or the packages that they stand for. */
  alias?: Readonly<Record<string, string>>;
  /** The globals that tests get. A browser's come from the project's own jsdom or happy-dom. */
  environment?: EnvironmentName;
  /** Flags of Node for the workers, such as `--expose-gc`. */
  nodeOptions?: OneOrMore<string>;
  /** Milliseconds for each test, setup and teardown; 0 is no limit. */
  timeout?: number;
  retries?: number;
  bail?: boolean;
  /** Makes each doubt an error of its test. */
  strict?: boolean;
  /** The kinds of doubt not to raise. */
  allow?: readonly DoubtCode[];
  shuffle?: boolean;
  seed?: number;
  /** Modules that each worker loads before any test file. */
  import?: OneOrMore<string>;
  /** `false` compiles everything anew. */
  cache?: boolean;
  passWithNoTests?: boolean;
  allowOnly?: boolean;
  /** `NAME`, `NAME=FILE`, or the path of a module. */
  reporters?: OneOrMore<string>;
  /** `true`, or the terms on which `--coverage` measures. */
  coverage?: boolean | CoverageSettings;
  quiet?: boolean;
  verbose?: boolean;
}

/**
 * The options of `run()`: the settings, and the flags that make sense only for one run.
 * @example
 * const options: RunOptions = { files: ['test'], workers: 2 };
 */
export interface RunOptions extends Omit<Settings, 'reporters' | 'fixtures'> {
  /** Paths of modules that export classes with fixtures. */
  fixtures?: readonly string[];
  /** The project's folder; the current one unless given. */
  cwd?: string;
  /** The settings file, if it is not to be looked for. With `compat`, it may be that runner's. */
  config?: string;
  reporters?: OneOrMore<ReporterChoice>;
  /** Reports every selected test as skipped, and runs none. */
  list?: boolean;
  inspectBrk?: boolean;
  lastFailed?: boolean;
  /** Runs the files that import what differs from this commit; `true` is HEAD. */
  changed?: boolean | string;
  /** `'2/3'` is the second of three parts of the files. */
  shard?: string;
  /** An earlier JSON report, by whose times the shards are balanced. */
  durations?: string;
  /** With either of these, `run()` gives the first run's report, and goes on until `signal` aborts. */
  watch?: boolean;
  ui?: boolean;
  /** Rewrites the snapshots that differ, and removes the obsolete ones. */
  updateSnapshots?: boolean;
  /** Aborting it interrupts the run, as Ctrl-C does. */
  signal?: AbortSignal;
}

export interface OptionSpec {
  readonly wanted: string;
  readonly holds: (value: unknown) => boolean;
  /** How the command line gives it. */
  readonly form: 'switch' | 'number' | 'text' | 'texts' | 'other';
  readonly onlyForOneRun?: boolean;
}

const SWITCH: OptionSpec = { form: 'switch', wanted: 'true or false', holds: (value) => typeof value === 'boolean' };
const TEXT: OptionSpec = {
  form: 'text',
  wanted: 'a text',
  holds: (value) => typeof value === 'string' && value !== '',
};

function oneOrMore(wanted: string, holds: (item: unknown) => boolean): OptionSpec {
  return { form: 'texts', wanted: `${wanted}, or an array of them`, holds: (value) => [value].flat().every(holds) };
}

function whole(wanted: string, min: number, max = Number.MAX_SAFE_INTEGER): OptionSpec {
  return {
    form: 'number',
    wanted,
    holds: (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  };
}

function forOneRun(spec: OptionSpec): OptionSpec {
  return { ...spec, onlyForOneRun: true };
}

export const OPTIONS: Readonly<Record<keyof RunOptions, OptionSpec>> = {
  version: {
    form: 'other',
    wanted: '1, the only version of the settings that this decotest reads',
    holds: (value) => value === 1,
  },
  files: oneOrMore('a path or a glob', TEXT.holds),
  exclude: oneOrMore('a glob', TEXT.holds),
  filter: oneOrMore('a text or a /regex/', (item) => typeof item === 'string' || item instanceof RegExp),
  tag: oneOrMore('a tag', TEXT.holds),
  fixtures: {
    form: 'other',
    wanted: 'an array of paths of modules, or in a settings file also of classes',
    holds: (value) => Array.isArray(value) && value.every(TEXT.holds),
  },
  compat: {
    form: 'text',
    wanted: `one of ${COMPAT_NAMES.join(', ')}`,
    holds: (value) => COMPAT_NAMES.includes(value as CompatName),
  },
  workers: whole('a whole number of 1 or more', 1),
  isolate: {
    form: 'switch',
    wanted: "true, false or 'modules'",
    holds: (value) => SWITCH.holds(value) || value === 'modules',
  },
  alias: {
    form: 'other',
    wanted: "an object such as { '@': './src' }",
    holds: (value) => isPlainObject(value) && Object.values(value).every(TEXT.holds),
  },
  environment: {
    form: 'text',
    wanted: `one of ${ENVIRONMENTS.join(', ')}`,
    holds: (value) => ENVIRONMENTS.includes(value as EnvironmentName),
  },
  nodeOptions: oneOrMore('a flag of Node, such as --expose-gc', (item) => TEXT.holds(item)),
  timeout: whole('a whole number of milliseconds, or 0 for no limit', 0, MAX_LIMIT_MS),
  retries: whole('a whole number of 0 or more', 0),
  bail: SWITCH,
  strict: SWITCH,
  allow: oneOrMore(`the code of a doubt (${DOUBT_CODES.join(', ')})`, isDoubtCode),
  shuffle: SWITCH,
  seed: whole('a whole number', Number.MIN_SAFE_INTEGER),
  import: oneOrMore('a module', TEXT.holds),
  cache: SWITCH,
  passWithNoTests: SWITCH,
  allowOnly: SWITCH,
  reporters: oneOrMore(
    'NAME or NAME=FILE',
    (item) => TEXT.holds(item) || typeof item === 'function' || (isObject(item) && 'onEvent' in item),
  ),
  coverage: {
    form: 'switch',
    wanted: 'true, false or an object',
    holds: (value) => SWITCH.holds(value) || isPlainObject(value),
  },
  quiet: SWITCH,
  verbose: SWITCH,
  cwd: forOneRun(TEXT),
  config: forOneRun(TEXT),
  list: forOneRun(SWITCH),
  inspectBrk: forOneRun(SWITCH),
  lastFailed: forOneRun(SWITCH),
  changed: forOneRun({
    form: 'text',
    wanted: 'a branch or a commit',
    holds: (value) => SWITCH.holds(value) || TEXT.holds(value),
  }),
  shard: forOneRun({
    form: 'text',
    wanted: 'I/N with I from 1 to N, such as 2/3',
    holds: (value) => parseShard(value) !== undefined,
  }),
  durations: forOneRun(TEXT),
  watch: forOneRun(SWITCH),
  ui: forOneRun(SWITCH),
  updateSnapshots: forOneRun(SWITCH),
  signal: forOneRun({ form: 'other', wanted: 'an AbortSignal', holds: (value) => value instanceof AbortSignal }),
};

/** Checks options and drops those that are undefined. `label` names one in an error, as the user wrote it. */
export function checkRunOptions(given: object, label: (key: string) => string, isSettings = false): RunOptions {
  const known = Object.entries(OPTIONS).flatMap(([key, spec]) => (isSettings && spec.onlyForOneRun ? [] : key));
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  for (const [key, value] of entries) {
    if (!known.includes(key))
      throw new UsageError(
        `${label(key)} is unknown${didYouMean(key, known) || `; the known ones are ${known.join(', ')}`}`,
      );
    const { wanted, holds, form } = OPTIONS[key as keyof RunOptions];
    if (!holds(value))
      throw new UsageError(
        `${label(key)} must be ${wanted}, but is ${showBriefly(form === 'texts' ? [value].flat().find((item) => !holds(item)) : value)}`,
      );
  }
  const options: RunOptions = Object.fromEntries(entries);
  try {
    for (const filter of listOf(options.filter)) parseFilter(filter);
  } catch (thrown) {
    throw new UsageError(
      `${label('filter')} is not a valid /regex/ (${describeThrown(thrown)}); escape its special characters, or leave out the slashes`,
    );
  }
  if (typeof options.coverage === 'object') checkCoverageSettings(options.coverage, label('coverage'));
  if (options.quiet && options.verbose)
    throw new UsageError(`${label('quiet')} and ${label('verbose')} contradict each other; keep one`);
  return options;
}

export function listOf<T>(value: OneOrMore<T> | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? [...value] : [value as T];
}

/**
 * Gives `decotest.config.ts` its types.
 * @example
 * const settings = defineConfig({ isolate: 'modules', strict: true });
 */
export function defineConfig(settings: Settings): Settings {
  return settings;
}

export function verbosityOf({ quiet, verbose }: RunOptions): Verbosity {
  return quiet ? 'quiet' : verbose ? 'verbose' : 'normal';
}

/** The options of a run, with the settings beneath the flags. */
export interface ResolvedOptions extends RunOptions, Extension {
  readonly root: string;
  readonly configFile?: string;
  /** `files` is this run's own choice, not the project's. */
  readonly hasExplicitFiles: boolean;
  /** Those of the flags that decide how a test file loads. */
  readonly rerunFlags?: string[];
}

/** A class cannot go to the host, so its index in the setting `fixtures` goes, after this. */
export const CLASS_MARK = '\0';
