// Stores a file's outcomes in the record, and reports them again.

import type { Emit } from '../../events/events.js';
import type { OutcomeData } from '../../events/report.js';
import type { Entry, StoredTest } from './record.js';

function usualId(file: string, suite: readonly string[], name: string): string {
  return [file, ...suite, name].join(' > ');
}

/** What a test printed is left out, since it may hold a secret. */
export function toStored(file: string, outcome: OutcomeData): StoredTest {
  const { id, suite, name, status, attempts, skipReason, failedAsExpected, doubts } = outcome;
  const isUsual = id === usualId(file, suite, name) && status === 'passed' && !failedAsExpected && !doubts;
  return isUsual ? [suite, name] : [suite, name, { id, status, attempts, skipReason, failedAsExpected, doubts }];
}

/** Emits the events that a worker would, if it ran the file. */
export function replayEntry({ file, tests, events, durationMs }: Entry, emit: Emit): void {
  const refs = tests.map(([suite, name, rest]) => ({ id: rest?.id ?? usualId(file, suite, name), file, suite, name }));
  emit({ type: 'fileStart', file });
  emit({ type: 'collected', file, tests: refs });
  for (const [index, { id, suite, name }] of refs.entries()) {
    const outcome: OutcomeData = {
      id,
      file,
      suite,
      name,
      status: 'passed',
      durationMs: 0,
      attempts: 1,
      errors: [],
      output: '',
      unchanged: true,
    };
    emit({ type: 'testEnd', outcome: Object.assign(outcome, tests[index]?.[2]) });
  }
  for (const event of events) emit(event);
  emit({ type: 'fileEnd', file, durationMs, unchanged: true });
}
