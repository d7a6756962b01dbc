import { resolve } from 'node:path';
import { shared } from '../../src/context/shared.js';
import { isThenable } from '../../src/context/values.js';
import { toTestError } from '../../src/result/from-thrown.js';
import type { Emit, RunEvent } from '../engine/events.js';
import type { ReportData } from '../engine/report.js';
import { ReportBuilder } from '../engine/report-builder.js';
import { UsageError } from '../host/usage-error.js';
import { type Destination, fileDestination, stdoutDestination } from './destination.js';
import { findReporter } from './registry.js';
import type { Reporter, ReporterChoice, ReporterFactory, Verbosity } from './reporter.js';

export interface Reporting {
  readonly reporters: readonly ReporterChoice[];
  readonly root: string;
  readonly verbosity?: Verbosity;
  /** Adds what the command shows unasked. */
  readonly addDefaults?: boolean;
  readonly listing?: boolean;
  /** Listens too, but does not count as a choice of the user's. */
  readonly observer?: Reporter;
}

/** One reporter at work. A failure of its own ends it, and fails the run, but not the other reporters. */
class Outlet {
  failure: { thrown: unknown } | undefined;
  private backlog: Promise<void> | undefined;

  constructor(
    readonly name: string,
    private readonly reporter: Reporter,
    private readonly destination: Destination,
  ) {}

  pass(event: RunEvent): void {
    this.backlog = this.backlog ? this.backlog.then(() => this.deliver(event)) : this.deliver(event);
  }

  async drain(): Promise<void> {
    await this.backlog;
  }

  async close(): Promise<void> {
    await this.backlog;
    try {
      if (!this.failure) this.destination.close();
    } catch (thrown) {
      this.failure = { thrown };
    }
  }

  private deliver(event: RunEvent): Promise<void> | undefined {
    const fail = (thrown: unknown): undefined => {
      this.failure = { thrown };
    };
    try {
      const result = this.failure ? undefined : this.reporter.onEvent(event);
      return isThenable(result) ? Promise.resolve(result).then(undefined, fail) : undefined;
    } catch (thrown) {
      return fail(thrown);
    }
  }
}

/** Opens the reporters, passes them the events that `body` emits, and ends them with the report. */
export async function reportRun(
  reporting: Reporting,
  body: (emit: Emit) => Promise<Partial<ReportData> | void>,
): Promise<ReportData> {
  const startedAt = shared.time.now();
  const outlets = await openOutlets(reporting);
  const builder = new ReportBuilder();
  const emit: Emit = (event) => {
    builder.take(event);
    for (const outlet of outlets) outlet.pass(event);
  };
  const extras = await body(emit);
  for (const outlet of outlets) await outlet.drain();
  const failedEarly = outlets.filter(({ failure }) => failure);
  for (const outlet of failedEarly) emit({ type: 'error', error: errorOf(outlet) });

  const built = { ...builder.build(shared.time.now() - startedAt), ...extras };
  const report = { ...built, ok: built.ok && !built.interrupted };
  emit({ type: 'runEnd', report });
  for (const outlet of outlets) await outlet.close();
  const lateErrors = outlets.filter((outlet) => outlet.failure && !failedEarly.includes(outlet)).map(errorOf);
  // No reporter may be left to tell of these.
  for (const { rendered } of failedEarly.length === outlets.length ? outlets.map(errorOf) : lateErrors)
    process.stderr.write(`${rendered}\n`);
  return lateErrors.length > 0 ? { ...report, ok: false, errors: [...report.errors, ...lateErrors] } : report;
}

function errorOf({ failure, name }: Outlet): ReportData['errors'][number] {
  return toTestError(failure?.thrown).within(`running the reporter \`${name}\``).toJSON();
}

interface Choice {
  name: string;
  file?: string;
  factory?: ReporterFactory;
}

function parseChoice(choice: ReporterChoice): Choice {
  if (typeof choice !== 'string')
    return { name: 'given to run', factory: typeof choice === 'function' ? choice : () => choice };
  const split = choice.indexOf('=');
  return split < 0 ? { name: choice } : { name: choice.slice(0, split), file: choice.slice(split + 1) };
}

async function openOutlets({
  reporters,
  root,
  verbosity = 'normal',
  addDefaults,
  listing,
  observer,
}: Reporting): Promise<Outlet[]> {
  const choices = [...new Set(reporters)].map(parseChoice);
  if (addDefaults && reporters.length === choices.filter(({ file }) => file !== undefined).length) {
    choices.unshift({ name: 'pretty' });
  }
  // Annotations go to stdout, and would spoil a format that a program is to read there.
  const isForPeople = choices.every(({ name, file }) => file !== undefined || name === 'pretty' || name === 'dot');
  if (addDefaults && !listing && isForPeople && process.env.GITHUB_ACTIONS === 'true') choices.push({ name: 'github' });
  if (observer) choices.push(parseChoice(observer));
  const paths = choices.flatMap(({ file }) => (file === undefined ? [] : resolve(root, file)));
  const repeated = paths.find((path, index) => paths.indexOf(path) !== index);
  if (repeated) throw new UsageError(`two reporters would write to ${repeated}; give each its own file`);

  const outlets: Outlet[] = [];
  for (const { name, file, factory } of choices) {
    const open =
      factory ??
      (listing && name === 'pretty' ? (await import('./list.js')).listReporter : await findReporter(name, root));
    const destination = file === undefined ? stdoutDestination() : fileDestination(file, root);
    const { write, colour, terminal } = destination;
    outlets.push(new Outlet(name, await open({ write, colour, terminal, root, verbosity }), destination));
  }
  return outlets;
}
