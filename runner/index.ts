import { type RunReport, reviveReport } from './engine/report.js';
import { HostRun } from './host/host-run.js';
import { checkRunOptions, type RunOptions } from './host/options.js';
import { type Resolved, resolveOptions } from './host/settings.js';

export type { ErrorData } from '../src/result/error-data.js';
export type { CoverageSettings } from './coverage/settings.js';
export type { FixtureTime, RunEvent } from './engine/events.js';
export type { OutcomeData, ReportData, RunReport, TestOutcome, TestRef } from './engine/report.js';
export { defineConfig, type RunOptions, type Settings } from './host/options.js';
export type { Reporter, ReporterContext, ReporterFactory } from './reporters/reporter.js';

/** The command without the exit. Rejects, with an error named `UsageError`, where the command would exit with 2. */
export async function run(options: RunOptions = {}): Promise<RunReport> {
  const checked = checkRunOptions(options, (key) => `the option \`${key}\` of run()`);
  // Unlike in the settings, where they wait for the flag, the terms of coverage given here ask for it.
  if (typeof checked.coverage === 'object') checked.coverage = { enabled: true, ...checked.coverage };
  const resolve = (): Promise<Resolved> => resolveOptions(checked);
  if (!checked.watch && !checked.ui) return reviveReport(await new HostRun(await resolve()).execute());
  const { first } = await (await import('./live/start.js')).startLive(resolve);
  return reviveReport(await first);
}
