import { resolve } from 'node:path';
import { DEFAULT_TIMEOUT_MS, isCi, snapshotMode } from '../config/defaults.js';
import { loaderOptionsOf } from '../config/loader-options.js';
import { listOf, OPTIONS, type RunOptions } from '../config/options.js';
import type { Project } from '../config/project.js';
import type { Tsconfig, Tsconfigs } from '../modules/resolver/tsconfig.js';
import type { WorkerOptions } from '../protocol/messages.js';
import { parseChoice } from '../reporting/dispatch/report-run.js';
import type { LaunchOptions } from './pool/workers.js';

function whyOnlyIsForbidden({ forbidsOnly }: Project): string | undefined {
  if (isCi()) return process.env.CI ? 'CI is set' : 'this is a CI server';
  return forbidsOnly ? 'the config forbids that' : undefined;
}

/** Reads the files' tsconfigs while the workers boot, so that they need not. */
export function tsconfigsOf(files: readonly string[], root: string, tsconfigs: Tsconfigs): Tsconfig[] {
  try {
    for (const file of files) tsconfigs.forFile(resolve(root, file));
  } catch {
    // The worker that loads a file with a broken tsconfig reports it.
  }
  return tsconfigs.known;
}

/** The part of the options that the workers act on, as plain data. */
export function workerOptions(options: Project): Omit<WorkerOptions, 'timeout' | 'seed' | 'temporaryRoot'> {
  const forwarded = Object.entries(OPTIONS).flatMap(([key, { toWorkers, form }]) => {
    const value = options[key as keyof RunOptions];
    return toWorkers ? [[key, form === 'list' ? listOf<unknown>(value).map(String) : value]] : [];
  });
  return {
    ...Object.fromEntries(forwarded),
    root: options.root,
    isSeedFixed: options.seed !== undefined,
    define: options.define,
    fixtureLevels: options.fixtureLevels,
    fixtureGraphs: options.ui || listOf(options.reporters).some((choice) => parseChoice(choice).name === 'html'),

    snapshotMode: snapshotMode(options.updateSnapshots),

    forbidOnly: options.allowOnly ? undefined : whyOnlyIsForbidden(options),
  };
}

export function launchOptions(options: Project, temporaryRoot: string): LaunchOptions {
  return {
    cwd: options.cwd,
    env: options.env,
    loader: { ...loaderOptionsOf(options), temporaryFolder: temporaryRoot },
    timeout: options.inspectBrk ? 0 : (options.timeout ?? DEFAULT_TIMEOUT_MS),
    nodeOptions: listOf(options.nodeOptions),
  };
}
