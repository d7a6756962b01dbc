import { readIfPresent, writeAtomically } from '../../../src/platform/files.js';
import { groupByFile, isUnsuccessful, labelOf, type ReportData } from '../../events/report.js';
import type { TestSet } from '../selection/test-set.js';
import { statePath } from './state-path.js';

const VERSION = 1;

/** The tests that failed the last time they ran. A run updates only the tests that it covered. */
export class FailedTests {
  readonly tests: TestSet = new Map();
  private stored: { path: string; text: string } | undefined;

  /** A damaged or unreadable store counts as empty, so `--last-failed` then runs everything. */
  static load(root: string): FailedTests {
    const failed = new FailedTests();
    const path = statePath(root, 'failed');
    try {
      const { version, tests } = JSON.parse(readIfPresent(path) ?? '{}');
      for (const [file, ids] of version === VERSION ? tests : [])
        failed.tests.set(file, ids === 'all' ? ids : new Set<string>(ids));
    } catch {
      failed.tests.clear();
    }
    failed.stored = { path, text: failed.toText() };
    return failed;
  }

  /** @param askedFor The ids that the run requested in a file, or 'all'. Those that it did not find are dropped. */
  update({ tests, errors, files = [] }: ReportData, askedFor: (file: string) => readonly string[] | 'all'): void {
    const [outcomes, broken] = [groupByFile(tests), groupByFile(errors)];
    for (const file of files.map(labelOf)) {
      const [before, asked] = [this.tests.get(file), askedFor(file)];
      const seen = outcomes.get(file) ?? [];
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

  save(): void {
    const text = this.toText();
    try {
      if (this.stored && text !== this.stored.text) writeAtomically(this.stored.path, text);
    } catch {
      // The store is only a convenience, so a failed write is ignored.
    }
  }

  private toText(): string {
    return JSON.stringify({
      version: VERSION,
      tests: [...this.tests].map(([file, ids]) => [file, ids === 'all' ? ids : [...ids]]),
    });
  }
}
