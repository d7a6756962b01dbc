// Translates Vitest's coverage settings into decotest's.

import { isAbsolute, posix, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { withSlashes } from '../../../src/platform/system.js';
import { relativePath } from '../../../src/source/location.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import { type CompatCoverage, wantedCoverage } from '../../config/coverage.js';
import type { Project } from '../../config/project.js';
import { MEASURES, type Minimums, type Thresholds } from '../../events/coverage.js';
import type { IgnoredSetting } from './project.js';
import { numberOf, objectOf, type Raw, stringsOf } from './reading.js';

/** Patterns for Vite's virtual modules, which are not files. */
const VIRTUAL = /virtual:|__x00__|\0/;

function minimumsOf(given: Raw): Minimums {
  const entries = MEASURES.map(
    (measure) => [measure, given[100] === true ? 100 : (numberOf(given[measure]) ?? 0)] as const,
  );
  return Object.fromEntries(entries.filter(([, minimum]) => minimum > 0));
}

function globsIn(thresholds: Raw): [string, Raw][] {
  return Object.entries(thresholds).filter(
    (entry): entry is [string, Raw] => entry[0] !== 'perFile' && isPlainObject(entry[1]),
  );
}

/** Puts a folder in front of every path in the settings. */
function within(folder: string, settings: CompatCoverage): CompatCoverage {
  const path = (glob: string): string =>
    isAbsolute(glob) ? glob : glob[0] === '!' ? `!${path(glob.slice(1))}` : posix.join(folder, glob);
  const thresholds = Object.entries(settings.thresholds ?? {}).map(([key, value]) => [
    isPlainObject(value) ? path(key) : key,
    value,
  ]);
  return {
    ...settings,
    include: settings.include?.map(path),
    exclude: settings.exclude?.map(path),
    thresholds: thresholds.length > 0 ? Object.fromEntries(thresholds) : undefined,
  };
}

/** Returns undefined if Vitest's config has no thresholds and does not say what to measure. */
export function vitestCoverageOf(test: Raw, defaultTest: Raw): CompatCoverage | undefined {
  const [coverage, defaults] = [objectOf(test.coverage), objectOf(defaultTest.coverage)];
  const given = objectOf(coverage.thresholds);
  const byGlob = globsIn(given).map(([glob, minimums]) => [glob, minimumsOf(minimums)]);
  const thresholds: Thresholds = { ...minimumsOf(given), ...Object.fromEntries(byGlob) };
  const hasThresholds = Object.keys(thresholds).length > 0;
  if (!hasThresholds && ['include', 'exclude'].every((key) => isDeepStrictEqual(coverage[key], defaults[key])))
    return undefined;
  const globs = (key: string): string[] =>
    stringsOf(coverage[key])
      .filter((glob) => !VIRTUAL.test(glob))
      .map(withSlashes);
  const [include, exclude] = [globs('include'), globs('exclude')];
  const included = include.filter((glob) => glob[0] !== '!');
  return within(relativePath(resolve(String(test.root)), process.cwd()), {
    // Coverage without thresholds changes no result, so it is collected only on request.
    enabled: coverage.enabled === true && hasThresholds,
    include: included.length > 0 ? included : hasThresholds ? ['**'] : undefined,
    exclude: [
      ...exclude.filter((glob) => glob[0] !== '!'),
      ...include.flatMap((glob) => (glob[0] === '!' ? glob.slice(1) : [])),
    ],
    thresholds,
    allowsUnmatched: true,
    // Vitest 4 has dropped `all`, and counts unloaded files only if `include` is set.
    isLoadedOnly: hasThresholds && ('all' in defaults ? coverage.all === false : include.length === 0),
  });
}

/** The kinds of threshold that decotest does not have. */
export function ignoredInCoverage(coverage: Raw): IgnoredSetting[] {
  const thresholds = objectOf(coverage.thresholds);
  const keys = [thresholds, ...globsIn(thresholds).map(([, one]) => one)].flatMap((one) =>
    Object.keys(one).filter((key) => (key === 'perFile' ? one[key] : (numberOf(one[key]) ?? 0) < 0)),
  );
  return keys.map((key) => ({
    what: `the setting \`test.coverage.thresholds.${key}\``,
    fix: 'decotest has only minimum percentages, overall or by glob; set those in its own `coverage.thresholds`',
    onlyWithCoverage: coverage.enabled !== true,
  }));
}

/** Lays decotest's own coverage settings over the other runner's. */
export function coverageOf(
  theirs: CompatCoverage | undefined,
  { coverage, cwd, root }: Project,
): CompatCoverage | undefined {
  if (!theirs || coverage === false) return undefined;
  const own = Object.entries(typeof coverage === 'object' ? coverage : {}).filter(([, value]) => value !== undefined);
  const hasOwnInclude = own.some(([key]) => key === 'include');
  return {
    ...within(relativePath(cwd, root), theirs),
    ...(hasOwnInclude && { allowsUnmatched: false, isLoadedOnly: false }),
    ...(own.some(([key]) => key === 'thresholds') && { hasJestThresholds: false }),
    ...Object.fromEntries(own),
    ...(wantedCoverage(coverage) && { enabled: true }),
  };
}
