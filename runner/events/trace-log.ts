import { MAX_TRACE_ENTRIES } from '../../src/context/limits.js';
import { plural } from '../../src/values/show.js';
import type { TraceEntry } from './report.js';

/** Keeps the latest breadcrumbs of one attempt. */
export class TraceLog {
  private kept: TraceEntry[] = [];
  private count = 0;

  add(entry: TraceEntry): void {
    this.count++;
    if (this.kept.push(entry) >= 2 * MAX_TRACE_ENTRIES) this.kept = this.kept.slice(-MAX_TRACE_ENTRIES);
  }

  get entries(): TraceEntry[] {
    const latest = this.kept.slice(-MAX_TRACE_ENTRIES);
    const dropped = this.count - latest.length;
    return dropped > 0 ? [{ text: `… ${plural(dropped, 'earlier breadcrumb')} left out`, atMs: 0 }, ...latest] : latest;
  }
}
