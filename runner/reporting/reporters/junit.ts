import type { Doubt } from '../../../src/context/doubt.js';
import type { ErrorData } from '../../../src/errors/error-data.js';
import { isFailure } from '../../../src/errors/error-kind.js';
import { countTests, groupByFile, type OutcomeData, type ReportData, titleOf } from '../../events/report.js';
import type { Reporter, ReporterContext, ReporterFactory } from '../../events/reporter.js';
import { doubtText } from './doubts.js';
import { evidenceOf } from './evidence.js';
import { rowsOf } from './rows.js';
import { printable } from './text.js';

type Attributes = Record<string, string | number | undefined>;

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\n': '&#10;',
  '\t': '&#9;',
};

/** XML has no way to hold a control character, not even as an entity, so those are spelled out. */
function escaped(text: string, special: RegExp): string {
  return printable(text)
    .replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')
    .replace(special, (character) => ENTITIES[character] as string);
}

function opening(name: string, attributes: Attributes): string {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  return `<${name}${given.map(([key, value]) => ` ${key}="${escaped(String(value), /[&<>"\n\t]/g)}"`).join('')}`;
}

/** Renders an element as lines. Text content stays one item however many lines it has, so indenting leaves it intact. */
function element(name: string, attributes: Attributes, content: string | string[]): string[] {
  if (content.length === 0) return [`${opening(name, attributes)}/>`];
  if (typeof content === 'string') return [`${opening(name, attributes)}>${escaped(content, /[&<>]/g)}</${name}>`];
  return [`${opening(name, attributes)}>`, ...content.map((line) => `  ${line}`), `</${name}>`];
}

const seconds = (ms: number): string => (ms / 1000).toFixed(3);
const about = ({ kind, message }: ErrorData): Attributes => ({ type: kind, message });

function doubtsElement(doubts: readonly Doubt[] = []): string[] {
  return doubts.length > 0
    ? element('system-err', {}, doubts.map((doubt) => `doubt ${doubtText(doubt)}`).join('\n\n'))
    : [];
}

type ClassNaming = (test: OutcomeData) => string;

const usualClassName: ClassNaming = ({ file, label = file, suite }) =>
  [label ?? [], suite].flat().join(' > ') || 'decotest';

/** Jenkins reads the part before the last dot as the package, and the rest as the class. */
const jenkinsClassName: ClassNaming = ({ file = 'decotest', label = file, suite }) =>
  `${label}.${suite.join(' > ').replaceAll('.', '·') || '(top level)'}`;

function testCase(test: OutcomeData, classNameOf: ClassNaming): string[] {
  const { file, suite, status, errors, retriedErrors = [], flaky, skipReason, output, doubts } = test;
  const [first] = errors;
  // Jenkins and GitLab find attachments by these lines.
  const printed = [output || [], test.attachments?.map(({ path }) => `[[ATTACHMENT|${path}]]`) ?? []].flat().join('\n');
  // Maven Surefire's elements for earlier attempts, which CI servers know.
  const earlier = retriedErrors.flatMap((error) =>
    element(
      `${flaky ? 'flaky' : 'rerun'}${isFailure(error.kind) ? 'Failure' : 'Error'}`,
      about(error),
      element('stackTrace', {}, error.rendered),
    ),
  );
  const name = titleOf(test).slice(suite.map((part) => `${part} > `).join('').length);
  return element('testcase', { name, classname: classNameOf(test), file, time: seconds(test.durationMs) }, [
    ...(first
      ? element(
          status === 'failed' ? 'failure' : 'error',
          about(first),
          [...errors.map(({ rendered }) => rendered), ...evidenceOf(test)].join('\n\n'),
        )
      : []),
    ...(status === 'skipped' ? element('skipped', { message: skipReason || undefined }, '') : []),
    ...earlier,
    ...(printed ? element('system-out', {}, printed) : []),
    ...doubtsElement(doubts),
  ]);
}

function totals(tests: readonly OutcomeData[]): Attributes {
  const { failed, errored, skipped } = countTests(tests);
  return { tests: tests.length, failures: failed, errors: errored, skipped };
}

function render(report: ReportData, classNameOf: ClassNaming): string {
  const rows = rowsOf(report);
  const suites = [...groupByFile(rows)].flatMap(([file, tests]) => {
    const time = seconds(tests.reduce((sum, { durationMs }) => sum + durationMs, 0));
    return element('testsuite', { name: file ?? 'decotest', package: tests[0]?.project, ...totals(tests), time }, [
      ...tests.flatMap((test) => testCase(test, classNameOf)),
      ...doubtsElement(report.doubts?.filter((doubt) => doubt.tests.length === 0 && doubt.file === tests[0]?.file)),
    ]);
  });
  const root = element('testsuites', { name: 'decotest', ...totals(rows), time: seconds(report.durationMs) }, suites);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${root.join('\n')}\n`;
}

function reporterWith(classNameOf: ClassNaming): (context: ReporterContext) => Reporter {
  return ({ write }) => ({
    onEvent: (event) => (event.type === 'runEnd' ? write(render(event.report, classNameOf)) : undefined),
  });
}

export const junitReporter: ReporterFactory = reporterWith(usualClassName);
export const jenkinsReporter: ReporterFactory = reporterWith(jenkinsClassName);
