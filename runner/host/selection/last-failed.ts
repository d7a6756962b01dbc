import { resolve } from 'node:path';
import { statOf } from '../../../src/platform/files.js';
import type { Unit } from '../../config/project.js';
import type { FilePart } from '../../protocol/messages.js';
import type { History } from './test-set.js';

function hasChangedSince({ file, project }: Unit, time: number): boolean {
  const stats = statOf(resolve(project.root, file));
  // Moving a file changes only its ctime.
  return !stats || Math.max(stats.mtimeMs, stats.ctimeMs) >= time;
}

/** Returns the tests of a unit that are not known to have passed, or undefined if there are none. */
export function unsettledIn(unit: Unit, { tests, complete }: History): FilePart | 'all' | undefined {
  const [failed, last] = [tests.get(unit.label), complete?.get(unit.label)];
  if (failed === 'all' || (complete && !last)) return 'all';
  // An edited file is loaded even without a failed test, to see whether a test was added or moved to it.
  const isWanted = failed || (last && hasChangedSince(unit, last.startedAt));
  return isWanted ? { ids: [...(failed ?? [])], idsDigest: last?.idsDigest } : undefined;
}
