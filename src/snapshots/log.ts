// The snapshots that a run has stored, and those that one attempt has taken.
import { readSnapshots, type SnapshotKey, type Snapshots, snapshotPathOf } from './file.js';
import type { InlineEdit } from './inline.js';

/** What may be written: nothing, snapshots that are missing, or also those that differ. */
export type SnapshotMode = 'none' | 'new' | 'all';

/** What a test that passed has to say about its snapshots. */
export interface SnapshotRecord {
  readonly title: string;
  /** Those in files. `text` is there if it is to be written. */
  readonly used: { path: string; key: SnapshotKey; text?: string }[];
  readonly edits: InlineEdit[];
}

/** The snapshots of one run, as its tests see them. Nothing is written here: the records go to a writer. */
export class SnapshotStore {
  /** The text that each inline snapshot has been found to hold, or is to hold, by its place. */
  readonly inlineTexts = new Map<string, string>();
  private readonly files = new Map<string, Snapshots>();

  constructor(
    readonly mode: SnapshotMode,
    readonly take: (record: SnapshotRecord) => void,
  ) {}

  read(path: string): Snapshots {
    if (!this.files.has(path)) this.files.set(path, readSnapshots(path));
    return this.files.get(path) as Snapshots;
  }
}

declare module '../context/async-context.js' {
  interface Services {
    /** The host writes them. */
    readonly snapshots: SnapshotStore;
  }
}

/** The snapshots of one attempt at one test. */
export class SnapshotLog {
  readonly record: SnapshotRecord;
  /** As `SnapshotStore.inlineTexts`, until the test has passed. */
  inlineTexts = new Map<string, string>();
  /** Its test is over, so nothing more is written. */
  isCommitted = false;
  private unnamed = 0;

  /** @param testFile Absent where the command did not find the test. */
  constructor(
    readonly store: SnapshotStore,
    readonly mode: SnapshotMode,
    title: string,
    private readonly testFile?: string,
  ) {
    this.record = { title, used: [], edits: [] };
  }

  /** Takes the test's next snapshot, or the one of that name, and gives what it must equal if there is anything. */
  use(
    name: string | undefined,
    caller: () => string,
  ): { entry: SnapshotRecord['used'][number]; stored?: string; isSettled: boolean } {
    const path = snapshotPathOf(this.testFile ?? caller(), this.testFile !== undefined);
    const key = name === undefined ? String(++this.unnamed) : JSON.stringify(name);
    const earlier =
      name === undefined ? undefined : this.record.used.find((entry) => entry.key === key && entry.path === path);
    const entry = earlier ?? { path, key };
    if (!earlier) this.record.used.push(entry);
    return {
      entry,
      stored: entry.text ?? this.store.read(path).get(this.record.title)?.get(key),
      isSettled: earlier !== undefined,
    };
  }

  /** Gives the way back to this point, for code that is tried again and must meet the same snapshots. */
  mark(): () => void {
    const { unnamed, record } = this;
    const [used, edits, inlineTexts] = [record.used.length, record.edits.length, [...this.inlineTexts]];
    return () => {
      this.unnamed = unnamed;
      record.used.splice(used);
      record.edits.splice(edits);
      this.inlineTexts = new Map(inlineTexts);
    };
  }

  /** Call only if the test passed: what a failing test has seen is not to be trusted. */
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
