import { DOUBT_CODES, type DoubtCode, isDoubtCode } from '../../src/context/doubt.js';
import { MAX_LIMIT_MS } from '../../src/platform/real-time.js';
import { type Constructor, isObject, isPlainObject } from '../../src/values/kinds.js';
import type { ReporterChoice, Verbosity } from '../events/reporter.js';
import type { CoverageSettings } from './coverage.js';
import { COMPAT_NAMES, type CompatName, ENVIRONMENTS, type EnvironmentName } from './defaults.js';
import type { OptionSpec } from './option-spec.js';
import {
  FLAG_ONLY_STRING,
  FLAG_ONLY_SWITCH,
  integer,
  isStrings,
  oneOf,
  oneOrMore,
  rule,
  STRING,
  SWITCH,
  WORKER_SWITCH,
} from './option-spec.js';
import { parseShard } from './shard.js';

type OneOrMore<T> = T | readonly T[];

/**
 * The settings of `decotest.config.ts`, or of `"decotest"` in package.json.
 * @example
 * const settings: Settings = { timeout: 10_000 };
 */
export interface Settings {
  /** The version of the config format. */
  version?: 1;
  /** Folders, config files or globs of them, and configs written in place. Each lies over this config. */
  projects?: readonly (string | ProjectSettings)[];
  /** The project's name. It defaults to the name of its package, or else of its folder. */
  name?: string;
  /** Paths, folders and globs of the test files. */
  files?: OneOrMore<string>;
  /** Globs of files and folders to leave out. */
  exclude?: OneOrMore<string>;
  /** Runs only the tests whose suite and name contain this string, or match this pattern. */
  filter?: OneOrMore<string | RegExp>;
  /** Runs only the tests that have one of these tags, and none of those that start with `!`. */
  tag?: OneOrMore<string>;
  /** Fixtures for all test classes: classes that declare them, or paths of modules that export such classes. */
  fixtures?: readonly (string | Constructor)[];
  /** Also runs the tests written for this runner, using its config. */
  compat?: CompatName;
  workers?: number;
  /**
   * `'modules'` gives each file fresh project modules and globals, `'packages'` also fresh installed packages and a new
   * DOM, and `true` a process of its own.
   */
  isolate?: boolean | 'modules' | 'packages';
  /** Leaves out each test file that passed last time, and whose inputs are the same. Implies `isolate: 'modules'`. */
  incremental?: boolean;
  /** Globs of files that every test depends on, for `incremental`, `--watch` and `--changed`. */
  inputs?: OneOrMore<string>;
  /** Maps import specifiers, or their prefixes, to paths or packages. */
  alias?: Readonly<Record<string, string>>;
  /** The globals that tests get. DOM globals come from the project's own jsdom or happy-dom. */
  environment?: EnvironmentName;
  /** Environment variables for the tests. */
  env?: Readonly<Record<string, string>>;
  /** Compiles through the project's own Vite plug-ins: `true`, or the path of Vite's config. */
  vite?: boolean | string;
  /** Node flags for the workers, such as `--expose-gc`. */
  nodeOptions?: OneOrMore<string>;
  /** Milliseconds for each test, setup and teardown; 0 is no limit. */
  timeout?: number;
  retries?: number;
  /** Runs each test this many times. It passes only if it passes each time. */
  repeat?: number;
  /** Fails a run in which a test needed a retry. */
  failOnFlaky?: boolean;
  bail?: boolean;
  /** Makes each doubt an error of its test. */
  strict?: boolean;
  /** The codes of the doubts to suppress. */
  allow?: readonly DoubtCode[];
  shuffle?: boolean;
  seed?: number;
  /** Modules that each worker loads before any test file. */
  import?: OneOrMore<string>;
  /** `false` disables the compile cache. */
  cache?: boolean;
  passWithNoTests?: boolean;
  allowOnly?: boolean;
  /** `NAME`, `NAME=FILE`, or the path of a module. */
  reporters?: OneOrMore<string>;
  /** `true` turns coverage on; an object configures `--coverage`. */
  coverage?: boolean | CoverageSettings;
  /** `false` prints the tests' output as it is written. */
  capture?: boolean;
  quiet?: boolean;
  verbose?: boolean;
}

