import { win32 } from 'node:path';
import { checkOptions, NAME, NAMES, type Rule, SWITCH } from '../../src/arguments/option-rules.js';
import { isPlainObject } from '../../src/values/kinds.js';
import { showBriefly } from '../../src/values/show.js';
import { didYouMean } from '../../src/values/suggest.js';
import {
  type CoverageFormat,
  type CoverageReporter,
  FORMATS,
  MEASURES,
  type Minimums,
  type Thresholds,
} from '../events/coverage.js';
import { UsageError } from './usage-error.js';

export const DEFAULT_DIRECTORY = 'coverage';

/**
 * The options of the `coverage` setting.
 * @example
 * const coverage: CoverageSettings = { include: ['src'], thresholds: { lines: 90 } };
 */
export interface CoverageSettings {
  /** Collects coverage even without `--coverage`. */
  enabled?: boolean;
  /** Folders and globs of the code to measure. Defaults to all of the project's scripts. */
  include?: readonly string[];
  exclude?: readonly string[];
  /** The folder for the reports. Defaults to `coverage`. */
  directory?: string;
  /** The minimum percentages for the run to pass, as in `{ lines: 80, 'packages/api': { lines: 95 } }`. */
  thresholds?: Thresholds;
  /** Istanbul's formats, as in `['text', ['json', { file: 'all.json' }]]`. Defaults to a table, lcov and HTML. */
  reporters?: CoverageFormat | readonly CoverageReporter[];
  /** Vitest's spelling of `reporters`. */
  reporter?: CoverageFormat | readonly CoverageReporter[];
}

/** @internal The coverage settings from another runner's config. */
export interface CompatCoverage extends CoverageSettings {
  /** A glob in `include` need not match any file. */
  readonly allowsUnmatched?: boolean;
  /** Files that no test has loaded do not count. */
  readonly isLoadedOnly?: boolean;
  /** As in Jest, a glob's threshold holds for each file, and files that have their own do not count overall. */
  readonly hasJestThresholds?: boolean;
  /** Jest's further rules on which files count. */
  readonly jest?: {
    /** An unloaded file counts only within these folders. */
    readonly roots: readonly string[];
    readonly ignoredPatterns: readonly string[];
    readonly ignoredFiles: readonly string[];
  };
}

const GLOBS: Rule = ["an array of folders and globs, such as ['src']", NAMES[1]];
const PERCENT: Rule = [
  'a percentage from 0 to 100',
  (value) => typeof value === 'number' && value >= 0 && value <= 100,
];
const PERCENTAGES = Object.fromEntries(MEASURES.map((measure) => [measure, PERCENT]));
const REPORTERS: Rule = [
  "an array such as ['text', 'lcov']",
  (value) => typeof value === 'string' || Array.isArray(value),
];
const RULES: Record<keyof CoverageSettings, Rule> = {
  enabled: SWITCH,
  include: GLOBS,
  exclude: GLOBS,
  directory: NAME,
  thresholds: ['an object such as { lines: 80 }', isPlainObject],
  reporters: REPORTERS,
  reporter: REPORTERS,
};

/** @internal */
export function splitThresholds(thresholds: Thresholds = {}): { overall: Minimums; byGlob: Record<string, Minimums> } {
  const entries = Object.entries(thresholds).filter(([, value]) => value !== undefined);
  return {
    overall: Object.fromEntries(entries.filter(([, value]) => !isPlainObject(value))),
    byGlob: Object.fromEntries(entries.filter((entry): entry is [string, Minimums] => isPlainObject(entry[1]))),
  };
}

function checkThresholds(thresholds: Thresholds | undefined, label: string): void {
  const { overall, byGlob } = splitThresholds(thresholds);
  const [path, value] = Object.entries(overall).find(([key]) => /[/*.]/.test(key)) ?? [];
  if (path)
    throw new Error(`\`${path}\` in ${label} must be an object such as { lines: 80 }, but is ${showBriefly(value)}`);
  checkOptions(label, overall, PERCENTAGES);
  for (const [glob, minimums] of Object.entries(byGlob)) {
    if (Object.hasOwn(PERCENTAGES, glob))
      throw new Error(`\`${glob}\` in ${label} must be ${PERCENT[0]}; for a folder of that name, write './${glob}'`);
    checkOptions(`\`${glob}\` in ${label}`, minimums, PERCENTAGES);
  }
}

/** @internal */
export function coverageReportersOf(settings: CoverageSettings): readonly CoverageReporter[] | undefined {
  const given = settings.reporters ?? settings.reporter;
  return typeof given === 'string' ? [given] : given;
}

const isInnerPath = (path: unknown): boolean =>
  typeof path === 'string' && !win32.isAbsolute(path) && !path.split(/[/\\]/).includes('..');

/**
 * Returns what is wrong with a coverage reporter, or undefined if it is valid.
 * @internal
 */
export function coverageReporterProblem(reporter: unknown): string | undefined {
  const [name, options = {}, ...extra]: unknown[] = Array.isArray(reporter) ? reporter : [reporter];
  if (typeof name !== 'string' || !isPlainObject(options) || extra.length > 0)
    return `${showBriefly(reporter)} is not a reporter; write a name or [name, options], as in ['text', ['json', { file: 'all.json' }]]`;
  if (!FORMATS.includes(name as CoverageFormat))
    return `\`${name}\` is not a known reporter (${FORMATS.join(', ')})${didYouMean(name, FORMATS)}`;
  const key = ['file', 'subdir'].find((key) => options[key] !== undefined && !isInnerPath(options[key]));
  return (
    key &&
    `the \`${key}\` of \`${name}\` must be a relative path inside \`coverage.directory\`, but is ${showBriefly(options[key])}`
  );
}

/** @internal */
export function checkCoverageSettings(given: CoverageSettings, label: string): void {
  try {
    checkOptions(label, given, RULES);
    checkThresholds(given.thresholds, `\`thresholds\` of ${label}`);
  } catch (thrown) {
    throw new UsageError((thrown as Error).message);
  }
  if (given.reporter !== undefined && given.reporters !== undefined)
    throw new UsageError(`${label} has both \`reporter\` and \`reporters\`; keep one of them`);
  const problem = coverageReportersOf(given)?.map(coverageReporterProblem).find(Boolean);
  if (problem) throw new UsageError(`in ${label}, ${problem}`);
}

/** @internal */
export function wantedCoverage(given: boolean | CoverageSettings | undefined): CoverageSettings | undefined {
  return given === true ? {} : typeof given === 'object' && given.enabled ? given : undefined;
}
