import { resolve } from 'node:path';
import { DEFAULT_TIMEOUT_MS, isCi, snapshotMode } from '../config/defaults.js';
import { loaderOptionsOf } from '../config/loader-options.js';
import type { ResolvedOptions } from '../config/options.js';
import { listOf } from '../config/options.js';
import type { Tsconfigs } from '../modules/resolver/tsconfig.js';
import type { WorkerOptions } from '../protocol/messages.js';
import { parseChoice } from '../reporting/dispatch/report-run.js';
import type { LaunchOptions } from './pool/workers.js';

/** The part of the options that the workers act on, as plain data. */
export function workerOptions(
  options: ResolvedOptions,
  files: readonly string[],
  tsconfigs: Tsconfigs,
): Omit<WorkerOptions, 'timeout' | 'seed' | 'temporaryRoot'> {
  try {
    // Read here, while the workers boot, so that they need not.
    for (const file of files) tsconfigs.forFile(resolve(options.root, file));
  } catch {
    // The worker that loads a file with a broken tsconfig reports it.
  }
  const { retries, bail, shuffle, configFile, passWithNoTests, list, strict, isolate, environment } = options;
  return {
    retries,
    bail,
    shuffle,
    configFile,
    passWithNoTests,
    list,
    strict,
    isolate,
    environment,
    fixtureGraphs: options.ui || listOf(options.reporters).some((choice) => parseChoice(choice).name === 'html'),
    hasOneFile: files.length === 1,
    allow: listOf(options.allow),
    filters: listOf(options.filter).map(String),
    tags: listOf(options.tag),
    snapshotMode: snapshotMode(options.updateSnapshots),
    fixtures: listOf(options.fixtures),
    forbidOnly: isCi() && !options.allowOnly,
    imports: listOf(options.import),
    tsconfigs: tsconfigs.known,
  };
}

export function launchOptions(options: ResolvedOptions): LaunchOptions {
  return {
    loader: loaderOptionsOf(options),
    timeout: options.inspectBrk ? 0 : (options.timeout ?? DEFAULT_TIMEOUT_MS),
    nodeOptions: listOf(options.nodeOptions),
  };
}
