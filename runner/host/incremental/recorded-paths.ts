// What the record adds to the import graph, for `--watch` and `--changed`.

import { resolve } from 'node:path';
import { foldersUpFrom } from '../../../src/platform/files.js';
import { isDependency } from '../../../src/source/location.js';
import { globMatcher } from '../../modules/inputs/globs.js';
import { splitKey } from '../../modules/inputs/inputs.js';
import { type Input, loadRecord, mapPath } from './record.js';

/** The files that tests have read or loaded. A watcher must see them even where git ignores them. */
export function recordedFiles(root: string): string[] {
  const groups = new Set(loadRecord(root).entries.flatMap(({ inputs }) => inputs));
  const paths = [...groups]
    .flat()
    .flatMap(([key, state]) => (state !== 'none' && /^(?:file|code):([^\0]*)/.exec(key)?.[1]) || []);
  return [...new Set(paths)].filter((path) => !isDependency(path)).map((path) => resolve(root, path));
}

/** The labels of the test files that read or loaded one of these paths, or looked for it, when they were recorded. */
export function recordedDependents(root: string, changed: readonly string[]): Set<string> {
  const paths = new Set(changed);
  const ancestors = new Set(changed.flatMap((path) => [...foldersUpFrom(path)]));
  const isTouched = ([key, state]: Input): boolean => {
    const [kind, subject] = splitKey(mapPath(key, (path) => resolve(root, path)));
    const [path = ''] = subject.split('\0');
    if (kind === 'glob') return changed.some(globMatcher(subject));
    // A file in a new folder makes that folder too.
    return (kind === 'entries' || state === 'none' ? ancestors : paths).has(path);
  };
  const known = new Map<Input, boolean>();
  const isKnownTouched = (input: Input): boolean =>
    known.get(input) ?? (known.set(input, isTouched(input)).get(input) as boolean);
  const { entries } = loadRecord(root);
  return new Set(
    entries.flatMap(({ label, inputs }) => (inputs.some((group) => group.some(isKnownTouched)) ? label : [])),
  );
}
