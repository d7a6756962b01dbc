// Stores a file's outcomes in the record, and reports them again.

import { resolve } from 'node:path';
import { landmarksOf } from '../../../src/source/landmarks.js';
import { readSource, SourceFile } from '../../../src/source/syntax.js';
import type { Emit } from '../../events/events.js';
import type { OutcomeData } from '../../events/report.js';
import type { Entry, StoredTest } from './record.js';
import type { States } from './states.js';

function usualId(file: string, suite: readonly string[], name: string): string {
  return [file, ...suite, name].join(' > ');
}

/** What a test printed is left out, since it may hold a secret. */
export function toStored(file: string, outcome: OutcomeData): StoredTest {
  const { id, suite, name, status, attempts, skipReason, failedAsExpected, doubts, location } = outcome;
  const isUsual = id === usualId(file, suite, name) && status === 'passed' && !failedAsExpected && !doubts;
  return isUsual && location?.file === file
    ? [suite, name, location.line, location.column]
    : [suite, name, 0, 0, { id, status, attempts, skipReason, failedAsExpected, doubts, location }];
}

/** Moves the tests of a file whose code is the same to where they are now. Returns undefined if that cannot be told. */
export function relocated(entry: Entry, root: string, states: States): Entry | undefined {
  const { file } = entry;
  const landmarks = entry.notes.find((note) => note.type === 'landmarks')?.landmarks;
  if (!landmarks || landmarks.source === states.of(`file:${file}`)) return entry;
  const path = resolve(root, file);
  const now = landmarksOf(new SourceFile(path, readSource(path)));
  if (now.length !== landmarks.count) return undefined;
  const moved = new Map(
    landmarks.used.split(',').map((one) => [one.replace(/:\d+$/, ''), now[Number(one.split(':')[2])]]),
  );
  const tests = (JSON.parse(entry.tests) as StoredTest[]).map(([suite, name, line, column, rest]): StoredTest => {
    const before = rest ? rest.location : { file, line, column };
    const after = before?.file === file ? moved.get(`${before.line}:${before.column}`) : undefined;
    if (!rest) return [suite, name, after?.line ?? line, after?.column ?? column];
    return [suite, name, 0, 0, { ...rest, location: after ? { ...after, file } : before }];
  });
  return { ...entry, tests: JSON.stringify(tests) };
}

/** Emits the events that a worker would, if it ran the file. */
export function replayEntry({ file, tests: json, events, durationMs }: Entry, emit: Emit): void {
  const tests: StoredTest[] = JSON.parse(json);
  const refs = tests.map(([suite, name, line, column, rest]) => ({
    id: rest?.id ?? usualId(file, suite, name),
    file,
    suite,
    name,
    location: rest ? rest.location : { file, line, column },
  }));
  emit({ type: 'fileStart', file });
  emit({ type: 'collected', file, tests: refs });
  for (const [index, { id, suite, name, location }] of refs.entries()) {
    const outcome: OutcomeData = {
      id,
      file,
      suite,
      name,
      location,
      status: 'passed',
      durationMs: 0,
      attempts: 1,
      errors: [],
      output: '',
      unchanged: true,
    };
    emit({ type: 'testEnd', outcome: Object.assign(outcome, tests[index]?.[4]) });
  }
  for (const event of events) emit(event);
  emit({ type: 'fileEnd', file, durationMs, unchanged: true });
}
