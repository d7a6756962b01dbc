// The snapshots of one test file, through jest-snapshot. That library is large, so it is loaded on first use.

import { basename, dirname, join } from 'node:path';
import { readIfPresent } from '../../../src/platform/files.js';
import { isOwnSnapshotFile } from '../../../src/snapshots/file.js';
import type { SnapshotMode } from '../../../src/snapshots/log.js';
import type { SnapshotCounts } from '../../../src/snapshots/writer.js';
import { relativePath } from '../../../src/source/location.js';
import { acceptShownSnapshots } from '../shared/accept-snapshots.js';
import { misuse } from '../shared/calls.js';
import type { Callback } from '../shared/declarations.js';
import { writeSnapshots } from '../shared/write-snapshots.js';
import type { Libraries } from './libraries.js';

interface State {
  readonly added: number;
  readonly updated: number;
  _counters: Map<string, number>;
  readonly _uncheckedKeys: Set<string>;
  getUncheckedCount(): number;
  removeUncheckedKeys(): void;
  save(): unknown;
}

export type SnapshotLibrary = Record<string, Callback> & {
  SnapshotState: new (path: string, options: object) => State;
};

export const SNAPSHOT_MATCHERS: readonly string[] = ['toMatch', 'toThrowErrorMatching'].flatMap((stem) => [
  `${stem}Snapshot`,
  `${stem}InlineSnapshot`,
]);

/** Patches `writeFileSync` during `action`. Depending on its version, jest-snapshot reads it on load or on write. */
function writingAtomically<T>(libraries: Libraries, action: () => T): T {
  const fs = libraries.dependencyOf<{ writeFileSync: unknown }>('jest-snapshot', 'graceful-fs');
  const { writeFileSync } = fs;
  fs.writeFileSync = writeSnapshots;
  try {
    return action();
  } finally {
    fs.writeFileSync = writeFileSync;
  }
}

export function snapshotLibrary(libraries: Libraries): SnapshotLibrary {
  return writingAtomically(libraries, () => libraries.get<SnapshotLibrary>('jest-snapshot'));
}

export function usualSnapshotPath(path: string): string {
  return join(dirname(path), '__snapshots__', `${basename(path)}.snap`);
}

export class JestSnapshots {
  private loaded: State | undefined;
  private counters = new Map<string, number>();
  /** The snapshot state for `expect`: a proxy that loads the real state on first use. */
  readonly state: object = new Proxy(
    {},
    {
      get: (_none, key) => {
        const value = Reflect.get(this.real, key);
        return typeof value === 'function' ? value.bind(this.real) : value;
      },
      set: (_none, key, value) => Reflect.set(this.real, key, value),
    },
  );

  constructor(
    private readonly libraries: Libraries,
    private readonly path: string,
    private readonly mode: SnapshotMode,
    private readonly options: object,
  ) {}

  private get real(): State {
    if (!this.loaded && isOwnSnapshotFile(readIfPresent(this.path) ?? ''))
      throw misuse(
        `${relativePath(this.path)} has decotest's snapshots; write the tests that use Jest's in a file of their own`,
      );
    const options = { ...this.options, expand: false, prettierPath: null, updateSnapshot: this.mode };
    this.loaded ??= new (snapshotLibrary(this.libraries).SnapshotState)(this.path, options);
    acceptShownSnapshots(this.loaded);
    return this.loaded;
  }

  /** Resets the snapshot counters on a retry, so that it compares with the same snapshots as the first attempt. */
  beginAttempt(isRetry: boolean): void {
    if (!isRetry) this.counters = new Map(this.loaded?._counters);
    else if (this.loaded) this.loaded._counters = new Map(this.counters);
  }

  /** @param notPassed The failed and skipped tests, whose unused snapshots do not count as obsolete. */
  save(notPassed: readonly string[]): SnapshotCounts | undefined {
    if (!this.loaded && !readIfPresent(this.path)?.startsWith('// Jest')) return undefined;
    const { real } = this;
    // A snapshot with a hint has a longer name than its test.
    const names = new Set(notPassed);
    // `markSnapshotsAsCheckedForTest` walks all keys for each test, which is too slow for a large file.
    for (const key of real._uncheckedKeys) {
      const name = key.replace(/ \d+$/, '');
      const owners = [name, ...Array.from(name.matchAll(/: /g), ({ index }) => name.slice(0, index))];
      if (owners.some((owner) => names.has(owner))) real._uncheckedKeys.delete(key);
    }
    const unchecked = real.getUncheckedCount();
    real.removeUncheckedKeys();
    writingAtomically(this.libraries, () => real.save());
    const [removed, obsolete] = this.mode === 'all' ? [unchecked, 0] : [0, unchecked];
    return { written: real.added, updated: real.updated, removed, obsolete };
  }
}
