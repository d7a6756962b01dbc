// Keeps what each failed test's worker had run before it, for `decotest diagnose`.
import { readIfPresent, writeAtomically } from '../../../src/platform/files.js';
import {
  fileRefOf,
  isUnsuccessful,
  labelOf,
  type OutcomeData,
  type ReportData,
  type TestRef,
} from '../../events/report.js';
import type { FileHistory } from '../pool/batch.js';
import type { RequestedTests } from '../selection/select-files.js';
import { statePath } from './state-path.js';

const VERSION = 1;

export interface Failure extends TestRef {
  /** The last test that had started when this one ended. It is another one if they overlapped. */
  readonly through: string;
}

/** One worker's part of a run. */
export interface WorkerRecord extends Pick<ReportData, 'rerunFlags' | 'shuffled'> {
  readonly seed: number;
  readonly history: readonly FileHistory[];
  readonly failures: readonly Failure[];
}

/** A damaged store counts as empty. */
export function loadFailureOrders(root: string): WorkerRecord[] {
  try {
    const { version, workers } = JSON.parse(readIfPresent(statePath(root, 'orders')) ?? '{}');
    const isRecord = ({ history, failures }: WorkerRecord): boolean =>
      Array.isArray(history) && Array.isArray(failures);
    return version === VERSION && workers.every(isRecord) ? workers : [];
  } catch {
    return [];
  }
}

function failuresIn(history: readonly FileHistory[], tests: ReadonlyMap<string, OutcomeData>): Failure[] {
  return history.flatMap(({ ids }) =>
    ids.flatMap((id, index) => {
      const test = tests.get(id);
      if (!test || !(isUnsuccessful(test) || test.flaky)) return [];
      const endedAt = (test.timing?.startedAt ?? 0) + (test.timing?.setupMs ?? 0) + (test.timing?.bodyMs ?? 0);
      let last = index;
      while ((tests.get(ids[last + 1] ?? '')?.timing?.startedAt ?? endedAt) < endedAt) last++;
      return { id, suite: test.suite, name: test.name, ...fileRefOf(test), through: ids[last] as string };
    }),
  );
}

/** A failure stays until its whole file has run again, because passing alone is what an order-dependent test does. */
export function saveFailureOrders(
  root: string,
  report: ReportData & { seed: number },
  histories: readonly (readonly FileHistory[])[],
  requested: RequestedTests,
): void {
  const stored = loadFailureOrders(root);
  if (stored.length === 0 && !report.tests.some((test) => isUnsuccessful(test) || test.flaky)) return;
  const { rerunFlags, shuffled, seed } = report;
  const tests = new Map(report.tests.map((test) => [test.id, test]));
  const added = histories.map((history) => ({
    rerunFlags,
    shuffled,
    seed,
    history,
    failures: failuresIn(history, tests),
  }));
  const failedNow = new Set(added.flatMap(({ failures }) => failures.map(({ id }) => id)));
  const whole = new Set(report.files?.map(labelOf).filter((label) => requested(label) === 'all'));
  const kept = stored.map((record) => ({
    ...record,
    failures: record.failures.filter((test) => !failedNow.has(test.id) && !whole.has(labelOf(test) as string)),
  }));
  const workers = [...kept, ...added].filter(({ failures }) => failures.length > 0);
  try {
    writeAtomically(statePath(root, 'orders'), JSON.stringify({ version: VERSION, workers }));
  } catch {
    // A project whose state folder is read-only must still run.
  }
}
