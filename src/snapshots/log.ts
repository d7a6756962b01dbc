// The stored snapshots of a run, and the snapshots that one test attempt has taken.
import { recording } from '../platform/recording.js';
import { readSnapshots, type SnapshotKey, type Snapshots, snapshotPathOf } from './file.js';
import type { InlineEdit } from './inline.js';

/** Which snapshots may be written: none, only missing ones, or also those that differ. */
export type SnapshotMode = 'none' | 'new' | 'all';

/** The snapshots that a passing test used or changed. */
export interface SnapshotRecord {
  readonly title: string;
  /** The file snapshots that the test used. `text` is set for those to be written. */
  readonly used: { path: string; key: SnapshotKey; text?: string }[];
  readonly edits: InlineEdit[];
}

/** Read access to a run's snapshots. It writes nothing itself: `take` passes the records to a writer. */
export class SnapshotStore {
  /** The current or pending text of each inline snapshot, by location. */
  readonly inlineTexts = new Map<string, string>();
  private readonly files = new Map<string, Snapshots>();

  constructor(
    readonly mode: SnapshotMode,
    readonly take: (record: SnapshotRecord) => void,
  ) {}

  read(path: string): Snapshots {
    recording.listener?.file(path);
    if (!this.files.has(path)) this.files.set(path, readSnapshots(path));
    return this.files.get(path) as Snapshots;
  }
}

declare module '../context/async-context.js' {
  interface Services {
    /** The worker's snapshot store. Only the host writes the files. */
    readonly snapshots: SnapshotStore;
  }
}

/** The snapshots of one attempt at one test. */
export class SnapshotLog {
  readonly record: SnapshotRecord;
  /** This attempt's inline snapshots, which move to `SnapshotStore.inlineTexts` if the test passes. */
  readonly inlineTexts = new Map<string, string>();
  /** True once the test has ended, after which nothing more is written. */
  isCommitted = false;
  private unnamed = 0;
  private readonly usedByKey = new Map<string, SnapshotRecord['used'][number]>();

  /** @param testFile Undefined if the test was not collected by the CLI. */
  constructor(
    readonly store: SnapshotStore,
    readonly mode: SnapshotMode,
    title: string,
    private readonly testFile?: string,
  ) {
    this.record = { title, used: [], edits: [] };
  }

  /** Claims the test's next snapshot, or the named one, and returns its stored text if there is any. */
  use(
    name: string | undefined,
    caller: () => string,
  ): { entry: SnapshotRecord['used'][number]; stored?: string; isSettled: boolean } {
    const path = snapshotPathOf(this.testFile ?? caller(), this.testFile !== undefined);
    const key = name === undefined ? String(++this.unnamed) : JSON.stringify(name);
    const earlier = this.usedByKey.get(`${path}\0${key}`);
    const entry = earlier ?? { path, key };
    if (!earlier) this.record.used.push(entry);
    this.usedByKey.set(`${path}\0${key}`, entry);
    return {
      entry,
      stored: entry.text ?? this.store.read(path).get(this.record.title)?.get(key),
      isSettled: earlier !== undefined,
    };
  }

  /** Returns a function that rewinds to this point, so that retried code compares with the same snapshots. */
  mark(): () => void {
    const { unnamed, record } = this;
    const [used, edits] = [record.used.length, record.edits.length];
    return () => {
      this.unnamed = unnamed;
      for (const { path, key } of record.used.splice(used)) this.usedByKey.delete(`${path}\0${key}`);
      for (const edit of record.edits.splice(edits)) this.inlineTexts.delete(edit.place);
    };
  }

  /** Saves this attempt's snapshots. Call it only if the test passed, since a failing test's values may be wrong. */
  commit(): void {
    for (const [place, text] of this.inlineTexts) this.store.inlineTexts.set(place, text);
    if (this.record.used.length + this.record.edits.length > 0) this.store.take(this.record);
  }
}

declare module '../context/running-test.js' {
  interface RunningTest {
    snapshots(): SnapshotLog;
  }
}
