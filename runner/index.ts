import { type RunReport, reviveReport } from './engine/report.js';
import { HostRun } from './host/host-run.js';
import { checkRunOptions, type RunOptions } from './host/options.js';
import { resolveOptions } from './host/settings.js';

export type { ErrorData } from '../src/result/error-data.js';
export type { FixtureTime, RunEvent } from './engine/events.js';
export type { OutcomeData, ReportData, RunReport, TestOutcome, TestRef } from './engine/report.js';
export { defineConfig, type RunOptions, type Settings } from './host/options.js';
export type { Reporter, ReporterContext, ReporterFactory } from './reporters/reporter.js';

/** The command without the exit. Rejects, with an error named `UsageError`, where the command would exit with 2. */
export async function run(options: RunOptions = {}): Promise<RunReport> {
  const resolved = await resolveOptions(checkRunOptions(options, (key) => `the option \`${key}\` of run()`));
  return reviveReport(await new HostRun(resolved).execute());
}
