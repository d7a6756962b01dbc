// Flattens a report for the formats that know only tests.
import type { OutcomeData, ReportData } from '../../events/report.js';
import { runError } from '../../events/report.js';

/** The tests, and a stand-in for each thing that fails the run outside them, for formats that know only tests. */
export function rowsOf({ tests, errors, interrupted }: ReportData): OutcomeData[] {
  const outside: ReportData['errors'] = interrupted
    ? [...errors, runError(`the run was interrupted by ${interrupted}`)]
    : errors;
  const standIns = outside.map((error, index): OutcomeData => {
    const { file, output = '' } = error;
    const name = `error ${index + 1} outside tests${error.context[0] ? ` (${error.context[0]})` : ''}`;
    const id = file === undefined ? name : `${file} > ${name}`;
    return { id, file, suite: [], name, status: 'errored', durationMs: 0, attempts: 0, errors: [error], output };
  });
  return [...tests, ...standIns];
}
