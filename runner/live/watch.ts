import type { Stats } from 'node:fs';
import { basename, dirname, resolve, sep } from 'node:path';
import { statOf } from '../../src/platform/files.js';
import { relativePath } from '../../src/source/location.js';
import { describeThrown, plural } from '../../src/values/show.js';
import { parseChoice } from '../dispatch/report-run.js';
import { oneLine } from '../reporters/text.js';
import { affectedFiles, affectsAll, graphOf, realPathOf } from '../selection/affected.js';
import { findFiles } from '../selection/choose.js';
import { isSkippedFolder } from '../selection/discovery.js';
import { isIgnored, rulesAbove, withRulesOf } from '../selection/git-ignore.js';
import type { ImportGraph } from '../selection/import-graph.js';
import { DEFAULT_DIRECTORY, wantedCoverage } from '../settings/coverage.js';
import type { Resolved } from '../settings/options.js';
import { listOf } from '../settings/options.js';
import type { LiveSession, Request } from './session.js';

/** An editor's save is often several events, and a checkout many. */
const QUIET_MS = 15;
/** For this long after an event, chokidar tells of no other for the same file. */
const THROTTLED_MS = 80;

function stampOf(path: string): string {
  const stats = statOf(path);
  return `${stats?.ino} ${stats?.size} ${stats?.mtimeMs} ${stats?.ctimeMs}`;
}

/** What a run writes must not start the next. */
function isOwnOutput(path: string, { root, reporters, coverage }: Resolved): boolean {
  const directory = (typeof coverage === 'object' && coverage.directory) || DEFAULT_DIRECTORY;
  if (wantedCoverage(coverage) && path.startsWith(resolve(root, directory) + sep)) return true;
  return listOf(reporters).some((choice) => {
    const { file } = parseChoice(choice);
    return file !== undefined && resolve(root, file) === path;
  });
}

/** Reruns the test files that import what changes. Gives the function that stops it. */
export async function watchFiles(session: LiveSession): Promise<() => Promise<void>> {
  const { watch } = await import('chokidar');
  const { root } = session.options;
  const rules = withRulesOf(root, rulesAbove(root, root));
  /** Imported files are watched also where a search for tests would not go. */
  const imported = new Set<string>();
  const isInRoot = (path: string): boolean => path.startsWith(root + sep);
  const isUnwatched = (path: string, stats?: Stats): boolean => {
    if (path === root || imported.has(path) || !stats) return false;
    if (!isInRoot(path)) return true;
    const folders = relativePath(stats.isDirectory() ? path : dirname(path), root).split('/');
    return folders.some(isSkippedFolder) || isIgnored(path, stats.isDirectory(), rules);
  };
  const takeIn = (graph: ImportGraph): string[] => {
    const fresh = graph.files.filter((file) => !imported.has(file));
    const hidden = fresh.filter((file) => isUnwatched(file, { isDirectory: () => false } as Stats));
    for (const file of fresh) imported.add(file);
    return hidden;
  };

  let { files } = findFiles(session.options);
  let graph = graphOf(files, session.options);
  /** Files have come or gone, so the two above are out of date. */
  let isStale = false;
  const outside = takeIn(graph);
  const watcher = watch([root, ...outside], {
    ignored: isUnwatched,
    ignoreInitial: true,
    ignorePermissionErrors: true,
  });
  const changed = new Set<string>();
  const keepsSettings = (): boolean =>
    !isStale &&
    ![...changed].some((path) => basename(path) === '.gitignore') &&
    !affectsAll([...changed], session.options, graph);
  const decide = (): Request | undefined => {
    const paths = [...changed];
    if (keepsSettings()) graph.refresh(paths.map(realPathOf));
    else {
      ({ files } = findFiles(session.options));
      graph = graphOf(files, session.options);
    }
    isStale = false;
    changed.clear();
    watcher.add(takeIn(graph));
    const affected = affectedFiles(files, paths, session.options, graph);
    session.forgetAllBut(files);
    if (affected.length === 0) return undefined;
    const names =
      paths.length > 3 ? plural(paths.length, 'file') : paths.map((path) => relativePath(path, root)).join(', ');
    process.stderr.write(`\nchanged: ${oneLine(names)}\n`);
    return { only: new Map(affected.map((file) => [file, 'all'])), changed: paths };
  };

  const stamps = new Map<string, string>();
  let timer: NodeJS.Timeout | undefined;
  const decision = Object.assign(decide, { keepsSettings });
  const note = (path: string): void => {
    const stamp = stampOf(path);
    // One save may be told of twice, the second time after the run that it has started.
    if (stamps.get(path) === stamp) return;
    stamps.set(path, stamp);
    changed.add(path);
    clearTimeout(timer);
    timer = setTimeout(() => session.request(decision), QUIET_MS);
    setTimeout(() => stampOf(path) !== stamp && note(path), THROTTLED_MS).unref();
  };
  watcher.on('all', (event, path) => {
    // decotest's own drafts of files come and go at once.
    if (event.endsWith('Dir') || /\.\d+-\w+\.tmp$/.test(basename(path))) return;
    if (isOwnOutput(resolve(path), session.options)) return;
    isStale ||= event !== 'change';
    note(resolve(path));
  });
  watcher.on('error', (thrown) =>
    process.stderr.write(`decotest: some changes will go unseen: ${describeThrown(thrown)}\n`),
  );
  await new Promise<void>((ready) => watcher.once('ready', ready));
  return () => {
    clearTimeout(timer);
    return watcher.close();
  };
}
