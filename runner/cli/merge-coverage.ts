import { coverageReportersOf, splitThresholds, wantedCoverage } from '../config/coverage.js';
import type { RunOptions } from '../config/options.js';
import { UsageError } from '../config/usage-error.js';
import type { Thresholds } from '../events/coverage.js';
import type { Emit } from '../events/events.js';
import type { CoverageSummary } from '../events/report.js';
import { runOptionsOf } from '../host/config/resolve-options.js';
import { reportCoverage } from '../host/coverage/report.js';
import { joinShards, NOT_APPLIED } from '../host/coverage/shards.js';
import type { Part } from './merge-validation.js';

/** Overrides measure by measure, so that a glob keeps the minimums that `overrides` does not set. */
function mergeThresholds(base: Thresholds | undefined, overrides: Thresholds | undefined): Thresholds {
  const [lower, upper] = [splitThresholds(base), splitThresholds(overrides)];
  const byGlob = Object.keys({ ...lower.byGlob, ...upper.byGlob }).map((glob) => [
    glob,
    mergeThresholds(lower.byGlob[glob], upper.byGlob[glob]),
  ]);
  return { ...lower.overall, ...upper.overall, ...Object.fromEntries(byGlob) };
}

/** Returns undefined if coverage is off. Also removes from `parts` the warnings that merging makes obsolete. */
export async function mergedCoverage(
  parts: Part[],
  given: RunOptions,
  root: string,
): Promise<((emit: Emit) => CoverageSummary | undefined) | undefined> {
  const coverage = wantedCoverage((await runOptionsOf(given)).coverage);
  if (!coverage) return undefined;
  const shards = parts.map(({ coverage: measured, path }) => {
    if (measured?.shard) return measured.shard;
    throw new UsageError(
      `${path} has no coverage to merge; run every shard to its end, with --shard I/N and --coverage`,
    );
  });

  const measured = joinShards(shards, root);
  const isSettled = (warning: string): boolean => warning === NOT_APPLIED || measured.problems.includes(warning);
  for (const part of parts) part.warnings = part.warnings?.filter((warning) => !isSettled(warning));
  // The shards carry their thresholds and reporters, because the config may be missing where the reports are merged.
  const thresholds = mergeThresholds(shards[0]?.thresholds, coverage.thresholds);
  const reporters = coverageReportersOf(coverage) ?? shards[0]?.reporters;
  const hasJestThresholds = shards[0]?.hasJestThresholds;
  return (emit) => reportCoverage(measured, { ...coverage, thresholds, hasJestThresholds, reporters }, root, emit);
}
