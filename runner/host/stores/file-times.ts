import { resolve } from 'node:path';
import { readIfPresent, statOf, writeAtomically } from '../../../src/platform/files.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { Unit } from '../../config/project.js';
import { labelOf, type ReportData } from '../../events/report.js';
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
  slowestFirst(units: readonly Unit[]): Unit[] {
    const weightOf = ({ file, label }: Unit): number =>
      this.times.get(label) ?? 1e9 + (statOf(resolve(this.root, file))?.size ?? 0);
    return units
      .map((unit) => ({ unit, weight: weightOf(unit) }))
      .sort((a, b) => b.weight - a.weight)
      .map(({ unit }) => unit);
  }

  save({ files = [] }: ReportData): void {
    for (const entry of files) this.times.set(labelOf(entry), Math.round(entry.durationMs));
    try {
      writeAtomically(this.path, JSON.stringify({ version: VERSION, times: [...this.times] }));
    } catch {
      // The store is only a convenience, so a failed write is ignored.
    }
  }
}
