// Writes the coverage reports and checks the thresholds, for one run or for merged shards.
import { resolve } from 'node:path';
import type { CoverageMap, CoverageSummary as Totals } from 'istanbul-lib-coverage';
import { relativePath } from '../../../src/source/location.js';
import { describeThrown } from '../../../src/values/show.js';
import { type CoverageSettings, DEFAULT_DIRECTORY, MEASURES } from '../../config/coverage.js';
import type { Emit } from '../../events/events.js';
import { type CoverageSummary, type Percentages, runError } from '../../events/report.js';
import { writeReports } from './reports.js';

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

/** Writes the reports, and emits an error for each threshold that is missed. */
export function reportCoverage(
  { map, problems }: Measured,
  settings: CoverageSettings,
  root: string,
  emit: Emit,
): CoverageSummary | undefined {
  const { directory = DEFAULT_DIRECTORY, thresholds = {} } = settings;
  const hasThresholds = Object.keys(thresholds).length > 0;
  const fail = (message: string): void => emit({ type: 'error', error: runError(message, 'coverage') });
  // With thresholds, an unmeasured file is an error, because it might have missed them.
  for (const message of problems)
    if (hasThresholds) fail(`${message}; correct it, or list it in \`coverage.exclude\``);
    else emit({ type: 'warning', message });
  const overall = percentagesOf(map.getCoverageSummary());
  if (map.files().length === 0 && hasThresholds)
    fail('coverage has thresholds, but no file to measure; check its `include` and `exclude`');
  for (const measure of MEASURES) {
    const threshold = thresholds[measure] ?? 0;
    if (overall[measure] < threshold)
      fail(`coverage of ${measure} is ${overall[measure]}%, below the threshold of ${threshold}%`);
  }
  const files = map
    .files()
    .sort()
    .map((path) => ({
      file: relativePath(path, root),
      ...percentagesOf(map.fileCoverageFor(path).toSummary()),
      uncovered: uncoveredRanges(map.fileCoverageFor(path).getLineCoverage()),
    }));
  try {
    return { ...overall, table: writeReports(map, root, resolve(root, directory)), files };
  } catch (thrown) {
    fail(
      `cannot write the coverage reports to ${directory} (${describeThrown(thrown)}); set \`coverage.directory\` to a folder that is writable`,
    );
    return undefined;
  }
}
