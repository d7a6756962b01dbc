// Where the loader keeps its files, and how its options reach a worker.
import { join, resolve } from 'node:path';
import { findUp } from '../../../src/platform/files.js';

/** Passes the loader's options to a worker, and on to the processes and threads that its tests start. */
export const LOADER_VARIABLE = 'DECOTEST_LOADER';

export const SNAPSHOT_FLAG = '--snapshot-blob=';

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

/** Where a form of decotest's or Node's own code is kept that only this version of Node can load. */
export function ownCodePath(cacheFolder: string, name: string): string {
  return join(cacheFolder, '..', 'own-code', `${name}-${process.version}-${process.arch}`);
}
