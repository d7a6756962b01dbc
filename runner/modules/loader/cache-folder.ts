// Where the loader keeps its files, and how its options reach a worker.
import { join, resolve } from 'node:path';
import { findUp } from '../../../src/platform/files.js';

/** Passes the loader's options to a worker, and on to the processes and threads that its tests start. */
export const LOADER_VARIABLE = 'DECOTEST_LOADER';

/** The folder for caches and other state that is safe to delete. */
export function stateFolder(root: string): string {
  const chosen = process.env.DECOTEST_CACHE_DIR;
  return chosen
    ? resolve(root, chosen)
    : join(findUp(root, 'node_modules') ?? join(root, 'node_modules'), '.cache', 'decotest');
}

export function cacheFolderOf(root: string): string {
  return join(stateFolder(root), 'compiled');
}
