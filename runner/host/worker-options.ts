import { resolve } from 'node:path';
import { wantedCoverage } from '../config/coverage.js';
import { DEFAULT_TIMEOUT_MS, isCi, snapshotMode } from '../config/defaults.js';
import type { Resolved } from '../config/options.js';
import { listOf } from '../config/options.js';
import { loaderSettings } from '../modules/loader/settings.js';
import { aliasesOf } from '../modules/resolver/aliases.js';
import type { Projects } from '../modules/resolver/tsconfig.js';
import type { WorkerOptions } from '../protocol/messages.js';
import { parseChoice } from '../reporting/dispatch/report-run.js';
import type { WorkerTerms } from './pool/workers.js';

/** The part of the options that the workers act on, as plain data. */
export function workerOptions(
  options: Resolved,
  files: readonly string[],
  projects: Projects,
): Omit<WorkerOptions, 'timeout' | 'seed' | 'temporaryRoot'> {
  try {
    // Read here, while the workers boot, so that they need not.
    for (const file of files) projects.forFile(resolve(options.root, file));
  } catch {
    // The worker that loads a file with a broken tsconfig reports it.
  }
  const { retries, bail, shuffle, settingsFile, passWithNoTests, list, strict, isolate, environment } = options;
  return {
    retries,
    bail,
    shuffle,
    settingsFile,
    passWithNoTests,
    list,
    strict,
    isolate,
    environment,
    drawsFixtures: options.ui || listOf(options.reporters).some((choice) => parseChoice(choice).name === 'html'),
    hasOneFile: files.length === 1,
    allow: listOf(options.allow),
    filters: listOf(options.filter).map(String),
    tags: listOf(options.tag),
    snapshotMode: snapshotMode(options.updateSnapshots),
    fixtures: listOf(options.fixtures),
    forbidOnly: isCi() && !options.allowOnly,
    imports: listOf(options.import),
    projects: projects.known,
  };
}

export function workerTermsOf(options: Resolved): WorkerTerms {
  const { root, cache, inspectBrk, coverage } = options;
  return {
    loader: {
      ...loaderSettings(root, cache),
      aliases: aliasesOf({ ...options, foreign: undefined }),
      dialect: options.foreign?.dialect,
      inlineMaps: inspectBrk,
      isMeasured: wantedCoverage(coverage) !== undefined,
    },
    timeout: inspectBrk ? 0 : (options.timeout ?? DEFAULT_TIMEOUT_MS),
    nodeOptions: listOf(options.nodeOptions),
  };
}
