import type { Emit } from './events.js';
import { groupByFile, type ReportData } from './report.js';

/** Emits the events of a run that would produce this report, except `runEnd`. */
export function replay(report: ReportData, emit: Emit): void {
  const [tests, errors] = [groupByFile(report.tests), groupByFile(report.errors)];
  const durations = new Map(report.files?.map(({ file, durationMs }) => [file, durationMs]));
  const files = [...new Set([...durations.keys(), ...tests.keys(), ...errors.keys()])]
    .filter((file) => file !== undefined)
    .sort();
  emit({ type: 'runStart', files, seed: report.seed, rerunFlags: report.rerunFlags });
  for (const file of [...files, undefined]) {
    const outcomes = tests.get(file) ?? [];
    if (file !== undefined) emit({ type: 'fileStart', file });
    if (outcomes.length > 0)
      emit({ type: 'collected', file, tests: outcomes.map(({ id, suite, name }) => ({ id, file, suite, name })) });
    for (const outcome of outcomes) {
      const { id, suite, name, attempts } = outcome;
      if (attempts > 0) emit({ type: 'testStart', test: { id, file, suite, name } });
      emit({ type: 'testEnd', outcome });
    }
    for (const error of errors.get(file) ?? []) {
      if (error.output) emit({ type: 'output', file, text: error.output });
      emit({ type: 'error', file, error });
    }
    if (file !== undefined) emit({ type: 'fileEnd', file, durationMs: durations.get(file) ?? 0 });
  }
  for (const { tests, file, ...doubt } of report.doubts ?? [])
    if (tests.length === 0) emit({ type: 'doubt', file, doubt });
  for (const message of report.warnings ?? []) emit({ type: 'warning', message });
  if (report.fixtures?.length) emit({ type: 'fixtureTimes', times: report.fixtures });
}
