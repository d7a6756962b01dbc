// Translates Jest's coverage settings into decotest's. This runs in the tool process.

import { posix, resolve } from 'node:path';
import { withSlashes } from '../../../src/platform/system.js';
import { relativePath } from '../../../src/source/location.js';
import type { CompatCoverage } from '../../config/coverage.js';
import { MEASURES, type Minimums } from '../../events/coverage.js';
import type { ProjectConfig } from './open-jest.js';
import { numberOf, objectOf, type Raw, stringsOf } from './reading.js';

function minimumsOf(given: unknown): Minimums {
  const entries = MEASURES.map((measure) => [measure, numberOf(objectOf(given)[measure])] as const);
  return Object.fromEntries(entries.filter(([, minimum]) => minimum));
}

/** Returns undefined if Jest's config has no thresholds and does not say what to measure. */
export function jestCoverageOf(globalConfig: Raw, configs: readonly ProjectConfig[]): CompatCoverage | undefined {
  const local = (path: string): string => relativePath(resolve(path), process.cwd());
  const { global: overall, ...byPath } = objectOf(globalConfig.coverageThreshold);
  const thresholds = {
    ...minimumsOf(overall),
    ...Object.fromEntries(Object.entries(byPath).map(([path, given]) => [`./${local(path)}`, minimumsOf(given)])),
  };
  const hasThresholds = Object.keys(thresholds).length > 0;
  const globs = configs.flatMap(({ rootDir, collectCoverageFrom }) =>
    stringsOf(stringsOf(collectCoverageFrom).length > 0 ? collectCoverageFrom : globalConfig.collectCoverageFrom).map(
      (glob) => ({
        isExcluded: glob[0] === '!',
        glob: posix.join(local(rootDir), withSlashes(glob.replace(/^!/, ''))),
      }),
    ),
  );
  if (!hasThresholds && globs.length === 0) return undefined;
  const include = globs.flatMap(({ isExcluded, glob }) => (isExcluded ? [] : glob));
  return {
    // Coverage without thresholds changes no result, so it is collected only on request.
    enabled: globalConfig.collectCoverage === true && hasThresholds,
    include: include.length > 0 ? include : ['**'],
    exclude: globs.flatMap(({ isExcluded, glob }) => (isExcluded ? glob : [])),
    thresholds: hasThresholds ? thresholds : undefined,
    hasJestThresholds: true,
    allowsUnmatched: true,
    isLoadedOnly: globs.length === 0,
    jest: {
      roots: configs.flatMap(({ roots }) => roots),
      ignoredPatterns: configs.flatMap(({ coveragePathIgnorePatterns }) => stringsOf(coveragePathIgnorePatterns)),
      ignoredFiles: configs.flatMap((config) =>
        [config.setupFiles, config.setupFilesAfterEnv, config.globalSetup, config.globalTeardown].flatMap(stringsOf),
      ),
    },
  };
}
