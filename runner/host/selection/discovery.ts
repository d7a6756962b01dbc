import { realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { readIfPresent, statOf } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { withSlashes } from '../../../src/platform/system.js';
import { type WalkEntry, type Walked, type WalkFilter, walk } from '../../../src/platform/walk.js';
import { relativePath } from '../../../src/source/location.js';
import { importsDecotest, isTestFile, TEST_FILE_GLOB } from '../../../src/source/test-files.js';
import { describeThrown } from '../../../src/values/show.js';
import type { TestSource } from '../../config/project.js';
import { type IgnoreFilter, IgnoreFilters } from './git-ignore.js';
import { nearestPattern } from './near-misses.js';
import { globOf, resolveInRoot, splitPattern } from './patterns.js';

const picomatch = lazyModule<typeof import('picomatch')>('picomatch');

const SCRIPT = /(?<!\.d)\.([cm]?[jt]s|[jt]sx)$/;

export interface Discovery {
  /** Relative to the root, sorted. */
  files: string[];
  /** What was asked for and could not be found or read. */
  problems: string[];
}

export function isSkippedFolder(name: string): boolean {
  return name === 'node_modules' || name === 'dist' || name[0] === '.';
}

interface DiscoveryOptions {
  /** Also includes TypeScript files in nested dot folders and `dist` folders, such as `src/.server`. */
  readonly includeSources?: boolean;
  /** Lists the test files in a folder, apart from decotest's own. */
  readonly testFilesIn?: TestSource['testFilesIn'];
  /** Shared by the searches of one run, so that git is asked once. */
  readonly ignored?: IgnoreFilters;
  /** A pattern that finds nothing is no problem. */
  readonly mayBeEmpty?: boolean;
}

/** Returns a test of whether a path from the root is excluded, or undefined if nothing is. */
export function excluder(root: string, exclude: readonly string[]): ((file: string) => boolean) | undefined {
  const globs = exclude
    .map((pattern) => globOf(root, pattern))
    .flatMap((glob) => [glob, `${glob.replace(/\/$/, '')}/**`]);
  return globs.length > 0 ? picomatch()(globs, { dot: true }) : undefined;
}

/** Finds the test files that paths, folders and globs name. A path that exists is never taken for a glob. */
export function discover(
  root: string,
  patterns: readonly string[],
  exclude: readonly string[] = [],
  { includeSources = false, testFilesIn, ignored = new IgnoreFilters(root), mayBeEmpty }: DiscoveryOptions = {},
): Discovery {
  const byRealPath = new Map<string, string>();
  const problems: string[] = [];
  const excluded = excluder(root, exclude);
  for (const pattern of patterns) {
    const path = resolveInRoot(root, pattern);
    const stats = statOf(path);
    let found: Found[] = [];
    if (stats?.isFile()) found = [{ path, realPath: realpathSync.native(path) }];
    else if (stats && testFilesIn)
      found = [
        ...testFilesIn(path).map((file) => ({ path: file, realPath: realpathSync.native(file) })),
        ...search(path, ignored, (file) => isTestFile(file) && importsDecotest(readIfPresent(file) ?? ''), problems),
      ];
    else if (stats) found = search(path, ignored, isTestFile, problems);
    else if (picomatch().scan(withSlashes(pattern)).isGlob) {
      const { base, glob } = splitPattern(root, pattern);
      const matches = picomatch()(glob, { dot: includeSources });
      const isWanted = (file: string): boolean =>
        (SCRIPT.test(file) || (includeSources && /\.(vue|svelte)$/.test(file))) && matches(relativePath(file, base));
      if (statOf(base)?.isDirectory()) found = search(base, ignored, isWanted, problems, includeSources);
    }
    // `exclude` does not apply to a path that is named explicitly.
    const isNamed = stats && excluded?.(relativePath(path, root) || '.');
    if (excluded && !isNamed) found = found.filter((file) => !excluded(relativePath(file.path, root)));
    if (found.length === 0 && !mayBeEmpty) {
      const start = stats ? path : root;
      const scripts = includeSources || stats?.isFile() ? [] : search(start, ignored, (file) => SCRIPT.test(file), []);
      const near = nearestPattern(
        stats ? undefined : withSlashes(pattern),
        scripts
          .map((file) => relativePath(file.path, root))
          .filter((file) => !excluded?.(file))
          .sort(),
        stats ? relativePath(path, root) : '',
      );
      problems.push(nothingFound(pattern, stats !== undefined, testFilesIn !== undefined, near));
    }
    for (const { path, realPath } of found) {
      if (!byRealPath.has(realPath) || path === realPath) byRealPath.set(realPath, relativePath(path, root));
    }
  }
  return { files: [...byRealPath.values()].sort(), problems };
}

function nothingFound(pattern: string, isFolder: boolean, hasCompat: boolean, near: string | undefined): string {
  const guess = near ? `; did you mean \`${near}\`?` : '';
  if (!isFolder)
    return `no file matches \`${pattern}\`${guess || '; check the path, or use --filter to choose tests by name'}`;
  const where = pattern === '.' ? '' : ` in \`${pattern}\``;
  if (hasCompat)
    return `no test files found${where}; the config for --compat matches none there, so name the files or give a glob${guess}`;
  return `no test files found${where}; their names match ${TEST_FILE_GLOB}, outside node_modules, dist and what git ignores${guess}`;
}

type Found = Pick<Walked, 'path' | 'realPath'>;

function search(
  start: string,
  ignored: IgnoreFilters,
  wanted: (file: string) => boolean,
  problems: string[],
  includeSources = false,
): Found[] {
  const { root } = ignored;
  const isCandidate = ({ name, path, kind }: WalkEntry): boolean => {
    if (kind === 'folder')
      return (
        !isSkippedFolder(name) ||
        (includeSources && dirname(path) !== root && name !== 'node_modules' && name !== '.git')
      );
    const isBuilt = includeSources && !/\.[cm]?tsx?$/.test(path);
    return (
      name[0] !== '.' &&
      wanted(path) &&
      !(isBuilt && relativePath(dirname(path), start).split('/').some(isSkippedFolder))
    );
  };
  const filterOf = (ignoring: IgnoreFilter): WalkFilter => ({
    accepts: (entry) => isCandidate(entry) && !ignoring.ignores(entry.path, entry.kind === 'folder' && !entry.isLink),
    within: (...args) => filterOf(ignoring.within(...args)),
    onUnreadable: (folder, thrown) =>
      problems.push(
        `cannot look for tests in \`${relativePath(folder, root)}\` (${describeThrown(thrown)}); make it readable, or list it in .gitignore`,
      ),
  });
  return walk(start, filterOf(ignored.at(start))).filter(({ kind, path }) => {
    if (kind === 'missing')
      problems.push(`\`${relativePath(path, root)}\` is a link that leads nowhere; correct it, or remove it`);
    return kind === 'file';
  });
}
