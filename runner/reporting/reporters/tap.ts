import { formatLocation } from '../../../src/source/location.js';
import { isUnsuccessful, type OutcomeData, type ReportData } from '../../events/report.js';
import type { Reporter, ReporterContext } from '../../events/reporter.js';
import { doubtText } from './doubts.js';
import { attachmentsText, traceText } from './evidence.js';
import { rowsOf } from './rows.js';
import { printable } from './text.js';

/** JSON is valid YAML once the characters that YAML forbids or reads as line breaks are escaped too. */
function yaml(value: string | number | boolean): string {
  return JSON.stringify(typeof value === 'string' ? printable(value) : value).replace(
    /[\u2028\u2029\ufeff\ufffe\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16)}`,
  );
}

/** Escapes `#`, which would start a directive, and a trailing `{`, which starts a subtest in some parsers. */
function description(text: string): string {
  return printable(text)
    .replace(/[\n\u2028\u2029]/g, '\\n')
    .replace(/\{\s*$/, '\\x7b')
    .replace(/[\\#]/g, '\\$&');
}

function diagnostics(test: OutcomeData): string[] {
  const { project, errors, retriedErrors, flaky, attempts, output, doubts } = test;
  const all = flaky ? (retriedErrors ?? []) : errors;
  const [first] = all;
  if (!first && !doubts) return [];
  const { kind, message, fixture, location, expected, actual } = first ?? {};
  const fields = {
    project,
    flaky,
    kind,
    message,
    fixture,
    at: location && formatLocation(location),
    expected,
    actual,
    attempts: attempts > 1 ? attempts : undefined,
    rendered: first && all.map(({ rendered }) => rendered).join('\n\n'),
    doubts: doubts?.map(doubtText).join('\n\n'),
    trace: traceText(test) || undefined,
    attachments: attachmentsText(test) || undefined,
    output: output || undefined,
  };
  return [
    '  ---',
    ...Object.entries(fields).flatMap(([key, value]) => (value === undefined ? [] : `  ${key}: ${yaml(value)}`)),
    '  ...',
  ];
}

function render(report: ReportData): string {
  const rows = rowsOf(report);
  const points = rows.flatMap((test, index) => {
    const directive = test.status === 'skipped' ? ` # SKIP ${description(test.skipReason ?? '')}`.trimEnd() : '';
    return [
      `${isUnsuccessful(test) ? 'not ok' : 'ok'} ${index + 1} - ${description(test.id)}${directive}`,
      ...diagnostics(test),
    ];
  });
  const outside = (report.doubts ?? []).filter(({ tests }) => tests.length === 0);
  const comments = outside.map((doubt) => `# doubt ${description(doubtText(doubt))}`);
  return ['TAP version 14', `1..${rows.length}`, ...points, ...comments, ''].join('\n');
}

export function tapReporter({ write }: ReporterContext): Reporter {
  return { onEvent: (event) => (event.type === 'runEnd' ? write(render(event.report)) : undefined) };
}
