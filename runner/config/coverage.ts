import { checkOptions, NAME, NAMES, type Rule, SWITCH } from '../../src/arguments/option-rules.js';
import { isPlainObject } from '../../src/values/kinds.js';
import { UsageError } from './usage-error.js';

export const MEASURES = ['lines', 'statements', 'functions', 'branches'] as const;

export const DEFAULT_DIRECTORY = 'coverage';

export type Measure = (typeof MEASURES)[number];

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
  /** The minimum percentages, over all files, for the run to pass. */
  thresholds?: Partial<Record<Measure, number>>;
}

const GLOBS: Rule = ["an array of folders and globs, such as ['src']", NAMES[1]];
const PERCENT: Rule = [
  'a percentage from 0 to 100',
  (value) => typeof value === 'number' && value >= 0 && value <= 100,
];
const RULES: Record<keyof CoverageSettings, Rule> = {
  enabled: SWITCH,
  include: GLOBS,
  exclude: GLOBS,
  directory: NAME,
  thresholds: ['an object such as { lines: 80 }', isPlainObject],
};

/** @internal */
export function checkCoverageSettings(given: CoverageSettings, label: string): void {
  try {
    checkOptions(label, given, RULES);
    const percentages = Object.fromEntries(MEASURES.map((measure) => [measure, PERCENT]));
    checkOptions(`\`thresholds\` of ${label}`, given.thresholds, percentages);
  } catch (thrown) {
    throw new UsageError((thrown as Error).message);
  }
}

/** @internal */
export function wantedCoverage(given: boolean | CoverageSettings | undefined): CoverageSettings | undefined {
  return given === true ? {} : typeof given === 'object' && given.enabled ? given : undefined;
}
