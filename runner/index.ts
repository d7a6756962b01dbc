import { checkRunOptions } from './config/check-options.js';
import type { RunOptions } from './config/options.js';
import type { ResolvedOptions } from './config/project.js';
import { type RunReport, reviveReport } from './events/report.js';
import { resolveOptions } from './host/config/resolve-options.js';
import { HostRun } from './host/host-run.js';

export type { ErrorData } from '../src/errors/error-data.js';
export type { CoverageSettings } from './config/coverage.js';
export { defineConfig, type ProjectSettings, type RunOptions, type Settings } from './config/options.js';
export type { RunEvent } from './events/events.js';
export type { FixtureTime, OutcomeData, ReportData, RunReport, TestOutcome, TestRef } from './events/report.js';
export type { Reporter, ReporterContext, ReporterFactory } from './events/reporter.js';

/**
 * Runs tests like the CLI, but does not exit. Rejects with an error named `UsageError` where the CLI would exit with 2.
 * @example
 * const countsOf = async (files: string[]) => (await run({ files })).counts;
 */
export async function run(options: RunOptions = {}): Promise<RunReport> {
  const checked = checkRunOptions(options, (key) => `the option \`${key}\` of run()`);
  // A coverage object passed here turns coverage on. In the config it only configures `--coverage`.
  if (typeof checked.coverage === 'object') checked.coverage = { enabled: true, ...checked.coverage };
  const resolve = (): Promise<ResolvedOptions> => resolveOptions(checked);
  if (!checked.watch && !checked.ui)
    return reviveReport(await new HostRun(await resolve(), { locates: true }).execute());
  const { first } = await (await import('./host/live/start.js')).startLive(resolve);
  return reviveReport(await first);
}
