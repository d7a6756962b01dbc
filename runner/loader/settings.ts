import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { findUp, readIfPresent } from '../../src/context/files.js';
import { ownFolder } from '../../src/context/shared.js';
import { readManifest } from './format.js';

export interface LoaderSettings {
  readonly root: string;
  /** Undefined with `--no-cache`. */
  readonly cacheFolder?: string;
  /** The versions of decotest and its compilers; output that others made is stale. */
  readonly versions: string;
  /** A debugger reads source maps only from the code itself. */
  readonly inlineMaps?: boolean;
}

/** Carries the settings to a worker, and on to the processes and threads that its tests start. */
export const LOADER_VARIABLE = 'DECOTEST_LOADER';

export function ownVersion(): string {
  return String(readManifest(join(ownFolder, '..', 'package.json')).version);
}

/** Where decotest keeps what it can do without. */
export function stateFolder(root: string): string {
  const chosen = process.env.DECOTEST_CACHE_DIR;
  return chosen
    ? resolve(root, chosen)
    : join(findUp(root, 'node_modules') ?? join(root, 'node_modules'), '.cache', 'decotest');
}

export function loaderSettings(root: string, cache = true): LoaderSettings {
  const versionOf = (name: string): unknown => {
    const manifest =
      findUp(ownFolder, `node_modules/${name}/package.json`) ??
      createRequire(import.meta.url).resolve(`${name}/package.json`);
    return readManifest(manifest).version;
  };
  const versions = [
    ownVersion(),
    readIfPresent(join(ownFolder, 'build-id')),
    versionOf('esbuild'),
    versionOf('oxc-transform'),
  ].join();
  return { root, versions, cacheFolder: cache ? join(stateFolder(root), 'compiled') : undefined };
}
