import { rmSync } from 'node:fs';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { readIfPresent, writeAtomically } from '../platform/files.js';
import { relativePath } from '../source/location.js';
import { groupBy } from '../values/group-by.js';
import { describeThrown } from '../values/show.js';
import { formatSnapshots, readSnapshots, type SnapshotKey, type Snapshots, setSnapshot } from './file.js';
import { editedSource, type InlineEdit } from './inline.js';
import type { SnapshotRecord } from './log.js';

export interface SnapshotCounts {
  written: number;
  updated: number;
  removed: number;
  /** Snapshots that no test uses any more. `-u` removes them. */
  obsolete: number;
}

/** The one place where snapshot files and inline snapshots are written. */
export class SnapshotWriter {
  readonly counts: SnapshotCounts = { written: 0, updated: 0, removed: 0, obsolete: 0 };
  private readonly changes = new Map<string, Snapshots>();
  private readonly edits = new Map<string, InlineEdit>();

  constructor(private readonly report: (error: TestError) => void) {}

  take({ title, used, edits }: SnapshotRecord): void {
    for (const { path, key, text } of used) {
      if (text === undefined) continue;
      if (!this.changes.has(path)) this.changes.set(path, new Map());
      setSnapshot(this.changes.get(path) as Snapshots, title, key, text);
    }
    for (const edit of edits) {
      const earlier = this.edits.get(edit.place) ?? edit;
      const agrees = earlier.replacement === edit.replacement;
      if (!agrees)
        this.fail(
          edit.path,
          new Error(`the inline snapshot at ${edit.place} is reached with different values; use matchesSnapshot()`),
        );
      this.edits.set(edit.place, agrees ? earlier : { ...earlier, change: 'kept' });
    }
  }

  /** Updates one snapshot file. Obsolete entries are counted, or deleted if `remove` is set. */
  writeFile(
    path: string,
    isObsolete: (title: string, key: SnapshotKey) => boolean = () => false,
    remove = false,
  ): void {
    const changes = this.changes.get(path) ?? new Map<string, Map<SnapshotKey, string>>();
    this.changes.delete(path);
    const counts: SnapshotCounts = { written: 0, updated: 0, removed: 0, obsolete: 0 };
    try {
      const snapshots = readSnapshots(path);
      for (const [title, texts] of snapshots) {
        for (const key of [...texts.keys()].filter((key) => isObsolete(title, key))) {
          counts[remove ? 'removed' : 'obsolete']++;
          if (remove) texts.delete(key);
        }
      }
      for (const [title, texts] of changes) {
        for (const [key, text] of texts) {
          counts[snapshots.get(title)?.has(key) ? 'updated' : 'written']++;
          setSnapshot(snapshots, title, key, text);
        }
      }
      if (changes.size + counts.removed > 0) save(path, snapshots);
      for (const key of Object.keys(counts) as (keyof SnapshotCounts)[]) this.counts[key] += counts[key];
    } catch (thrown) {
      // With nothing to write, stay silent: an unreadable file has already failed any test that uses it.
      if (changes.size + counts.removed > 0) this.fail(path, thrown);
    }
  }

  /** Writes the remaining snapshot files. Returns a function that edits the sources, since that shifts their lines. */
  finish(): () => void {
    for (const path of [...this.changes.keys()]) this.writeFile(path);
    const changed = [...this.edits.values()].filter(({ change }) => change !== 'kept');
    this.edits.clear();
    const byPath = groupBy(changed, ({ path }) => path);
    const writable = [...byPath].filter(([path, edits]) => this.tried(path, () => editedSource(path, edits)));
    for (const { change } of writable.flatMap(([, edits]) => edits)) if (change !== 'kept') this.counts[change]++;
    return () => {
      for (const [path, edits] of writable) this.tried(path, () => writeAtomically(path, editedSource(path, edits)));
    };
  }

  private tried(path: string, action: () => unknown): boolean {
    try {
      action();
      return true;
    } catch (thrown) {
      this.fail(path, thrown);
      return false;
    }
  }

  private fail(path: string, thrown: unknown): void {
    const message = `cannot write snapshots to ${relativePath(path)}: ${describeThrown(thrown)}`;
    this.report(new TestError(ErrorKind.Custom, message, { unlocated: true }));
  }
}

function save(path: string, snapshots: Snapshots): void {
  if ([...snapshots.values()].every(({ size }) => size === 0)) return rmSync(path, { force: true });
  const content = formatSnapshots(snapshots);
  writeAtomically(path, readIfPresent(path)?.includes('\r\n') ? content.replaceAll('\n', '\r\n') : content);
}
