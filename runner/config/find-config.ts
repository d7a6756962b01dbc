// Finds decotest's config in a folder.

import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { foldersUpFrom, isFile, statOf } from '../../src/platform/files.js';
import { relativePath } from '../../src/source/location.js';
import { describeThrown } from '../../src/values/show.js';
import { readManifest } from '../modules/resolver/format.js';
import { UsageError } from './usage-error.js';

const CONFIG_FILES: readonly string[] = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'].map(
  (extension) => `decotest.config.${extension}`,
);

export function configInManifest(path: string): unknown {
  try {
    if (!isFile(path)) return undefined;
    // Windows PowerShell's `>` writes UTF-16, which Node cannot read.
    if (readFileSync(path)[0] === 0xff) throw new Error(`${relativePath(path)} is UTF-16; save it as UTF-8`);
    return readManifest(path).decotest;
  } catch (thrown) {
    throw new UsageError(describeThrown(thrown));
  }
}

export function configLabel(file: string, root: string): string {
  return `${basename(file) === 'package.json' ? '"decotest" in ' : ''}${relativePath(file, root)}`;
}

/** The files of a folder that hold a config, which may be its package.json. */
export function configsIn(folder: string): string[] {
  const manifest = join(folder, 'package.json');
  return [
    ...CONFIG_FILES.map((name) => join(folder, name)).filter(isFile),
    ...(configInManifest(manifest) === undefined ? [] : [manifest]),
  ];
}

export function configIn(folder: string, root: string): string | undefined {
  const files = configsIn(folder);
  if (files.length > 1)
    throw new UsageError(
      `there is a config in ${files.map((file) => configLabel(file, root)).join(' and in ')}; keep one of them`,
    );
  return files[0];
}

/** Looks in the folder and above it, as far as the nearest package.json. */
export function nearestConfig(start: string, root: string): string | undefined {
  for (const folder of foldersUpFrom(start)) {
    const file = configIn(folder, root);
    if (file || isFile(join(folder, 'package.json')) || statOf(join(folder, '.git'))) return file;
  }
  return undefined;
}
