// File access for Vitest's snapshot library. It writes atomically, and never touches decotest's own snapshot files.
import { mkdirSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { readIfPresent } from '../../../src/platform/files.js';
import { isOwnSnapshotFile } from '../../../src/snapshots/file.js';
import { relativePath } from '../../../src/source/location.js';
import { misuse } from '../shared/calls.js';
import { writeSnapshots } from '../shared/write-snapshots.js';

export const snapshotEnvironment: object = {
  getVersion: () => '1',
  getHeader: () => '// Vitest Snapshot v1, https://vitest.dev/guide/snapshot.html',
  resolvePath: async (path: string) => join(dirname(path), '__snapshots__', `${basename(path)}.snap`),
  resolveRawPath: async (path: string, raw: string) => resolve(dirname(path), raw),
  prepareDirectory: async (folder: string) => void mkdirSync(folder, { recursive: true }),
  removeSnapshotFile: async (path: string) => rmSync(path, { force: true }),
  async readSnapshotFile(path: string): Promise<string | null> {
    const content = readIfPresent(path);
    return content === undefined || isOwnSnapshotFile(content) ? null : content;
  },
  async saveSnapshotFile(path: string, content: string): Promise<void> {
    if (isOwnSnapshotFile(readIfPresent(path) ?? ''))
      throw misuse(
        `${relativePath(path)} has decotest's snapshots; write the tests that use Vitest's in a file of their own`,
      );
    writeSnapshots(path, content);
  },
};
