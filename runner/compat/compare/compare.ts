// `decotest compare`: runs the project's own runners and then decotest, and prints where they differ.

import { indent } from '../../../src/errors/render.js';
import { realTime } from '../../../src/platform/real-time.js';
import { relativePath } from '../../../src/source/location.js';
import { plural } from '../../../src/values/show.js';
import type { Comparison } from '../../cli/compare.js';
import { UsageError } from '../../config/usage-error.js';
import { formatDuration, oneLine } from '../../reporting/reporters/text.js';
import type { Results, TestResult } from '../reporters/exchange.js';
import { commandLineOf, RUNNER_TITLES } from './command-line.js';
import { compareResults, type Difference, type Finding, hasRun } from './differences.js';
import { jobsOf } from './jobs.js';
import { type OurRun, runOurs } from './our-run.js';
import { runTheirs, type TheirRun } from './their-run.js';

const MAX_OUTPUT_LINES = 30;
const MAX_MESSAGE_LENGTH = 200;

type FinishedRun = TheirRun & { readonly results: Results };

function countsOf(tests: readonly TestResult[]): string {
  return ['passed', 'failed', 'skipped']
    .map((wanted) => `${tests.filter(({ verdict }) => verdict === wanted).length} ${wanted}`)
    .join(', ');
}

function endOf(output: string): string {
  return output.trim() && `${indent(output.trim().split('\n').slice(-MAX_OUTPUT_LINES).join('\n'), '  ')}\n`;
}

function hasFailure({ tests, errors }: Results): boolean {
  return errors.length > 0 || tests.some(({ verdict }) => verdict === 'failed');
}

/** Another runner fails on a file that has only decotest's own tests. That is no difference, and nor is its exit code. */
function withoutOwnFiles(run: FinishedRun, { results, ownTests }: OurRun): FinishedRun {
  const ownFiles = new Set<string | undefined>(ownTests.map(({ file }) => file));
  for (const { file } of [...results.tests, ...run.results.tests]) ownFiles.delete(file);
  const kept = { tests: run.results.tests, errors: run.results.errors.filter(({ file }) => !ownFiles.has(file)) };
  const isExplained = kept.errors.length < run.results.errors.length || kept.tests.length === 0;
  return { ...run, results: kept, exit: isExplained && !hasFailure(kept) ? 0 : run.exit };
}

/** Compares only success and failure, because Mocha's exit code is its number of failures. */
function differenceInExit(runs: readonly FinishedRun[], { results, report }: OurRun): Difference[] {
  const failed = runs.find(({ exit }) => exit !== 0);
  const isFailure = hasFailure(results) || report.errors.some(({ reason }) => reason !== 'nothing-ran');
  if (isFailure === (failed !== undefined)) return [];
  const message = failed && !hasFailure(failed.results) ? failed.output.trim().split('\n').at(-1) : undefined;
  return [
    {
      subject: 'the exit code',
      theirs: { what: String(failed?.exit ?? 0), message },
      ours: { what: isFailure ? '1' : '0', message: hasFailure(results) ? undefined : report.errors[0]?.message },
    },
  ];
}

function render({ subject, theirs, ours }: Difference, theirName: string): string {
  const width = Math.max(theirName.length, 'decotest'.length) + 1;
  const lineOf = (name: string, { what, message }: Finding): string => {
    const summary = message?.trim().split('\n')[0]?.slice(0, MAX_MESSAGE_LENGTH);
    return `    ${`${name}:`.padEnd(width)} ${what}${summary ? `: ${oneLine(summary)}` : ''}\n`;
  };
  return `✗ ${oneLine(subject)}\n${lineOf(theirName, theirs)}${lineOf('decotest', ours)}`;
}

/** Returns whether both sides ran tests, and agree on all of them. */
export async function compare({ options, config, resolveMs, signals, write }: Comparison): Promise<boolean> {
  const { root } = options;
  const jobs = jobsOf(options, config).map((job) => ({ job, command: commandLineOf(job, root) }));
  if (jobs.length === 0)
    throw new UsageError(
      "none of the selected projects uses Vitest, Jest or Mocha; set `compat` in a project's config, or pass --compat",
    );
  const theirName = [...new Set(jobs.map(({ job }) => RUNNER_TITLES[job.runner]))].join('/');

  const finished: FinishedRun[] = [];
  for (const { job, command } of jobs) {
    const { title, scriptArgs, unread } = command;
    const place = job.cwd === root ? '' : ` in ${relativePath(job.cwd, root)}`;
    write(`${title}${place}${scriptArgs.length > 0 ? ` (${scriptArgs.join(' ')})` : ''}: `);
    const startedAt = realTime.now();
    const run = await runTheirs(job, command, root, signals);
    const { results, exit, output } = run;
    if (signals.exitCode) return stop(write, 'interrupted\n');
    if (!results)
      return stop(
        write,
        `ended with ${typeof exit === 'number' ? 'exit code ' : ''}${exit}, and wrote no report\n${endOf(output)}`,
      );
    write(`${countsOf(results.tests)} (${formatDuration(realTime.now() - startedAt)})\n`);
    if (unread) write(`  in the \`test\` script, ${unread} is not applied\n`);
    // Mocha runs no test at all after a file has failed to load.
    const [error] = results.errors;
    if (job.runner === 'mocha' && error?.file && results.tests.length === 0)
      return stop(write, `  ${error.file} did not load, so Mocha stopped\n${endOf(error.message)}`);
    finished.push({ ...run, results });
  }

  write('decotest: ');
  const ours = await runOurs(options, signals);
  if (signals.exitCode) return stop(write, 'interrupted\n');
  const { results, ownTests, report } = ours;
  write(`${countsOf(results.tests)} (${formatDuration(resolveMs + report.durationMs)})\n`);
  if (ownTests.length > 0)
    write(
      `  it also ran ${plural(ownTests.length, 'test')} of its own, which ${theirName} cannot: ${countsOf(ownTests)}\n`,
    );
  for (const { message, tests } of report.doubts ?? []) if (tests.length === 0) write(`  doubt: ${oneLine(message)}\n`);

  const runs = finished.map((run) => withoutOwnFiles(run, ours));
  const theirs = {
    tests: runs.flatMap((run) => run.results.tests),
    errors: runs.flatMap((run) => run.results.errors),
  };
  const { differences, unloaded } = compareResults(theirs, results);
  differences.push(...differenceInExit(runs, ours));
  write('\n');
  for (const file of unloaded) write(`${oneLine(file)} loaded under neither runner, so its tests were not compared\n`);
  for (const difference of differences) write(render(difference, theirName));
  if (differences.length > 0) return stop(write, `\n${plural(differences.length, 'difference')}\n`);
  const count = results.tests.filter(hasRun).length;
  if (count === 0) return stop(write, 'neither runner ran a test, so nothing was compared\n');
  const rest = unloaded.length > 0 ? `; ${plural(unloaded.length, 'file')} could not be compared` : '';
  write(`no difference in ${plural(count, 'test')}${rest}\n`);
  return true;
}

function stop(write: Comparison['write'], reason: string): false {
  write(reason);
  return false;
}
