import { resolve } from 'node:path';
import { toTestError } from '../../../src/errors/from-thrown.js';
import { realTime } from '../../../src/platform/real-time.js';
import { UsageError } from '../../config/usage-error.js';
import type { Emit } from '../../events/events.js';
import type { ReportData } from '../../events/report.js';
import { ReportBuilder } from '../../events/report-builder.js';
import type { Reporter, ReporterChoice, ReporterFactory, Verbosity } from '../../events/reporter.js';
import { forTerminal } from '../reporters/text.js';
import { emptyFile, fileDestination, stdoutDestination } from './destination.js';
import { findReporter } from './registry.js';
import { ReporterQueue } from './reporter-queue.js';

export interface Reporting {
  readonly reporters: readonly ReporterChoice[];
  readonly root: string;
  readonly verbosity?: Verbosity;
  /** Adds the CLI's default reporters: `pretty`, and `github` on GitHub Actions. */
  readonly addDefaults?: boolean;
  /** The failures were already annotated on GitHub Actions, so `github` is not added by default. */
  readonly isAnnotated?: boolean;
  readonly listing?: boolean;
  /** The tests' output is printed as it is written, so no progress line can be kept on the screen. */
  readonly printsOutput?: boolean;
  /** Whether the run was interrupted, which shortens the wait for a slow reporter. */
  isInterrupted?(): boolean;
  /** An extra reporter that does not count as chosen by the user. */
  readonly observer?: Reporter;
}

/** Opens the reporters, passes them the events that `body` emits, and ends them with the report. */
export async function reportRun(
  reporting: Reporting,
  body: (emit: Emit) => Promise<Partial<ReportData> | void>,
): Promise<ReportData> {
  const startedAt = realTime.now();
  const queues = await openQueues(reporting);
  const builder = new ReportBuilder();
  const emit: Emit = (event) => {
    builder.add(event);
    for (const queue of queues) queue.enqueue(event);
  };
  const extras = await body(emit);
  await Promise.all(queues.map((queue) => queue.drain(reporting.isInterrupted)));
  const failedEarly = queues.filter(({ failure }) => failure);
  for (const queue of failedEarly) emit({ type: 'error', error: errorOf(queue) });

  const annotated = reporting.isAnnotated || queues.some(({ name }) => name === 'github');
  const built = { ...builder.build(realTime.now() - startedAt), ...extras, ...(annotated && { annotated }) };
  const report = { ...built, ok: built.ok && !built.interrupted };
  emit({ type: 'runEnd', report });
  await Promise.all(queues.map((queue) => queue.close(reporting.isInterrupted)));
  const lateErrors = queues.filter((queue) => queue.failure && !failedEarly.includes(queue)).map(errorOf);
  // Print these errors directly, because no reporter may be left to show them.
  for (const { rendered } of failedEarly.length === queues.length ? queues.map(errorOf) : lateErrors)
    process.stderr.write(`${rendered}\n`);
  return lateErrors.length > 0 ? { ...report, ok: false, errors: [...report.errors, ...lateErrors] } : report;
}

function errorOf({ failure, name }: ReporterQueue): ReportData['errors'][number] {
  return toTestError(failure?.thrown).within(`running the reporter \`${name}\``).toJSON();
}

interface Choice {
  name: string;
  file?: string;
  factory?: ReporterFactory;
}

export function parseChoice(choice: ReporterChoice): Choice {
  if (typeof choice !== 'string')
    return { name: 'given to run', factory: typeof choice === 'function' ? choice : () => choice };
  const split = choice.indexOf('=');
  return split < 0 ? { name: choice } : { name: choice.slice(0, split), file: choice.slice(split + 1) };
}

/** Otherwise annotations and the tests' output would corrupt a machine-readable format. */
function isStdoutForPeople(reporters: readonly ReporterChoice[]): boolean {
  return reporters
    .map(parseChoice)
    .every(({ name, file }) => file !== undefined || name === 'pretty' || name === 'dot');
}

/** Whether a reporter may read the tests' locations, which take time to find. */
export function needsLocations(reporters: readonly ReporterChoice[]): boolean {
  return reporters.map(parseChoice).some(({ name }) => !/^(pretty|dot|tap|junit|jenkins|github)$/.test(name));
}

/** Returns a function that prints the tests' output for `--no-capture`. */
export function outputPrinter(reporters: readonly ReporterChoice[]): (text: string) => void {
  const stream = isStdoutForPeople(reporters) ? process.stdout : process.stderr;
  return (text) => void stream.write(process.env.GITHUB_ACTIONS ? forTerminal(text, true) : text);
}

/** Empties the files that the JSON reporter will write, so that a run that is killed does not leave an older report. */
export function emptyJsonReports(reporters: readonly ReporterChoice[], root: string): void {
  for (const { name, file } of reporters.map(parseChoice)) if (name === 'json' && file) emptyFile(file, root);
}

async function openQueues({
  reporters,
  root,
  verbosity = 'normal',
  addDefaults,
  listing,
  printsOutput,
  isAnnotated,
  observer,
}: Reporting): Promise<ReporterQueue[]> {
  const choices = [...new Set(reporters)].map(parseChoice);
  if (addDefaults && reporters.length === choices.filter(({ file }) => file !== undefined).length) {
    choices.unshift({ name: 'pretty' });
  }

  if (addDefaults && !listing && !isAnnotated && isStdoutForPeople(reporters) && process.env.GITHUB_ACTIONS === 'true')
    choices.push({ name: 'github' });
  if (observer) choices.push(parseChoice(observer));
  const paths = choices.flatMap(({ file }) => (file === undefined ? [] : resolve(root, file)));
  const repeated = paths.find((path, index) => paths.indexOf(path) !== index);
  if (repeated) throw new UsageError(`two reporters would write to ${repeated}; give each its own file`);

  const queues: ReporterQueue[] = [];
  for (const { name, file, factory } of choices) {
    const open =
      factory ??
      (listing && name === 'pretty'
        ? (await import('../reporters/list.js')).listReporter
        : await findReporter(name, root));
    const destination = file === undefined ? stdoutDestination() : fileDestination(file, root);
    const { write, colour } = destination;
    const terminal = printsOutput ? undefined : destination.terminal;
    queues.push(new ReporterQueue(name, await open({ write, colour, terminal, root, verbosity }), destination));
  }
  return queues;
}
