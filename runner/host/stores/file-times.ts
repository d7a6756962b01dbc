import { resolve } from 'node:path';
import { readIfPresent, statOf, writeAtomically } from '../../../src/platform/files.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { ReportData } from '../../events/report.js';
import { statePath } from './state-path.js';

const VERSION = 1;

/** Each file's last duration, so that slow files start first and do not hold up the end of the run. */
export class FileTimes {
  private readonly path: string;
  private times = new Map<string, number>();

  constructor(private readonly root: string) {
    this.path = statePath(root, 'times');
    try {
      const stored: unknown = JSON.parse(readIfPresent(this.path) ?? '{}');
      if (safeGet(stored, 'version') === VERSION) this.times = new Map(safeGet(stored, 'times') as [string, number][]);
    } catch {
      // Without stored times, files are ordered by size.
    }
  }

  /** Files with no stored time come first, largest first. */
  slowestFirst(files: readonly string[]): string[] {
    const weightOf = (file: string): number =>
      this.times.get(file) ?? 1e9 + (statOf(resolve(this.root, file))?.size ?? 0);
    return files
      .map((file) => ({ file, weight: weightOf(file) }))
      .sort((a, b) => b.weight - a.weight)
      .map(({ file }) => file);
  }

  save({ files = [] }: ReportData): void {
    for (const { file, durationMs } of files) this.times.set(file, Math.round(durationMs));
    try {
      writeAtomically(this.path, JSON.stringify({ version: VERSION, times: [...this.times] }));
    } catch {
      // The store is only a convenience, so a failed write is ignored.
    }
  }
}
