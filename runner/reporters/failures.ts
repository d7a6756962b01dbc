import type { ErrorData } from '../../src/errors/error-data.js';
import { ErrorKind } from '../../src/errors/error-kind.js';
import { indent, type Palette, renderError } from '../../src/errors/render.js';
import { plural } from '../../src/values/show.js';
import { isUnsuccessful, type OutcomeData, type ReportData } from '../events/report.js';
import type { ReporterContext } from '../events/reporter.js';
import { codeFrame } from './code-frame.js';
import { rerunCommand } from './rerun.js';
import { forTerminal, oneLine } from './text.js';

const MOST_OUTPUT_LINES = 200;
const LONGEST_OUTPUT_LINE = 2000;
const MOST_ERRORS = 20;

/** Tests that one broken fixture stopped have one key; every other test has its own. */
function groupKey({ id, errors }: OutcomeData): string {
  const [first] = errors;
  if (!first || errors.some(({ kind }) => kind !== ErrorKind.Setup)) return id;
  return JSON.stringify(errors.map(({ fixture, message, location }) => [fixture, message, location]));
}

/** The part of a report that explains what went wrong. */
export class FailureView {
  constructor(
    private readonly context: ReporterContext,
    private readonly palette: Palette,
    /** Off where the source line would show what the verbosity leaves out. */
    private readonly showsSource = true,
  ) {}

  render({ tests, errors, rerunFlags }: ReportData): string {
    const groups = new Map<string, OutcomeData[]>();
    for (const test of tests.filter(isUnsuccessful)) {
      const key = groupKey(test);
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key)?.push(test);
    }
    const sections = [
      ...tests.filter(({ flaky }) => flaky).map((test) => this.flaky(test)),
      ...[...groups.values()].map((group) => this.group(group as [OutcomeData, ...OutcomeData[]], rerunFlags)),
      ...errors.map((error) =>
        this.section(this.heading('ERROR', error.file ?? 'outside any test'), [
          this.error(error),
          this.output(error.output),
        ]),
      ),
    ];
    return forTerminal(sections.map((section) => `\n${section}\n`).join(''), this.context.colour);
  }

  output(text: string | undefined): string | undefined {
    if (!text) return undefined;
    const { palette, context } = this;
    let lines = text.replace(/\n$/, '').split('\n');
    if (context.verbosity !== 'verbose') {
      const half = MOST_OUTPUT_LINES / 2;
      const omitted = lines.length - MOST_OUTPUT_LINES;
      if (omitted > 0)
        lines = [
          ...lines.slice(0, half),
          `… ${plural(omitted, 'line')} left out; -v shows them …`,
          ...lines.slice(-half),
        ];
      lines = lines.map((line) =>
        line.length > LONGEST_OUTPUT_LINE ? `${line.slice(0, LONGEST_OUTPUT_LINE)}…` : line,
      );
    }
    return [palette.dim('output:'), ...lines.map((line) => `${palette.dim('│')} ${line}`)].join('\n');
  }

  private group(tests: [OutcomeData, ...OutcomeData[]], flags: string[] | undefined): string {
    const [first] = tests;
    const { palette } = this;
    const command = rerunCommand(first, flags);
    const rerun = command && `${palette.dim(tests.length > 1 ? 'rerun the first:' : 'rerun:')} ${command}`;
    const details = [...this.errors(first.errors), this.output(first.output)];
    if (tests.length === 1) {
      const attempts = first.attempts > 1 ? ` (${first.attempts} attempts)` : '';
      return this.section(this.heading(first.status === 'failed' ? 'FAIL' : 'ERROR', first.id + attempts), [
        ...details,
        rerun,
      ]);
    }
    const fixture = first.errors[0]?.fixture;
    const title = `${fixture === undefined ? 'one setup' : `fixture \`${fixture}\``} kept ${tests.length} tests from running`;
    return this.section(this.heading('ERROR', title), [
      ...details,
      tests.map(({ id }) => `${palette.red('✗')} ${oneLine(id)}`).join('\n'),
      rerun,
    ]);
  }

  private flaky({ id, attempts, retriedErrors = [] }: OutcomeData): string {
    const { palette } = this;
    return this.section(
      `${palette.bold(palette.yellow('FLAKY'))} ${oneLine(id)} (passed on attempt ${attempts})`,
      this.errors(retriedErrors),
    );
  }

  private errors(errors: readonly ErrorData[]): string[] {
    const shown = this.context.verbosity === 'verbose' ? errors : errors.slice(0, MOST_ERRORS);
    const more = errors.length - shown.length;
    return [
      ...shown.map((error) => this.error(error)),
      ...(more > 0 ? [`… and ${plural(more, 'more error')}; -v shows them`] : []),
    ];
  }

  private error(error: ErrorData): string {
    const { palette, context } = this;
    const frame = this.showsSource && error.location && codeFrame(error.location, context.root, palette);
    return (
      renderError(error, { palette, verbose: context.verbosity === 'verbose' }) +
      (frame ? `\n\n${indent(frame, '  ')}` : '')
    );
  }

  private heading(label: string, title: string): string {
    return `${this.palette.bold(this.palette.red(label))} ${this.palette.bold(oneLine(title))}`;
  }

  private section(heading: string, parts: (string | undefined)[]): string {
    return `${heading}\n${indent(parts.filter(Boolean).join('\n\n'), '  ')}`;
  }
}
