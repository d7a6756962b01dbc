// The runs that `--watch`, the UI and the editor can ask of a session.

import { resolve } from 'node:path';
import { statOf } from '../../../src/platform/files.js';
import type { FileResults, SuiteResults } from '../../events/suite-results.js';
import type { Target } from '../../protocol/editor.js';
import type { FilePart } from '../../protocol/messages.js';
import type { LiveSession, RunRequest } from './session.js';

/** The failing tests, and the files that a run has left unfinished. */
export function failedTests(session: LiveSession): RunRequest | undefined {
  session.findFiles();
  const { failing, unfinished } = session.results;
  const only = new Map([...failing, ...unfinished.map((label) => [label, 'all'] as const)]);
  return only.size > 0 ? { only } : undefined;
}

/** Runs these files, or parts of them. Returns undefined if they have all been deleted. */
export function someTests(session: LiveSession, targets: readonly Target[]): RunRequest | undefined {
  const { files } = session.results;
  const known = new Set(files.keys());
  session.findFiles();
  const only = new Map<string, FilePart | 'all'>();
  for (const { label, ids, prefixes } of targets)
    if (files.has(label) || !known.has(label)) only.set(label, ids || prefixes ? { ids: ids ?? [], prefixes } : 'all');
  return only.size > 0 ? { only } : undefined;
}

/**
 * Asks for the whole of each file that has changed, or had failed to load, since its other results are no longer current.
 * @param matters Whether those results matter. An editor marks its tests as outdated, but not a file's errors.
 */
export function withChangedFiles(
  { results, options }: LiveSession,
  request: RunRequest | undefined,
  matters: (file: FileResults) => boolean = () => true,
): RunRequest | undefined {
  const hasChanged = ({ isBroken, ref, ranAt = 0 }: FileResults): boolean =>
    isBroken || (statOf(resolve(options.root, ref.file ?? ''))?.mtimeMs ?? 0) > ranAt;
  const parts = Array.from(request?.only ?? [], ([label, part]) => {
    const file = results.files.get(label);
    return [label, file && matters(file) && hasChanged(file) ? 'all' : part] as const;
  });
  return request?.only ? { ...request, only: new Map(parts) } : request;
}

/** Reruns the tests that show a differing snapshot, and accepts only the differences that they show. */
export function snapshotUpdates({ files }: SuiteResults, targets?: readonly Target[]): RunRequest | undefined {
  const only = new Map<string, ReadonlySet<string>>();
  const acceptedSnapshots: string[] = [];
  for (const { label, ids, prefixes } of targets ?? Array.from(files.keys(), (label): Target => ({ label }))) {
    const isWanted = (id: string): boolean =>
      (!ids && !prefixes) || Boolean(ids?.includes(id) || prefixes?.some((prefix) => id.startsWith(prefix)));
    const shown = [...(files.get(label)?.tests ?? [])].flatMap(([id, { outcome }]) =>
      isWanted(id) && outcome?.differingSnapshots ? outcome : [],
    );
    if (shown.length > 0) only.set(label, new Set(shown.map(({ id }) => id)));
    acceptedSnapshots.push(...shown.flatMap(({ differingSnapshots = [] }) => differingSnapshots));
  }
  return only.size > 0 ? { only, hooks: { acceptedSnapshots } } : undefined;
}
