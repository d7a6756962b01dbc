import { indent, type Palette } from '../../../src/errors/render.js';
import { plural } from '../../../src/values/show.js';
import type { RunEvent } from '../../events/events.js';
import { isUnsuccessful, labelOf, type OutcomeData, titleOf } from '../../events/report.js';
import type { Reporter, ReporterContext } from '../../events/reporter.js';
import { causesOf } from './causes.js';
import { paletteFor } from './colour.js';
import { renderEnding } from './ending.js';
import { FailureView } from './failures.js';
import { Progress } from './progress.js';
import { SlowTests } from './slow-tests.js';
import { formatDuration, forTerminal, oneLine, withProject } from './text.js';

/** Up to this many files, every test that passed is listed too. */
const FILES_LISTED_IN_FULL = 5;
const SLOW_TEST_MS = 100;

interface FileLog {
  outcomes: OutcomeData[];
  output: string;
  hasErrors: boolean;
  /** Why `--incremental` did not leave the file out. */
  reason?: string;
}

class Pretty implements Reporter {
  private readonly files = new Map<string | undefined, FileLog>();
  private readonly progress: Progress | undefined;
  private readonly verbose: boolean;
  private readonly printedAsPassed = new Set<string>();
  private readonly slowTests = new SlowTests((line) => this.write(`${this.palette.yellow(line)}\n`));
  private listsAll = true;

  constructor(
    private readonly context: ReporterContext,
    private readonly palette: Palette,
    private readonly showsSource: boolean,
  ) {
    this.verbose = context.verbosity === 'verbose';
    this.progress = context.terminal && context.verbosity !== 'quiet' ? new Progress(context, palette) : undefined;
  }

  onEvent(event: RunEvent): void {
    this.progress?.onEvent(event);
    if (this.context.verbosity !== 'quiet') this.slowTests.onEvent(event);
    if (event.type === 'runEnd') {
      const outside = this.verbose && this.files.get(undefined)?.output;
      this.write(
        (outside ? this.output(outside) : '') +
          renderEnding(event.report, this.context, this.palette, this.showsSource),
      );
    } else if (this.context.verbosity === 'quiet') return;
    else if (event.type === 'testEnd' && event.outcome.file === undefined) this.write(this.testLine(event.outcome));
    else if (event.type === 'testEnd') this.logOf(labelOf(event.outcome)).outcomes.push(event.outcome);
    else if (event.type === 'runStart') this.listsAll = this.verbose || event.files.length <= FILES_LISTED_IN_FULL;
    else if (event.type === 'output') this.logOf(labelOf(event)).output += event.text;
    else if (event.type === 'error') this.markFailed(labelOf(event));
    else if (event.type === 'fileStart') this.logOf(labelOf(event)).reason = event.reason;
    else if (event.type === 'fileEnd' && event.unchanged && !this.verbose) this.files.delete(labelOf(event));
    else if (event.type === 'fileEnd') this.write(this.fileLines(event));
  }

  private write(text: string): void {
    (this.progress ?? this.context).write(text);
  }

  /** Marks a file as failed, with a correction if it was already printed as passed. */
  private markFailed(file: string | undefined): void {
    if (file === undefined || !this.printedAsPassed.delete(file)) this.logOf(file).hasErrors = true;
    else
      this.write(
        `${this.palette.red('✗')} ${oneLine(file)} ${this.palette.dim('(an error after its tests had ended)')}\n`,
      );
  }

  private logOf(file: string | undefined): FileLog {
    if (!this.files.has(file)) this.files.set(file, { outcomes: [], output: '', hasErrors: false });
    return this.files.get(file) as FileLog;
  }

  private fileLines(event: Extract<RunEvent, { type: 'fileEnd' }>): string {
    const [{ palette }, { durationMs }, file] = [this, event, labelOf(event)];
    const { outcomes, output, hasErrors, reason } = this.logOf(file);
    this.files.delete(file);
    if (!hasErrors && !outcomes.some(isUnsuccessful)) this.printedAsPassed.add(file);
    if (outcomes.length === 0 && !hasErrors) return '';
    const mark =
      hasErrors || outcomes.some(isUnsuccessful)
        ? palette.red('✗')
        : outcomes.some(({ status }) => status === 'passed')
          ? palette.green('✓')
          : palette.yellow('-');
    const time = event.unchanged ? 'unchanged' : formatDuration(durationMs);
    const why = this.verbose && reason ? `; ${oneLine(reason)}` : '';
    const heading = `${mark} ${oneLine(withProject(event, event.file))} ${palette.dim(`(${plural(outcomes.length, 'test')}, ${time}${why})`)}\n`;
    // Tests that share a cause are listed under that cause in the failure report, not here.
    const shared = this.verbose ? [] : causesOf(outcomes).filter((tests) => tests.length > 1);
    const named = new Set(shared.flat());
    const listed = outcomes.filter(
      (outcome) => !named.has(outcome) && (this.listsAll || outcome.flaky || outcome.status !== 'passed'),
    );
    const lines = [
      ...listed.map((outcome) => this.testLine(outcome)),
      ...shared.map((tests) => `${palette.red('✗')} ${plural(tests.length, 'test')} with one cause\n`),
    ];
    return heading + indent((this.verbose ? this.output(output) : '') + lines.join(''), '  ');
  }

  private testLine(outcome: OutcomeData): string {
    const { palette } = this;
    const { status, flaky, skipReason, durationMs, output } = outcome;
    const mark =
      status === 'skipped'
        ? palette.yellow('-')
        : status !== 'passed'
          ? palette.red('✗')
          : flaky
            ? palette.yellow('✓')
            : palette.green('✓');
    const notes = [
      status === 'skipped' && (skipReason ? `skipped: ${oneLine(skipReason)}` : 'skipped'),
      flaky && 'flaky',
      durationMs >= SLOW_TEST_MS && formatDuration(durationMs),
    ].filter(Boolean);
    const line = `${mark} ${oneLine(titleOf(outcome))}${notes.length > 0 ? palette.dim(` (${notes.join(', ')})`) : ''}\n`;
    return (
      forTerminal(line, this.context.colour) +
      (this.verbose && !isUnsuccessful(outcome) ? indent(this.output(output), '  ') : '')
    );
  }

  private output(text: string): string {
    return text
      ? forTerminal(`${new FailureView(this.context, this.palette).output(text)}\n`, this.context.colour)
      : '';
  }
}

export async function prettyReporter(context: ReporterContext, { showsSource = true } = {}): Promise<Reporter> {
  return new Pretty(context, await paletteFor(context.colour), showsSource);
}
