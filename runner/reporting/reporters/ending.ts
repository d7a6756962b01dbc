// Joins doubts, failures and counts into the end of a report.
import type { Palette } from '../../../src/errors/render.js';
import type { ReportData } from '../../events/report.js';
import type { ReporterContext } from '../../events/reporter.js';
import { renderDoubts } from './doubts.js';
import { FailureView } from './failures.js';
import { renderSummary, statusLine } from './summary.js';
import { forTerminal } from './text.js';

/** What the human-readable reporters print when the run ends. */
export function renderEnding(
  report: ReportData,
  context: ReporterContext,
  palette: Palette,
  showsSource = true,
): string {
  if (context.verbosity === 'quiet') return `${statusLine(report, palette)}\n`;
  return (
    forTerminal(renderDoubts(report.doubts ?? [], palette), context.colour) +
    new FailureView(context, palette, showsSource).render(report) +
    renderSummary(report, palette, context.verbosity === 'verbose')
  );
}
