import type { Emit } from './events.js';
import { fileRefOf, groupByFile, labelOf, type ReportData, refOf } from './report.js';

/** Emits the events of a run that would produce this report, except `runEnd`. */
export function replay(report: ReportData, emit: Emit): void {
  const [tests, errors] = [groupByFile(report.tests), groupByFile(report.errors)];
  const durations = new Map(report.files?.map((entry) => [labelOf(entry), entry.durationMs]));
  const refs = [...groupByFile([...(report.files ?? []), ...report.tests, ...report.errors]).values()]
    .flatMap(([first]) => (first?.file === undefined ? [] : { ...fileRefOf(first), file: first.file }))
    .sort((a, b) => Number(a.file > b.file) - Number(a.file < b.file));
  const labels = refs.some(({ label }) => label) && { labels: refs.map(labelOf) };
  emit({
    type: 'runStart',
    files: refs.map(({ file }) => file),
    ...labels,
    seed: report.seed,
    rerunFlags: report.rerunFlags,
  });
  for (const ref of [...refs, undefined]) {
    const label = ref && labelOf(ref);
    const outcomes = tests.get(label) ?? [];
    if (ref) emit({ type: 'fileStart', ...ref });
    if (outcomes.length > 0) emit({ type: 'collected', ...ref, tests: outcomes.map(refOf) });
    for (const outcome of outcomes) {
      if (outcome.attempts > 0) emit({ type: 'testStart', test: refOf(outcome) });
      emit({ type: 'testEnd', outcome });
    }
    for (const error of errors.get(label) ?? []) {
      if (error.output) emit({ type: 'output', ...fileRefOf(error), text: error.output });
      emit({ type: 'error', ...fileRefOf(error), error });
    }
    if (ref) emit({ type: 'fileEnd', ...ref, durationMs: durations.get(labelOf(ref)) ?? 0 });
  }
  for (const { tests, file, ...doubt } of report.doubts ?? [])
    if (tests.length === 0) emit({ type: 'doubt', file, doubt });
  for (const message of report.warnings ?? []) emit({ type: 'warning', message });
  if (report.fixtures?.length) emit({ type: 'fixtureTimes', times: report.fixtures });
}