/**
 * A project that is written in place in `projects`.
 * @example
 * const e2e: ProjectSettings = { name: 'e2e', files: ['e2e'], timeout: 60_000 };
 */
export interface ProjectSettings
  extends Omit<Settings, 'reporters' | 'coverage' | 'bail' | 'capture' | 'quiet' | 'verbose'> {
  /** The project's folder, in which its tests run. It defaults to the folder of the config. */
  root?: string;
}

/**
 * The options of `run()`: the settings, and the flags that make sense only for one run.
 * @example
 * const options: RunOptions = { files: ['test'], workers: 2 };
 */
export interface RunOptions extends Omit<Settings, 'reporters' | 'fixtures'> {
  /** Paths of modules that export classes with fixtures. */
  fixtures?: readonly string[];
  /** The project's folder. Defaults to the current one. */
  cwd?: string;
  /** The path of the config file, instead of the default. With `compat`, it may be that runner's config. */
  config?: string;
  reporters?: OneOrMore<ReporterChoice>;
  /** Reports every selected test as skipped, and runs none. */
  list?: boolean;
  /** Runs the files in one worker, in the order in which they are given. */
  keepOrder?: boolean;
  /** @internal The seconds that `decotest diagnose` may take. */
  budget?: number;
  inspectBrk?: boolean;
  /** Runs only these projects. A name may have `*`, and a leading `!` leaves the project out. */
  project?: OneOrMore<string>;
  lastFailed?: boolean;
  /** Runs the test files affected by changes since this commit; `true` is HEAD. */
  changed?: boolean | string;
  /** `'2/3'` is the second of three parts of the files. */
  shard?: string;
  /** An earlier JSON report, whose durations are used to balance the shards. */
  durations?: string;
  /** With `watch` or `ui`, `run()` returns the first run's report, and keeps running until `signal` aborts. */
  watch?: boolean;
  ui?: boolean;
  /** Rewrites the snapshots that differ, and removes the obsolete ones. */
  updateSnapshots?: boolean;
  /** Aborting it interrupts the run, as Ctrl-C does. */
  signal?: AbortSignal;
}

