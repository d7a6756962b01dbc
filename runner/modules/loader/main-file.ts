// The file that a forked process or a thread was started with.

import { realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { isOwnFile } from '../../../src/platform/installation.js';
import { requireUnmocked } from '../../../src/platform/node-internals.js';
import { rethrow } from '../../../src/values/maybe-promise.js';
import { isHandled } from '../resolver/format.js';
import type { ModuleRunner } from './module-runner.js';

/** Returns undefined if the entry is not one of the project's scripts. */
export function mainFileOf({ loader }: ModuleRunner, entry: string | undefined): string | undefined {
  if (!entry || /^\w{2,}:/.test(entry) || isOwnFile(entry)) return undefined;
  const path = resolve(entry);
  const file = isFile(path)
    ? realpathSync.native(path)
    : loader.resolver.find(path, join(loader.options.root, 'package.json'));
  return file && isHandled(file) ? file : undefined;
}

export function runMainFile(runner: ModuleRunner, entry: string | undefined): void {
  const file = mainFileOf(runner, entry) as string;
  if (runner.executables.get(file).info.format === 'commonjs') {
    requireUnmocked(file, true);
    return;
  }
  const loading = runner.importFile(file);
  if (loading instanceof Promise) loading.catch((thrown) => process.nextTick(rethrow, thrown));
}
