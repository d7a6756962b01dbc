import type { WorkerTerms } from './workers.js';
import { Workers } from './workers.js';

/** Keeps a worker booted between runs, so that a rerun need not wait for Node to start. It has run none of the project's code. */
export class SpareWorkers {
  private spare: { workers: Workers; terms: string } | undefined;

  prepare(terms: WorkerTerms): void {
    if (this.spare || terms.loader.inlineMaps) return;
    this.spare = { workers: new Workers(terms), terms: JSON.stringify(terms) };
    this.spare.workers.startAhead(1);
  }

  /** Undefined if it was started on other terms. */
  take(terms: WorkerTerms): Workers | undefined {
    if (this.spare?.terms !== JSON.stringify(terms)) this.close();
    const workers = this.spare?.workers;
    this.spare = undefined;
    return workers;
  }

  close(): void {
    this.spare?.workers.close();
    this.spare = undefined;
  }
}
