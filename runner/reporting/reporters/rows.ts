import { fileRefOf, labelOf, type OutcomeData, type ReportData, runError } from '../../events/report.js';

/** The tests plus a placeholder test for each error outside them, for formats that can only represent tests. */
export function rowsOf({ tests, errors, interrupted }: ReportData): OutcomeData[] {
  const outside: ReportData['errors'] = interrupted
    ? [...errors, runError(`the run was interrupted by ${interrupted}`)]
    : errors;
  const placeholders = outside.map((error, index): OutcomeData => {
    const { file, output = '' } = error;
    const name = `error ${index + 1} outside tests${error.context[0] ? ` (${error.context[0]})` : ''}`;
    const id = file === undefined ? name : `${labelOf(error)} > ${name}`;
    return {
      id,
      ...fileRefOf(error),
      suite: [],
      name,
      status: 'errored',
      durationMs: 0,
      attempts: 0,
      errors: [error],
      output,
    };
  });
  return [...tests, ...placeholders];
}
