import type { ErrorData } from '../../../src/errors/error-data.js';
import { ErrorKind } from '../../../src/errors/error-kind.js';
import { indent, type Palette, renderError } from '../../../src/errors/render.js';
import { formatLocation } from '../../../src/source/location.js';
import { plural } from '../../../src/values/show.js';
import { isUnsuccessful, type OutcomeData, type ReportData } from '../../events/report.js';
import type { ReporterContext } from '../../events/reporter.js';
import { type Cause, causesOf, type Overflow, rootCauseOf, withOverflows } from './causes.js';
import { codeFrame } from './code-frame.js';
import { attachmentsText, evidenceOf } from './evidence.js';
import { commandFor, flagsFor, replayCommand, rerunCommand } from './rerun.js';
import { forTerminal, oneLine, withProject } from './text.js';

const MAX_OUTPUT_LINES = 200;
const MAX_OUTPUT_LINE_LENGTH = 2000;
const MAX_ERRORS = 20;
const MAX_NAMES = 20;

const MAX_SUMMARY_LENGTH = 120;
const LONG_REPORT_LINES = 100;

function summaryOf(error: ErrorData | undefined): string {
  const line = oneLine(error?.message.split('\n', 1)[0] ?? '');
  return line.length > MAX_SUMMARY_LENGTH ? `${line.slice(0, MAX_SUMMARY_LENGTH)}…` : line;
}

function withoutRepeats(error: ErrorData, earlier: ErrorData | undefined): ErrorData {
  const isRepeat = ({ name, value }: ErrorData['info'][number]): boolean =>
    (name === 'fixtures' || name === 'row') &&
    (earlier?.info.some((entry) => entry.name === name && entry.value === value) ?? false);
  return { ...error, info: error.info.filter((entry) => !isRepeat(entry)) };
}

/** The part of a report that explains what went wrong. */
export class FailureView {
  constructor(
    private readonly context: ReporterContext,
    private readonly palette: Palette,
    /** False if a code frame would reveal what the verbosity level leaves out. */
    private readonly showsSource = true,
  ) {}

  render(report: ReportData): string {
    const { tests, errors, rerunFlags: flags } = report;
    const { palette, context } = this;
    const all = causesOf(tests);
    const { causes, overflows } = context.verbosity === 'verbose' ? { causes: all, overflows: [] } : withOverflows(all);
    const sections = [
      ...tests.filter(({ flaky }) => flaky).map((test) => this.flaky(test)),
      ...causes.map((cause) => this.group(cause, flags, replayCommand(cause[0], report))),
      ...overflows.map((overflow) => this.moreAt(overflow)),
      ...errors.map((error) =>
        this.section(this.heading('ERROR', withProject(error, error.file ?? 'outside any test')), [
          this.error(error),
          this.output(error.output),
          error.file && `${palette.dim('rerun:')} ${commandFor([error.file], flagsFor(error, flags))}`,
        ]),
      ),
    ];
    const text = sections.map((section) => `\n${section}\n`).join('');
    const isLong =
      causes.length + errors.length > 1 &&
      (text.split('\n').length > LONG_REPORT_LINES || tests.filter(isUnsuccessful).length > MAX_NAMES);
    return forTerminal(text + (isLong ? this.digest(causes, errors, flags) : ''), context.colour);
  }

  /** One line per cause, for a report so long that its first failures have scrolled away. */
  private digest(causes: readonly Cause[], errors: ReportData['errors'], flags: string[] | undefined): string {
    const { palette } = this;
    const rows = [
      ...causes.map(
        (tests) => [tests.length > 1 ? plural(tests.length, 'test') : tests[0].id, tests[0].errors[0]] as const,
      ),
      ...errors.map((error) => [withProject(error, error.file ?? 'outside any test'), error] as const),
    ].map(
      ([who, error]) =>
        `${palette.red('✗')} ${oneLine(who)}: ${summaryOf(error)}${error?.location ? palette.dim(` (${oneLine(formatLocation(error.location))})`) : ''}`,
    );
    const rerun =
      causes.length > 0 || errors.some(({ file }) => file)
        ? [`${palette.dim('rerun them all:')} ${commandFor([], flags)} --last-failed`]
        : [];
    return `\n${palette.bold('What went wrong')}\n${indent([...this.atMost(MAX_NAMES, rows), ...rerun].join('\n'), '  ')}\n`;
  }

