// Writes the coverage reports and checks the thresholds, for one run or for merged shards.
import { resolve } from 'node:path';
import type { CoverageMap, CoverageSummary as Totals } from 'istanbul-lib-coverage';
import { lazyModule } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';
import { describeThrown } from '../../../src/values/show.js';
import { type CompatCoverage, coverageReportersOf, DEFAULT_DIRECTORY, splitThresholds } from '../../config/coverage.js';
import { MEASURES, type Minimums } from '../../events/coverage.js';
import type { Emit } from '../../events/events.js';
import { type CoverageSummary, type Percentages, runError } from '../../events/report.js';
import { globOf } from '../selection/patterns.js';
import { writeReports } from './reports.js';

const istanbul = lazyModule<typeof import('istanbul-lib-coverage')>('istanbul-lib-coverage');
const picomatch = lazyModule<typeof import('picomatch')>('picomatch');

export interface Measured {
  readonly map: CoverageMap;
  /** A message for each file that could not be measured. */
  readonly problems: readonly string[];
}

function percentagesOf(totals: Totals): Percentages {
  const [lines = 0, statements = 0, functions = 0, branches = 0] = MEASURES.map((measure) =>
    totals[measure].total === 0 ? 100 : totals[measure].pct,
  );
  return { lines, statements, functions, branches };
}

/** Lines that have no code do not end a range. */
function uncoveredRanges(counts: Readonly<Record<number, number>>): string {
  const ranges: number[][] = [[]];
  for (const [line, count] of Object.entries(counts))
    if (count === 0) ranges.at(-1)?.push(Number(line));
    else ranges.push([]);
  return ranges.flatMap((lines) => (lines.length > 1 ? `${lines[0]}-${lines.at(-1)}` : lines.map(String))).join(', ');
}

/** Returns the measured files that a path, folder or glob names. A leading `!` selects all the others. */
function filesMatching(pattern: string, files: readonly string[], root: string): string[] {
  const isNegated = /^!(?!\()/.test(pattern);
  const glob = globOf(root, isNegated ? pattern.slice(1) : pattern).replace(/\/$/, '');
  const matches = picomatch()([glob, `${glob}/**`], { dot: true });
  return files.filter((path) => matches(relativePath(path, root)) !== isNegated);
}

function missedMinimums(totals: Totals, minimums: Minimums, where = ''): string[] {
  const actual = percentagesOf(totals);
  return MEASURES.flatMap((measure) => {
    const [minimum, uncovered] = [minimums[measure] ?? 0, totals[measure].total - totals[measure].covered];
    // In Jest's config, a negative threshold is the most that may be uncovered.
    if (minimum < 0 && uncovered > -minimum)
      return `${uncovered} ${measure}${where} are uncovered, more than the threshold of ${-minimum}`;
    return actual[measure] < minimum
      ? `coverage of ${measure}${where} is ${actual[measure]}%, below the threshold of ${minimum}%`
      : [];
  });
}

/** Returns a message for each threshold that is missed, or that applies to no file. */
function missedThresholds(
  { thresholds, hasJestThresholds }: CompatCoverage,
  map: CoverageMap,
  root: string,
  leftOut: readonly string[],
): string[] {
  if (map.files().length === 0)
    return ['coverage has thresholds, but no file to measure; check its `include` and `exclude`'];
  const { overall, byGlob } = splitThresholds(thresholds);
  const totalsOf = (files: readonly string[]): Totals =>
    files.reduce(
      (totals, path) => totals.merge(map.fileCoverageFor(path).toSummary()),
      istanbul().createCoverageSummary(),
    );
  const rest = new Set(map.files());
  const missedByGlob = Object.entries(byGlob).flatMap(([glob, minimums]) => {
    const files = filesMatching(glob, map.files(), root);
    if (files.length === 0 && filesMatching(glob, leftOut, root).length > 0) return [];
    if (files.length === 0)
      return `the coverage threshold for \`${glob}\` matches no measured file; write a folder or glob from the root, and check \`coverage.include\` and \`coverage.exclude\``;
    if (hasJestThresholds) for (const path of files) rest.delete(path);
    return hasJestThresholds && picomatch().scan(glob).isGlob
      ? files.flatMap((path) => missedMinimums(totalsOf([path]), minimums, ` in ${relativePath(path, root)}`))
      : missedMinimums(totalsOf(files), minimums, ` in \`${glob}\``);
  });
  return [...missedMinimums(totalsOf(rest.size > 0 ? [...rest] : map.files()), overall), ...missedByGlob];
}

/** Writes the reports, and emits an error for each threshold that is missed. */
export function reportCoverage(
  { map, problems }: Measured,
  settings: CompatCoverage,
  root: string,
  emit: Emit,
  leftOut: readonly string[] = [],
): CoverageSummary | undefined {
  const { directory = DEFAULT_DIRECTORY, thresholds = {} } = settings;
  const hasThresholds = Object.keys(thresholds).length > 0;
  const fail = (message: string): void => emit({ type: 'error', error: runError(message, 'coverage') });
  // With thresholds, an unmeasured file is an error, because it might have missed them.
  for (const message of problems)
    if (hasThresholds) fail(`${message}; correct it, or list it in \`coverage.exclude\``);
    else emit({ type: 'warning', message });
  if (hasThresholds) missedThresholds(settings, map, root, leftOut).forEach(fail);
  const files = map
    .files()
    .sort()
    .map((path) => ({
      file: relativePath(path, root),
      ...percentagesOf(map.fileCoverageFor(path).toSummary()),
      uncovered: uncoveredRanges(map.fileCoverageFor(path).getLineCoverage()),
    }));
  try {
    const table = writeReports(map, root, resolve(root, directory), coverageReportersOf(settings));
    return { ...percentagesOf(map.getCoverageSummary()), table, files };
  } catch (thrown) {
    fail(
      `cannot write the coverage reports to ${directory} (${describeThrown(thrown)}); set \`coverage.directory\` to a folder that is writable`,
    );
    return undefined;
  }
}