/** Each option's rule, its flag, and whether workers get it. The groups and their order are those of `--help`. */
export const OPTION_GROUPS = {
  Select: {
    files: oneOrMore('a path or a glob'),
    exclude: oneOrMore('a glob'),
    filter: {
      ...oneOrMore('a string or a /regex/', (item) => typeof item === 'string' || item instanceof RegExp),
      flag: ['-t, --filter TEXT|/regex/', 'run the tests whose suite and name match; repeatable'],
      toWorkers: true,
    },
    tag: {
      ...oneOrMore('a tag'),
      flag: ['--tag TAG', "run the tests with this tag, or with '!TAG' those without; repeatable"],
      toWorkers: true,
    },
    projects: rule(
      'other',
      'an array of folders, globs and objects',
      (value) => Array.isArray(value) && value.every((item) => STRING.isValid(item) || isPlainObject(item)),
    ),
    name: STRING,
    project: {
      ...oneOrMore("a project's name"),
      flag: ['--project NAME', "run this project; takes * and a leading '!'; repeatable"],
      notInConfig: true,
    },
    lastFailed: {
      ...FLAG_ONLY_SWITCH,
      flag: ['--last-failed', 'run the tests that did not pass last time, or all if there are none'],
    },
    changed: {
      ...rule('string', 'a branch or a commit', (value) => SWITCH.isValid(value) || STRING.isValid(value)),
      flag: ['--changed [REF]', 'run the files that import what differs from REF in git (default: HEAD)'],
      notInConfig: true,
    },
    incremental: {
      ...SWITCH,
      flag: ['--incremental', 'leave out the files that passed, and whose inputs are the same'],
    },
    inputs: oneOrMore('a glob'),
    shard: {
      ...rule('string', 'I/N with I from 1 to N, such as 2/3', (value) => parseShard(value) !== undefined),
      flag: ['--shard I/N', 'run the Ith of N parts of the files'],
      notInConfig: true,
    },
    durations: {
      ...FLAG_ONLY_STRING,
      flag: ['--durations REPORT.json', 'balance the shards by the times in an earlier report'],
    },
    list: { ...FLAG_ONLY_SWITCH, flag: ['--list', 'print the ids of the tests, and run none'], toWorkers: true },
  },
  Run: {
    version: rule('other', '1, the only version of the config that this decotest reads', (value) => value === 1),
    compat: {
      ...oneOf(COMPAT_NAMES),
      flag: ['--compat RUNNER', 'also run the tests written for vitest, jest or mocha'],
    },
    workers: {
      ...integer('a whole number of 1 or more', 1),
      flag: ['-j, --workers N', 'processes to run files in (default: by the cores and the work)'],
    },
    isolate: {
      ...rule(
        'switch',
        "true, false, 'modules' or 'packages'",
        (value) => SWITCH.isValid(value) || value === 'modules' || value === 'packages',
      ),
      flag: ['--isolate[=modules|packages]', 'give each file a fresh process, or only fresh modules, or packages too'],
      toWorkers: true,
    },
    environment: { ...oneOf(ENVIRONMENTS), flag: ['--environment NAME', 'node, jsdom or happy-dom'], toWorkers: true },
    timeout: {
      ...integer('a whole number of milliseconds, or 0 for no limit', 0, MAX_LIMIT_MS),
      flag: ['--timeout MS', 'limit for each test, setup and teardown (default: 5000; 0 is none)'],
    },
    retries: {
      ...integer('a whole number of 0 or more', 0),
      flag: ['--retries N', 'try a failing test again; one that then passes is flaky'],
      toWorkers: true,
    },
    repeat: {
      ...integer('a whole number of 1 or more', 1),
      flag: ['--repeat N', 'run each test N times; it passes only if it always does'],
      toWorkers: true,
    },
    failOnFlaky: { ...SWITCH, flag: ['--fail-on-flaky', 'fail the run if a test needed a retry'] },
    bail: { ...WORKER_SWITCH, flag: ['--bail', 'begin no test after the first that does not pass'] },
    strict: { ...WORKER_SWITCH, flag: ['--strict', 'make each doubt an error of its test'] },
    allow: { ...oneOrMore(`the code of a doubt (${DOUBT_CODES.join(', ')})`, isDoubtCode), toWorkers: true },
    shuffle: { ...WORKER_SWITCH, flag: ['--shuffle', 'run files, suites and tests in a random order'] },
    seed: {
      ...integer('a whole number', Number.MIN_SAFE_INTEGER),
      flag: ['--seed N', 'repeat the order of --shuffle and the inputs of properties'],
    },
    keepOrder: { ...FLAG_ONLY_SWITCH, flag: ['--keep-order', 'run the files in one worker, in the order given'] },
    budget: {
      ...integer('a whole number of seconds', 1),
      flag: ['--budget SECONDS', 'time limit of decotest diagnose (default: 600)'],
      notInConfig: true,
    },
    watch: { ...FLAG_ONLY_SWITCH, flag: ['-w, --watch', 'rerun the files that import what changes'] },
    updateSnapshots: {
      ...FLAG_ONLY_SWITCH,
      flag: ['-u, --update-snapshots', 'rewrite snapshots that differ, and remove obsolete ones'],
    },
    import: {
      ...oneOrMore('a module'),
      flag: ['--import MODULE', 'load a module in each worker first; repeatable'],
      toWorkers: true,
    },
    fixtures: {
      ...rule('other', 'an array of paths of modules, or in a config file also of classes', isStrings),
    },
    alias: rule(
      'other',
      "an object such as { '@': './src' }",
      (value) => isPlainObject(value) && isStrings(Object.values(value)),
    ),
    env: rule(
      'other',
      "an object of strings, such as { TZ: 'UTC' }",
      (value) => isPlainObject(value) && Object.values(value).every((one) => typeof one === 'string'),
    ),
    vite: rule(
      'other',
      "true, false or the path of Vite's config",
      (value) => SWITCH.isValid(value) || STRING.isValid(value),
    ),
    nodeOptions: oneOrMore('a flag of Node, such as --expose-gc'),
    inspectBrk: {
      ...FLAG_ONLY_SWITCH,
      toWorkers: true,
      flag: ['--inspect-brk', 'wait for a debugger; one worker, no time limits'],
    },
    cache: { ...SWITCH, flag: ['--no-cache', 'neither read nor write compiled files'] },
    passWithNoTests: { ...SWITCH, flag: ['--pass-with-no-tests', 'exit with 0 when no test ran'] },
    allowOnly: { ...SWITCH, flag: ['--allow-only', 'allow @only when CI is set'] },
    config: {
      ...FLAG_ONLY_STRING,
      flag: ['--config FILE', 'the config file (default: decotest.config.ts, or package.json), or that of --compat'],
    },
    cwd: FLAG_ONLY_STRING,
    signal: { ...rule('other', 'an AbortSignal', (value) => value instanceof AbortSignal), notInConfig: true },
  },
  Report: {
    reporters: {
      ...oneOrMore(
        'NAME or NAME=FILE',
        (item) => STRING.isValid(item) || typeof item === 'function' || (isObject(item) && 'onEvent' in item),
      ),
      flag: [
        '--reporter NAME[=FILE]',
        "pretty, dot, json, junit, jenkins, tap, github, html, or a module's path; repeatable",
      ],
    },
    coverage: {
      ...rule('switch', 'true, false or an object', (value) => SWITCH.isValid(value) || isPlainObject(value)),
      flag: ['--coverage', 'measure which code ran; text, lcov and HTML'],
    },
    ui: { ...FLAG_ONLY_SWITCH, flag: ['--ui', 'show the run in a browser, and rerun tests from there'] },
    quiet: { ...SWITCH, flag: ['-q, --quiet', 'print only the counts'] },
    capture: { ...SWITCH, flag: ['-s, --no-capture', 'print output as it is written, as well as in the report'] },
    verbose: { ...WORKER_SWITCH, flag: ['-v, --verbose', 'print every test, all output and all check info'] },
  },
} as const satisfies Record<string, Partial<Record<keyof RunOptions, OptionSpec>>>;