  private atMost(count: number, lines: readonly string[]): string[] {
    if (this.context.verbosity === 'verbose' || lines.length <= count + 1) return [...lines];
    return [...lines.slice(0, count), this.palette.dim(`… and ${lines.length - count} more; -v lists them`)];
  }

  output(text: string | undefined): string | undefined {
    if (!text) return undefined;
    const { palette, context } = this;
    let lines = text.replace(/\n$/, '').split('\n');
    if (context.verbosity !== 'verbose') {
      const half = MAX_OUTPUT_LINES / 2;
      const omitted = lines.length - MAX_OUTPUT_LINES;
      if (omitted > 0)
        lines = [
          ...lines.slice(0, half),
          `… ${plural(omitted, 'line')} left out; -v shows them …`,
          ...lines.slice(-half),
        ];
      lines = lines.map((line) =>
        line.length > MAX_OUTPUT_LINE_LENGTH ? `${line.slice(0, MAX_OUTPUT_LINE_LENGTH)}…` : line,
      );
    }
    return [palette.dim('output:'), ...lines.map((line) => `${palette.dim('│')} ${line}`)].join('\n');
  }

  private moreAt({ place, tests }: Overflow): string {
    const lines = tests.map(({ id, errors }) => `${this.palette.red('✗')} ${oneLine(id)}: ${summaryOf(errors[0])}`);
    return this.section(this.heading('FAIL', `${tests.length} more tests fail at ${place}; -v shows each in full`), [
      this.atMost(MAX_NAMES, lines).join('\n'),
    ]);
  }

  private group(tests: Cause, flags: string[] | undefined, replay: string | undefined): string {
    const [first] = tests;
    const { palette } = this;
    const label = first.status === 'failed' ? 'FAIL' : 'ERROR';
    const details = [...this.errors(first.errors), ...evidenceOf(first, palette.dim), this.output(first.output)];
    if (tests.length === 1) {
      const attempts = first.attempts > 1 ? ` (${first.attempts} attempts)` : '';
      const command = replay ?? rerunCommand(first, flags);
      return this.section(this.heading(label, first.id + attempts), [
        ...details,
        command && `${palette.dim('rerun:')} ${command}`,
      ]);
    }
    const [{ kind, fixture } = {} as Partial<ErrorData>] = first.errors;
    const title =
      kind === ErrorKind.Setup
        ? `${fixture === undefined ? 'one setup' : `fixture \`${fixture}\``} kept ${tests.length} tests from running`
        : `${tests.length} tests with one error`;
    const files = [...new Set(tests.flatMap(({ file }) => file ?? []))];
    const names = tests.map(
      (test) =>
        `${palette.red('✗')} ${oneLine(test.id)}${test !== first && test.attachments ? `\n${indent(attachmentsText(test), '    ')}` : ''}`,
    );
    return this.section(this.heading(label, title), [
      ...details,
      this.atMost(tests.length > MAX_NAMES ? MAX_NAMES / 2 : MAX_NAMES, names).join('\n'),
      files.length > 0
        ? `${palette.dim('rerun:')} ${replay ?? `${commandFor(files.length > 3 ? [] : files, flags)} --last-failed`}`
        : undefined,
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
    const shown = this.context.verbosity === 'verbose' ? errors : errors.slice(0, MAX_ERRORS);
    const more = errors.length - shown.length;
    return [
      ...shown.map((error, index) => this.error(withoutRepeats(error, shown[index - 1]))),
      ...(more > 0 ? [`… and ${plural(more, 'more error')}; -v shows them`] : []),
    ];
  }

  private error(error: ErrorData): string {
    const { palette, context } = this;
    const frameAt = (location: ErrorData['location']): string | undefined =>
      this.showsSource && location ? codeFrame(location, context.root, palette) : undefined;
    const deepest = rootCauseOf(error);
    const causeFrame = frameAt(deepest);
    const frames = [
      frameAt(error.location),
      causeFrame && `${palette.dim(`the cause, in ${deepest?.file}:`)}\n${causeFrame}`,
    ];
    const text = renderError(error, { palette, verbose: context.verbosity === 'verbose' });
    return [text, ...frames.flatMap((frame) => (frame ? indent(frame, '  ') : []))].join('\n\n');
  }

  private heading(label: string, title: string): string {
    return `${this.palette.bold(this.palette.red(label))} ${this.palette.bold(oneLine(title))}`;
  }

  private section(heading: string, parts: (string | undefined)[]): string {
    return `${heading}\n${indent(parts.filter(Boolean).join('\n\n'), '  ')}`;
  }
}
