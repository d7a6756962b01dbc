import { createRequire } from 'node:module';
import { join } from 'node:path';
import { findUp, readIfPresent } from '../../src/platform/files.js';
import { ownFolder } from '../../src/platform/installation.js';
import { readManifest } from './format.js';
import { cacheFolderOf } from './places.js';

export interface LoaderSettings {
  readonly root: string;
  /** Undefined with `--no-cache`. */
  readonly cacheFolder?: string;
  /** The versions of decotest and its compilers; output that others made is stale. */
  readonly versions: string;
  /** A debugger reads source maps only from the code itself. */
  readonly inlineMaps?: boolean;
}

export function ownVersion(): string {
  return String(readManifest(join(ownFolder, '..', 'package.json')).version);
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
  return { root, versions, cacheFolder: cache ? cacheFolderOf(root) : undefined };
}