const TABLE = { ...OPTION_GROUPS.Select, ...OPTION_GROUPS.Run, ...OPTION_GROUPS.Report };
export const OPTIONS: Readonly<Record<keyof RunOptions, OptionSpec>> = TABLE;

/** The options that are forwarded to workers unchanged, except that list options are always arrays. */
export type ForwardedOptions = {
  [Key in keyof RunOptions as (typeof TABLE)[Key] extends { toWorkers: true } ? Key : never]: AsList<RunOptions[Key]>;
};
type AsList<T> = [Extract<T, readonly unknown[]>] extends [never] ? T : Extract<T, readonly unknown[]>;

export function listOf<T>(value: OneOrMore<T> | undefined): T[] {
  return value === undefined ? [] : Array.isArray(value) ? [...value] : [value as T];
}

/**
 * Gives `decotest.config.ts` its types.
 * @example
 * const settings = defineConfig({ isolate: 'packages', strict: true });
 */
export function defineConfig(settings: Settings): Settings {
  return settings;
}

export function verbosityOf({ quiet, verbose }: RunOptions): Verbosity {
  return quiet ? 'quiet' : verbose ? 'verbose' : 'normal';
}

/** A class cannot be sent to the host. In `fixtures` it becomes this, followed by its path in the config as JSON. */
export const CLASS_MARK = '\0';

/** For an entry of `fixtures` that stands for a class: the config file, and the keys that lead to the class. */
export function classPathOf(entry: string): string[] | undefined {
  return entry.startsWith(CLASS_MARK) ? JSON.parse(entry.slice(1)) : undefined;
}
