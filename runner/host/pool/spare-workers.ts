import { type LaunchOptions, Workers } from './workers.js';

/** Keeps a worker booted between runs, so that a rerun need not wait for Node to start. It has run none of the project's code. */
export class SpareWorkers {
  private spare: Workers | undefined;

  prepare(optionsFor: (temporaryRoot: string) => LaunchOptions): void {
    if (this.spare) return;
    this.spare = new Workers();
    this.spare.startAhead([optionsFor(this.spare.temporaryRoot)]);
  }

  take(): Workers | undefined {
    const { spare } = this;
    this.spare = undefined;
    return spare;
  }

  close(): void {
    this.take()?.close();
  }
}
