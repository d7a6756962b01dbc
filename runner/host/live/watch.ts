import { basename, resolve, sep } from 'node:path';
import { relativePath } from '../../../src/source/location.js';
import { plural } from '../../../src/values/show.js';
import { DEFAULT_DIRECTORY, wantedCoverage } from '../../config/coverage.js';
import { listOf } from '../../config/options.js';
import type { ResolvedOptions, Unit } from '../../config/project.js';
import { parseChoice } from '../../reporting/dispatch/report-run.js';
import { oneLine } from '../../reporting/reporters/text.js';
import { Dependencies } from '../selection/affected.js';

import { FileChanges } from './file-changes.js';
import type { LiveSession, RunRequest } from './session.js';

export const SOURCE = /\.([cm]?[jt]sx?|vue|svelte)$/;

/** Whether the run itself writes this path. Such a write must not trigger another run. */
function isOwnOutput(path: string, { root, reporters, coverage }: ResolvedOptions): boolean {
  const directory = (typeof coverage === 'object' && coverage.directory) || DEFAULT_DIRECTORY;
  if (wantedCoverage(coverage) && path.startsWith(resolve(root, directory) + sep)) return true;
  return listOf(reporters).some((choice) => {
    const { file } = parseChoice(choice);
    return file !== undefined && resolve(root, file) === path;
  });
}

/** Decides what to run when these paths have changed, and may have affected these files. */
export type OnChange = (affected: readonly Unit[], paths: readonly string[]) => RunRequest | undefined;

export function rerunAffected({ options: { root }, results }: LiveSession): OnChange {
  return (affected, paths) => {
    if (affected.length === 0) return undefined;
    const names =
      paths.length > 3 ? plural(paths.length, 'file') : paths.map((path) => relativePath(path, root)).join(', ');
    return {
      only: new Map([...affected.map(({ label }) => label), ...results.unfinished].map((label) => [label, 'all'])),
      hooks: { changed: paths },
      cause: `changed: ${oneLine(names)}`,
    };
  };
}

/** Returns a function that stops watching. */
export async function watchFiles(session: LiveSession, onChange: OnChange): Promise<() => Promise<void>> {
  const { root } = session.options;
  let graph = new Dependencies(session.findFiles());
  const changes = new FileChanges(
    root,
    () => session.request(queuedRun),
    (path) => !isOwnOutput(path, session.options),
  );
  const isFileListUnchanged = (): boolean =>
    !changes.hasAddedOrDeleted &&
    !changes.paths.some((path) => basename(path) === '.gitignore') &&
    !graph.affectsConfig(changes.paths);
  /** The changes for the next run, taken before the config loads. Changes made while it loads wait for a later run. */
  let batch: { paths: string[]; isIncremental: boolean } | undefined;
  const isConfigUnchanged = (): boolean => {
    batch = { paths: [...(batch?.paths ?? []), ...changes.paths], isIncremental: !batch && isFileListUnchanged() };
    changes.forget();
    return batch.isIncremental;
  };
  const decide = (): RunRequest | undefined => {
    const paths = [...new Set(batch?.paths)];
    if (batch?.isIncremental) graph.refresh(paths);
    else graph = new Dependencies(session.findFiles());
    batch = undefined;
    changes.include(graph.files);
    const affected = graph.affectedBy(paths);
    // Coverage counts the sources that no test loads too.
    if (affected.length > 0 || paths.some((path) => SOURCE.test(path)))
      session.outdate(affected.map(({ label }) => label));
    return onChange(affected, paths);
  };
  const queuedRun = Object.assign(decide, { isConfigUnchanged });
  await changes.start(graph.files);
  return () => changes.close();
}
