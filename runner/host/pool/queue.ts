import type { ErrorData } from '../../../src/errors/error-data.js';
import type { Semaphores } from '../../../src/fixtures/semaphores.js';
import { emitDoubt } from '../../events/doubt-event.js';
import type { RunEvent } from '../../events/events.js';
import { isUnsuccessful } from '../../events/report.js';
import type { FixtureReply, FixtureRequest, Note } from '../../protocol/messages.js';
import type { Batch } from './batch.js';
import { FileJob } from './file-job.js';
import { FixtureBuilder } from './fixture-builder.js';
import type { RunFixtures } from './run-fixtures.js';
import type { WorkerProcess } from './worker-process.js';
import type { SlotOwner, WorkerSlot } from './worker-slot.js';

/** Quick files are handed out ahead, so that a worker need not wait for the host between them. */
const MAX_QUEUED_FILES = 16;

/** The parts of `Pool` that its queues use. */
export interface QueueOwner {
  readonly stopReason: string | undefined;
  readonly interruption: string | undefined;
  readonly runFixtures: RunFixtures;
  readonly semaphores: Semaphores;
  noteFailure(): void;
  schedule(): void;
  boot(batch: Batch, id: number): WorkerProcess;
}

/** One batch's files that no worker has yet, and its workers. */
export class Queue implements SlotOwner {
  readonly jobs: FileJob[];
  readonly slots = new Set<WorkerSlot>();
  private hasFailedToStart = false;
  private awaited: Promise<unknown> | undefined;

  constructor(
    readonly batch: Batch,
    private readonly pool: QueueOwner,
  ) {
    this.jobs = batch.tasks.map(
      (task) => new FileJob(task, this.emit, (doubt, file) => emitDoubt(this.emit, doubt, batch.options, file)),
    );
  }

  readonly emit = (event: RunEvent): void => {
    this.batch.emit(event);
    if (event.type === 'error' || (event.type === 'testEnd' && isUnsuccessful(event.outcome))) this.pool.noteFailure();
  };

  get stopReason(): string | undefined {
    return this.pool.stopReason ?? (this.hasFailedToStart ? 'the workers could not start' : undefined);
  }

  get interruption(): string | undefined {
    return this.pool.interruption;
  }

  get semaphores(): Semaphores {
    return this.pool.semaphores;
  }

  get waiting(): number {
    return this.stopReason === undefined ? this.jobs.length : 0;
  }

  get open(): WorkerSlot[] {
    return [...this.slots].filter(({ state }) => state !== 'retired');
  }

  get idle(): number {
    return this.open.filter(({ jobs }) => jobs.length === 0).length;
  }

  note(note: Note): void {
    this.batch.onNote(note);
  }

  requestFixture(request: FixtureRequest): Promise<FixtureReply> {
    const { pool, batch } = this;
    return pool.runFixtures.request(
      request,
      batch,
      () => new FixtureBuilder(() => pool.boot(batch, 0), this.emit, batch.onNote),
    );
  }

  /** Every worker of the batch hits the same error, so it is reported once. */
  failToStart(error: ErrorData): void {
    if (!this.hasFailedToStart) this.emit({ type: 'error', error });
    this.hasFailedToStart = true;
    for (const { worker } of this.slots)
      worker.send({ type: 'stop', reason: this.stopReason as string, interrupt: false });
    queueMicrotask(() => this.schedule());
  }

  requeue(jobs: readonly FileJob[]): void {
    this.jobs.unshift(...jobs);
  }

  release(slot: WorkerSlot): void {
    this.slots.delete(slot);
    this.batch.onHistory(slot.history);
    this.schedule();
  }

  schedule(): void {
    this.pool.schedule();
  }

  /** Hands files to the workers that it has, and retires those that are done. */
  feed(maxWorkers: number, mayGrow: boolean): void {
    const { jobs: queue, open } = this;
    const isolates = this.batch.options.isolate === true;
    const queueDepth = isolates ? 1 : Math.min(MAX_QUEUED_FILES, Math.ceil(this.waiting / (4 * maxWorkers)));
    for (let held = 0; held < queueDepth; held++) {
      for (const slot of open) {
        const next =
          slot.jobs.length === held && this.waiting > 0
            ? queue.findIndex((job) => !job.needsNewWorker || slot.filesAssigned === 0)
            : -1;
        if (next >= 0 && this.isReady(queue[next] as FileJob)) slot.assign(queue.splice(next, 1)[0] as FileJob);
      }
    }
    const backlogged = this.stopReason === undefined ? open.filter(({ jobs }) => jobs.length > 1) : [];
    if (this.waiting === 0 && (this.idle > 0 || mayGrow)) for (const slot of backlogged) slot.reclaimFiles();
    for (const slot of open) {
      const canTakeNone =
        isolates || (slot.jobs.length === 0 && this.waiting > 0 && queue.every((job) => job.needsNewWorker));
      if ((canTakeNone && slot.filesAssigned > 0) || slot.jobs.length + this.waiting + backlogged.length === 0)
        slot.retire();
    }
  }

  private isReady({ file }: FileJob): boolean {
    const pending = this.batch.whenReady?.(file);
    if (pending && pending !== this.awaited) void pending.then(() => this.schedule());
    this.awaited = pending;
    return pending === undefined;
  }
}
