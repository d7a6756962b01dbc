import { createRequire } from 'node:module';
import { join } from 'node:path';
import { findUp, readIfPresent } from '../../../src/platform/files.js';
import { ownFolder } from '../../../src/platform/installation.js';
import type { CompilerOptions } from '../compiler/compiler.js';
import type { PluginSpec } from '../plugins/index.js';
import { readManifest } from '../resolver/format.js';
import { cacheFolderOf } from './cache-folder.js';

export interface LoaderOptions extends CompilerOptions {
  /** The project's folder. */
  readonly root: string;
  readonly plugins?: readonly PluginSpec[];

  /** Disables cached bytecode, because V8 collects block coverage only in freshly compiled code. */
  readonly coverage?: boolean;
}

export function ownVersion(): string {
  return String(readManifest(join(ownFolder, '..', 'package.json')).version);
}

export function loaderOptions(root: string, cache = true): LoaderOptions {
  const versionOf = (name: string): unknown => {
    const manifest =
      findUp(ownFolder, `node_modules/${name}/package.json`) ??
      createRequire(import.meta.url).resolve(`${name}/package.json`);
    return readManifest(manifest).version;
  };
  const versions = [ownVersion(), readIfPresent(join(ownFolder, 'build-id')), versionOf('esbuild')].join();
  return { root, versions, cacheFolder: cache ? cacheFolderOf(root) : undefined };
}
