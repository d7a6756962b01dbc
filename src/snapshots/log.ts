// The stored snapshots of a run, and the snapshots that one test attempt has taken.
import { recording } from '../platform/recording.js';
import { readSnapshots, type SnapshotKey, type Snapshots, snapshotPathOf } from './file.js';
import { digestOf, type InlineEdit } from './inline.js';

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
    /** Set in a live session: the digests of the differing snapshots that the user has seen and accepted. */
    readonly accepted?: ReadonlySet<string>,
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
  /** In a live session: the snapshots that differed. */
  readonly differences: { digest: string; isAccepted: boolean }[] = [];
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

  /** Notes that a snapshot differs, and returns whether the user has accepted exactly this difference. */
  accepts(key: string, stored: string | undefined, text: string): boolean {
    const { accepted } = this.store;
    if (!accepted || this.isCommitted) return false;
    const digest = digestOf(JSON.stringify([this.testFile, this.record.title, key, stored, text]));
    this.differences.push({ digest, isAccepted: accepted.has(digest) });
    return accepted.has(digest);
  }

  /** Whether the attempt has a new value for a stored snapshot, which only `commit` would write. */
  get hasUpdates(): boolean {
    const { used, edits, title } = this.record;
    return (
      edits.some(({ change }) => change === 'updated') ||
      used.some(({ path, key, text }) => text !== undefined && this.store.read(path).get(title)?.has(key))
    );
  }

  /** Returns a function that rewinds to this point, so that retried code compares with the same snapshots. */
  mark(): () => void {
    const { unnamed, record } = this;
    const [used, edits, differences] = [record.used.length, record.edits.length, this.differences.length];
    return () => {
      this.unnamed = unnamed;
      this.differences.splice(differences);
      for (const { path, key } of record.used.splice(used)) this.usedByKey.delete(`${path}\0${key}`);
      for (const edit of record.edits.splice(edits)) this.inlineTexts.delete(edit.place);
    };
  }

  /** Saves this attempt's snapshots. Call it only if nothing else has failed, since a failing test's values may be wrong. */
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
