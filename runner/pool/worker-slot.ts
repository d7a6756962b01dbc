import type { RunEvent } from '../events/events.js';
import type { Message } from '../protocol/messages.js';
import { errorOfDeath } from './death.js';
import type { FileJob } from './file-job.js';
import type { Pool } from './pool.js';
import type { Death, WorkerProcess } from './worker-process.js';

/** One worker as the pool sees it: the files that it has been given, the first of which it is running. */
export class WorkerSlot {
  jobs: FileJob[] = [];
  /** It has been told to finish, and takes no more files. */
  retired = false;
  filesTaken = 0;
  private askedBack = false;
  private current: FileJob | undefined;
  private filesBegun = 0;

  constructor(
    readonly id: number,
    readonly worker: WorkerProcess,
    private readonly pool: Pool,
  ) {
    worker.listener = { onMessage: (message) => this.take(message), onExit: (death) => this.exited(death) };
  }

  give(job: FileJob): void {
    this.jobs.push(job);
    this.filesTaken++;
    this.worker.send({ type: 'file', task: job.task });
  }

  /** Asks for the files that wait behind a slow one, because another worker has nothing to do. */
  askBack(): void {
    if (!this.askedBack) this.worker.send({ type: 'giveBack' });
    this.askedBack = true;
  }

  retire(): void {
    this.retired = true;
    this.worker.send({ type: 'finish', failed: false });
  }

  private take(message: Message): void {
    const { pool, worker } = this;
    switch (message.type) {
      case 'finished':
        return;
      case 'note':
        pool.options.onNote(message.note);
        return;
      case 'gaveBack': {
        const returned = this.jobs.filter(({ file }) => message.files.includes(file));
        this.jobs = this.jobs.filter((job) => !returned.includes(job));
        this.askedBack = false;
        if (this.jobs.length === 0 && !this.retired) worker.expectNothing();
        pool.putBack(returned);
        pool.schedule();
        return;
      }
      case 'unfit':
        this.requeue();
        pool.abandon(message.error);
        return;
      case 'need':
        void pool.runFixtures.request(message.request).then((reply) => worker.send({ type: 'provided', reply }));
        return;
      case 'beforeTeardown':
        if (this.current) this.current.earlyErrors = message.errors;
        return;
      case 'fileEnd':
        this.jobs.shift()?.close(message.durationMs, pool.stopReason);
        this.current = undefined;
        if (this.jobs.length > 0) worker.expectMore();
        pool.schedule();
        return;
      case 'fileStart':
        this.current = this.jobs[0];
        this.filesBegun++;
        break;
    }
    if (this.current) this.current.take(message as RunEvent);
    else pool.emit(message as RunEvent);
  }

  private exited(death: Death | undefined): void {
    const { pool, current } = this;
    if (death && current) {
      this.jobs.shift();
      if (current.survive(death, pool.interruption) && pool.stopReason === undefined) this.jobs.unshift(current);
      else current.close(0, pool.stopReason);
    } else if (death) {
      if (death.output) pool.emit({ type: 'output', text: death.output });
      // A worker that never began a file would be followed by others that do no better.
      if (this.filesBegun === 0) pool.abandon(errorOfDeath(death, pool.interruption));
      else pool.emit({ type: 'error', error: errorOfDeath(death, pool.interruption) });
    }
    this.requeue();
    pool.release(this);
  }

  private requeue(): void {
    this.pool.putBack(this.jobs.splice(0));
  }
}
