import type { ErrorData } from '../../../src/errors/error-data.js';
import { renderError } from '../../../src/errors/render.js';
import { UsageError } from '../../config/usage-error.js';
import type { ErrandRequest } from '../../protocol/messages.js';
import { errorOfDeath } from './death.js';
import type { WorkerProcess } from './worker-process.js';
import { Workers, type WorkerTerms } from './workers.js';

/** Runs settings files and the like, so that the host never runs code that could end or block it. */
export class ErrandWorker {
  private readonly workers: Workers;
  private readonly worker: WorkerProcess;
  private death: ErrorData | undefined;
  private onFailure: ((error: ErrorData) => void) | undefined;

  constructor(terms: WorkerTerms) {
    this.workers = new Workers(terms);
    this.worker = this.workers.start(0);
    const { temporaryRoot } = this.workers;
    this.worker.send({
      type: 'start',
      options: { timeout: terms.timeout, seed: 0, filters: [], imports: [], temporaryRoot },
    });
  }

  /** Rejects with a `UsageError` that begins with `failure`. */
  ask(errand: ErrandRequest, failure: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.onFailure = (error) => reject(new UsageError(`${failure}: ${renderError(error).replace(/^[^:]*: /, '')}`));
      if (this.death) return this.onFailure(this.death);
      this.worker.listener = {
        onMessage: (message) => {
          if (message.type === 'answer') resolve(message.value);
          else if (message.type === 'unfit') this.onFailure?.(message.error);
        },
        onExit: (death) => {
          this.death = death && errorOfDeath(death);
          if (this.death) this.onFailure?.(this.death);
        },
      };
      this.worker.send({ type: 'errand', errand });
    });
  }

  close(): void {
    this.workers.close();
  }
}

export async function runErrand(terms: WorkerTerms, errand: ErrandRequest, failure: string): Promise<unknown> {
  const worker = new ErrandWorker(terms);
  try {
    return await worker.ask(errand, failure);
  } finally {
    worker.close();
  }
}
