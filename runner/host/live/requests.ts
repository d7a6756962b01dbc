// The runs that `--watch`, the UI and the editor can ask of a session.

import { resolve } from 'node:path';
import { statOf } from '../../../src/platform/files.js';
import { hasErrors, type SuiteResults } from '../../events/suite-results.js';
import type { Target } from '../../protocol/editor.js';
import type { FilePart } from '../../protocol/messages.js';
import type { LiveSession, RunRequest } from './session.js';

export function failedTests(session: LiveSession): RunRequest | undefined {
  session.findFiles();
  const only = session.results.failing;
  return only.size > 0 ? { only } : undefined;
}

/** Runs these files, or parts of them. Returns undefined if they have all been deleted. */
export function someTests(session: LiveSession, targets: readonly Target[]): RunRequest | undefined {
  const { files } = session.results;
  const known = new Set(files.keys());
  session.findFiles();
  const only = new Map<string, FilePart | 'all'>();
  for (const { label, ids, prefixes } of targets) {
    const file = files.get(label);
    if (!file && known.has(label)) continue;
    // An error outside the tests may have been mended, which only a run of the whole file can tell.
    const mayBeMended =
      file &&
      hasErrors(file) &&
      (file.isBroken ||
        (statOf(resolve(session.options.root, file.ref.file ?? ''))?.mtimeMs ?? 0) >
          (file.ranAt ?? Number.POSITIVE_INFINITY));
    only.set(label, (ids || prefixes) && !mayBeMended ? { ids: ids ?? [], prefixes } : 'all');
  }
  return only.size > 0 ? { only } : undefined;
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
