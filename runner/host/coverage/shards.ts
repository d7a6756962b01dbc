// Packs and merges shard coverage for `decotest merge`. Shards may have run in other folders and on other systems.

import { resolve } from 'node:path';
import type { FileCoverageData } from 'istanbul-lib-coverage';
import { lazyModule } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';

import { type CompatCoverage, coverageReportersOf } from '../../config/coverage.js';
import type { ShardCoverage } from '../../events/report.js';
import { digestOfSource } from '../selection/shard-sources.js';
import type { Measured } from './report.js';

const istanbul = lazyModule<typeof import('istanbul-lib-coverage')>('istanbul-lib-coverage');

export const NOT_APPLIED =
  'the thresholds of coverage are for a whole run, and were not applied to this shard; `decotest merge --coverage` applies them';

export function packShard(
  { map, problems, unloaded }: Measured & { unloaded: string[] },
  settings: CompatCoverage,
  root: string,
): ShardCoverage {
  const counts = map.files().map((path) => {
    const { statementMap, fnMap, branchMap, s, f, b } = map.fileCoverageFor(path);
    return [relativePath(path, root), { statementMap, fnMap, branchMap, s, f, b }];
  });
  return {
    counts: Object.fromEntries(counts),
    digests: Object.fromEntries(map.files().map((path) => [relativePath(path, root), digestOfSource(path)])),
    unloaded: unloaded.map((path) => relativePath(path, root)),
    problems: [...problems],
    thresholds: settings.thresholds,
    hasJestThresholds: settings.hasJestThresholds,
    reporters: coverageReportersOf(settings),
  };
}

export function joinShards(shards: readonly ShardCoverage[], root: string): Measured {
  const map = istanbul().createCoverageMap({});
  // Use an unloaded file's counts only if no shard loaded it: built JavaScript has different statements from its
  // source, so both sets would count.
  for (const wantsLoaded of [true, false])
    for (const shard of shards) {
      const unloaded = new Set(shard.unloaded);
      for (const [file, counts] of Object.entries(shard.counts)) {
        const path = resolve(root, file);
        if (wantsLoaded ? !unloaded.has(file) : !(path in map.data))
          map.addFileCoverage({ ...(counts as FileCoverageData), path });
      }
    }
  return { map, problems: [...new Set(shards.flatMap(({ problems }) => problems))] };
}
