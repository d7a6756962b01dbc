import { type LaunchOptions, Workers } from './workers.js';

/** Keeps a worker booted between runs, so that a rerun need not wait for Node to start. It has run none of the project's code. */
export class SpareWorkers {
  private spare: { workers: Workers; options: string } | undefined;

  prepare(options: LaunchOptions): void {
    if (this.spare || options.loader.inlineMaps) return;
    this.spare = { workers: new Workers(options), options: JSON.stringify(options) };
    this.spare.workers.startAhead(1);
  }

  /** Returns the spare, or undefined if there is none or it was started with different options. */
  take(options: LaunchOptions): Workers | undefined {
    if (this.spare?.options !== JSON.stringify(options)) this.close();
    const workers = this.spare?.workers;
    this.spare = undefined;
    return workers;
  }

  close(): void {
    this.spare?.workers.close();
    this.spare = undefined;
  }
}
