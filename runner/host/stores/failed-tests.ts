import { readIfPresent, writeAtomically } from '../../../src/platform/files.js';
import {
  digestOfIds,
  groupByFile,
  isUnsuccessful,
  labelOf,
  type OutcomeData,
  type ReportData,
} from '../../events/report.js';
import { FILTERED, type RequestedTests } from '../selection/select-files.js';
import type { CompleteRun, History, TestSet } from '../selection/test-set.js';
import { statePath } from './state-path.js';

const VERSION = 1;

/** What a run set out to do, and whether `--bail` or an interrupt cut it short. */
interface RunScope {
  readonly labels: readonly string[];
  readonly askedFor: RequestedTests;
  readonly wasStopped: boolean;
}

/** The tests that failed the last time they ran, and the files that ran to the end. A run updates only what it covered. */
export class FailedTests implements History {
  readonly tests: TestSet = new Map();
  complete: Map<string, CompleteRun> | undefined = new Map();
  private readonly startedAt = Date.now();

  /** A damaged or unreadable store counts as empty, so `--last-failed` then runs everything. */
  static load(root: string): FailedTests {
    const failed = new FailedTests();
    try {
      const { version, tests, complete } = JSON.parse(readIfPresent(statePath(root, 'failed')) ?? '{}');
      if (version !== VERSION) return failed;
      for (const [file, ids] of tests) failed.tests.set(file, ids === 'all' ? ids : new Set<string>(ids));
      failed.complete = complete && new Map(complete);
      return failed;
    } catch {
      return new FailedTests();
    }
  }

  /** Records that these files are not complete, so that they stay so if the run is killed. */
  static begin(root: string, labels: readonly string[]): void {
    FailedTests.change(root, ({ complete }) => {
      for (const label of labels) complete?.delete(label);
    });
  }

  /** Reads the store again first, because another run in this folder may have changed it. */
  private static change(root: string, edit: (stored: FailedTests) => void): void {
    const stored = FailedTests.load(root);
    const before = stored.toText();
    stored.complete ??= new Map();
    edit(stored);
    const text = stored.toText();
    try {
      if (text !== before) writeAtomically(statePath(root, 'failed'), text);
    } catch {
      // A project whose state folder is read-only must still run.
    }
  }

  /** Ids that the run requested and did not find are dropped. */
  update({ tests, errors, files = [] }: ReportData, { askedFor, wasStopped }: RunScope): void {
    const [outcomes, broken] = [groupByFile(tests), groupByFile(errors)];
    for (const file of files.map(labelOf)) {
      const [before, asked] = [this.tests.get(file), askedFor(file)];
      const seen = outcomes.get(file) ?? [];
      // A file that was stopped before it was loaded ends with no outcome, which settles nothing.
      if (wasStopped && seen.length === 0 && !broken.has(file)) continue;
      if (!before && !broken.has(file) && !seen.some(isUnsuccessful)) continue;
      const notStarted = seen
        .filter(({ attempts, errors }) => attempts === 0 && errors.length === 0)
        .map(({ id }) => id);
      if (broken.has(file) || (before === 'all' && (asked !== 'all' || notStarted.length > 0))) {
        this.tests.set(file, 'all');
        continue;
      }
      const settled = new Set([...seen.map(({ id }) => id), ...(asked === 'all' ? (before ?? []) : asked)]);
      for (const id of notStarted) settled.delete(id);
      const remaining = before === 'all' ? [] : [...(before ?? [])].filter((id) => !settled.has(id));
      const ids = new Set([...remaining, ...seen.filter(isUnsuccessful).map(({ id }) => id)]);
      if (ids.size > 0) this.tests.set(file, ids);
      else this.tests.delete(file);
    }
  }

  /** Stores what is now known of a run's files. Call it after `update`. */
  save(root: string, { tests, files = [] }: ReportData, { labels, askedFor, wasStopped }: RunScope): void {
    const [outcomes, ended] = [groupByFile(tests), new Set(files.map(labelOf))];
    FailedTests.change(root, (stored) => {
      for (const label of labels) {
        const failed = this.tests.get(label);
        if (failed) stored.tests.set(label, failed);
        else stored.tests.delete(label);
        const wasReached = ended.has(label) && (outcomes.has(label) || !wasStopped);
        const complete = wasReached && this.completeRunOf(label, outcomes.get(label) ?? [], askedFor(label));
        if (complete) stored.complete?.set(label, complete);
      }
    });
  }

  /** Returns undefined if the file has a test that was left out and is not listed as failed. */
  private completeRunOf(
    label: string,
    seen: readonly OutcomeData[],
    asked: ReturnType<RequestedTests>,
  ): CompleteRun | undefined {
    const failed = this.tests.get(label);

    if (failed === 'all' || seen.some(({ id, attempts }) => attempts === 0 && !failed?.has(id))) return undefined;
    // A worker runs the whole file if it has other tests than the ids were chosen from.
    const ids = new Set(asked === 'all' ? [] : asked);
    const isWhole = asked === 'all' || (asked !== FILTERED && seen.some(({ id }) => !ids.has(id)));
    return isWhole ? { startedAt: this.startedAt, idsDigest: digestOfIds(seen) } : this.complete?.get(label);
  }

  private toText(): string {
    return JSON.stringify({
      version: VERSION,
      tests: [...this.tests].map(([file, ids]) => [file, ids === 'all' ? ids : [...ids]]),
      complete: this.complete && [...this.complete],
    });
  }
}
