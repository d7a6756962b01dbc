import type { ErrorData } from '../../../src/errors/error-data.js';
import { renderError } from '../../../src/errors/render.js';
import { UsageError } from '../../config/usage-error.js';
import type { HelperRequest, Note } from '../../protocol/messages.js';
import { crashError } from './crash.js';
import type { WorkerProcess } from './worker-process.js';
import { type LaunchOptions, Workers } from './workers.js';

/** A worker that runs project code such as config files, so that this code cannot crash or block the host. */
export class HelperWorker {
  private readonly workers: Workers;
  private readonly worker: WorkerProcess;
  private crash: ErrorData | undefined;
  private onFailure: ((error: ErrorData) => void) | undefined;

  constructor(
    options: LaunchOptions,
    private readonly onNote?: (note: Note) => void,
  ) {
    this.workers = new Workers();
    this.worker = this.workers.start(options, 0);
    const { temporaryRoot } = this.workers;
    this.worker.send({
      type: 'start',
      options: { timeout: options.timeout, seed: 0, temporaryRoot },
    });
  }

  /** On failure, rejects with a `UsageError` whose message starts with `failure`. */
  ask(request: HelperRequest, failure: string): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.onFailure = (error) => reject(new UsageError(`${failure}: ${renderError(error).replace(/^[^:]*: /, '')}`));
      if (this.crash) return this.onFailure(this.crash);
      this.worker.listener = {
        onMessage: (message) => {
          if (message.type === 'answer') resolve(message.value);
          else if (message.type === 'note') this.onNote?.(message.note);
          else if (message.type === 'setupFailed') this.onFailure?.(message.error);
        },
        onExit: (crash) => {
          this.crash = crash && crashError(crash);
          if (this.crash) this.onFailure?.(this.crash);
        },
      };
      this.worker.send({ type: 'helper', request });
    });
  }

  close(): void {
    this.workers.close();
  }
}

export async function runHelper(options: LaunchOptions, request: HelperRequest, failure: string): Promise<unknown> {
  const worker = new HelperWorker(options);
  try {
    return await worker.ask(request, failure);
  } finally {
    worker.close();
  }
}
