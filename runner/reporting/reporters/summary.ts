import { indent, type Palette } from '../../../src/errors/render.js';
import { plural } from '../../../src/values/show.js';
import type { Counts, ReportData } from '../../events/report.js';
import { formatDuration, oneLine, printable } from './text.js';

/** A fixture is slow if it takes at least this long, and at least this share of the run. */
const SLOW_FIXTURE_MS = 250;
const SLOW_FIXTURE_SHARE = 0.1;
const MAX_FIXTURES_LISTED = 5;

export function countsLine({ passed, failed, errored, skipped }: Counts, palette: Palette): string {
  const part = (count: number, word: string, paint: (text: string) => string): string =>
    count > 0 ? paint(`${count} ${word}`) : `0 ${word}`;
  const parts = [
    part(passed, 'passed', palette.green),
    part(failed, 'failed', palette.red),
    part(errored, 'errored', palette.red),
  ];
  return [...parts, ...(skipped > 0 ? [palette.yellow(`${skipped} skipped`)] : [])].join(', ');
}

/** The counts, plus what they do not show: broken teardowns, flaky tests, doubts, other errors, an interruption. */
export function statusLine(report: ReportData, palette: Palette): string {
  const flaky = report.tests.filter((test) => test.flaky).length;
  const unchanged = report.tests.filter((test) => test.unchanged && test.status === 'passed').length;
  const teardowns = report.tests.filter(({ errors }) => errors.some(({ kind }) => kind === 'Teardown')).length;
  return [
    countsLine(report.counts, palette),
    unchanged > 0 && `${unchanged} unchanged`,
    teardowns > 0 && palette.red(plural(teardowns, 'broken teardown')),
    flaky > 0 && palette.yellow(`${flaky} flaky`),
    report.doubts && palette.yellow(plural(report.doubts.length, 'doubt')),
    report.errors.length > 0 && palette.red(`${plural(report.errors.length, 'error')} outside tests`),
    report.interrupted && palette.red(`interrupted by ${report.interrupted}`),
  ]
    .filter(Boolean)
    .join(', ');
}

export function renderSummary(report: ReportData, palette: Palette, verbose: boolean): string {
  const warnings = (report.warnings ?? []).map(
    (text) => `${palette.yellow('warning:')} ${indent(printable(text), '  ').trimStart()}\n\n`,
  );
  const files = report.files?.length ? `${plural(report.files.length, 'file')}, ` : '';
  const seed = report.seed === undefined ? '' : `, --seed ${report.seed}`;
  const facts = palette.dim(`(${files}${formatDuration(report.durationMs)}${seed})`);
  const coverage = report.coverage?.table ? `${printable(report.coverage.table)}\n` : '';
  return `\n${coverage}${warnings.join('')}${slowFixtures(report, palette, verbose)}${snapshotLine(report)}${statusLine(report, palette)} ${facts}\n`;
}

function slowFixtures({ fixtures = [], durationMs }: ReportData, palette: Palette, verbose: boolean): string {
  const slow = fixtures
    .filter(
      ({ setupMs, teardownMs }) =>
        verbose || setupMs + teardownMs >= Math.max(SLOW_FIXTURE_MS, durationMs * SLOW_FIXTURE_SHARE),
    )
    .slice(0, MAX_FIXTURES_LISTED);
  const lines = slow.map(({ name, scope, file, builds, setupMs, teardownMs }) => {
    const facts = [
      `${scope} scope`,
      plural(builds, 'build'),
      teardownMs >= 1 && `${formatDuration(teardownMs)} of it teardown`,
      file,
    ].filter(Boolean);
    return `  ${formatDuration(setupMs + teardownMs).padStart(7)}  ${oneLine(name)} ${palette.dim(`(${oneLine(facts.join(', '))})`)}\n`;
  });
  return lines.length > 0 ? `slowest fixtures:\n${lines.join('')}\n` : '';
}

function snapshotLine({ snapshots }: ReportData): string {
  if (!snapshots) return '';
  const parts = Object.entries(snapshots).flatMap(([what, count]) => (count > 0 ? `${count} ${what}` : []));
  return `snapshots: ${parts.join(', ')}${snapshots.obsolete > 0 ? ' (-u removes them)' : ''}\n`;
}
