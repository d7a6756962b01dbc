import { availableParallelism } from 'node:os';
import type { ErrorData } from '../../../src/errors/error-data.js';
import { emitDoubt } from '../../events/doubt-event.js';
import type { Emit, RunEvent } from '../../events/events.js';
import { isUnsuccessful } from '../../events/report.js';
import type { FileTask, Note, WorkerOptions } from '../../protocol/messages.js';
import { FileJob } from './file-job.js';
import { RunFixtures } from './run-fixtures.js';
import type { WorkerProcess } from './worker-process.js';
import { type SlotOwner, WorkerSlot } from './worker-slot.js';
import type { Workers } from './workers.js';

/** A worker takes about as long to start as this many quick files take to run. */
const FILES_WORTH_A_WORKER = 25;
/** If files are still queued after this long, they are not fast, so the pool grows to its maximum. */
const RAMP_UP_MS = 300;
/** Quick files are handed out ahead, so that a worker need not wait for the host between them. */
const MAX_QUEUED_FILES = 16;
/** How long a step gets to react to Ctrl-C before its process is killed. */
const INTERRUPT_GRACE_MS = 1500;

export interface PoolSizing {
  /** Defaults to a number based on the cores and the amount of work. */
  workers?: number;
  /** Each worker runs one file. */
  isolate?: boolean;
  inspect?: boolean;
  /** Each file is slow enough to justify starting a worker. */
  hasSlowFiles?: boolean;
}

export interface PoolOptions extends PoolSizing {
  worker: WorkerOptions;
  onNote: (note: Note) => void;
  /** Returns a promise that settles when the file is ready to load, or undefined if it already is. */
  whenReady?: (file: string) => Promise<unknown> | undefined;
}

export function poolSize(files: number, options: PoolSizing): { initial: number; max: number } {
  const max = options.inspect ? 1 : (options.workers ?? availableParallelism());
  const eager = options.workers !== undefined || options.isolate || options.hasSlowFiles;
  return { max, initial: Math.min(max, eager ? files : Math.ceil(files / FILES_WORTH_A_WORKER)) };
}

/** A pool only moves forward through these states. */
type PoolState =
  | { readonly name: 'running' }
  /** No more tests start, because of `--bail` or because no worker can start. */
  | { readonly name: 'stopping' | 'unable to start'; readonly reason: string }
  /** The running tests are ended too. */
  | { readonly name: 'interrupted'; readonly reason: string; readonly by: string };

/** Hands files to workers until none is left, and replaces the workers that end early. */
export class Pool implements SlotOwner {
  readonly runFixtures: RunFixtures;
  private state: PoolState = { name: 'running' };
  private readonly queue: FileJob[];
  private readonly slots = new Set<WorkerSlot>();
  private readonly max: number;
  private wanted: number;
  private hasSeenFailure = false;
  private awaited: Promise<unknown> | undefined;
  private onIdle: (() => void) | undefined;

  constructor(
    files: readonly FileTask[],
    private readonly workers: Workers,
    readonly options: PoolOptions,
    private readonly listener: Emit,
  ) {
    this.queue = files.map(
      (file) => new FileJob(file, this.emit, (doubt, about) => emitDoubt(this.emit, doubt, options.worker, about)),
    );
    ({ max: this.max, initial: this.wanted } = poolSize(files.length, options));
    this.runFixtures = new RunFixtures(() => this.boot(workers.start(0)), this.emit, options.onNote);
  }

  readonly emit = (event: RunEvent): void => {
    this.listener(event);
    if (event.type !== 'error' && !(event.type === 'testEnd' && isUnsuccessful(event.outcome))) return;
    this.hasSeenFailure = true;
    if (this.options.worker.bail) this.stop('--bail ended the run');
  };

  get stopReason(): string | undefined {
    return this.state.name === 'running' ? undefined : this.state.reason;
  }

  get interruption(): string | undefined {
    return this.state.name === 'interrupted' ? this.state.by : undefined;
  }

  note(note: Note): void {
    this.options.onNote(note);
  }

  /** Resolves to the files that never started. */
  async run(): Promise<string[]> {
    const rampUp = setTimeout(() => {
      this.wanted = this.max;
      this.schedule();
    }, RAMP_UP_MS);
    await new Promise<void>((resolve) => {
      this.onIdle = resolve;
      this.schedule();
    });
    clearTimeout(rampUp);
    for (const job of this.queue) job.close(0, this.stopReason);
    await this.runFixtures.finish(this.hasSeenFailure);
    return this.queue.map(({ file }) => file);
  }

  stop(reason: string): void {
    if (this.state.name !== 'running') return;
    this.state = { name: 'stopping', reason };
    this.sendStop(reason, false);
  }

  interrupt(by: string): void {
    if (this.state.name !== 'interrupted') this.state = { name: 'interrupted', reason: this.stopReason ?? by, by };
    this.sendStop(by, true);
    for (const worker of this.workers.alive) worker.shortenDeadline(INTERRUPT_GRACE_MS);
  }

  /** Stops the run because workers cannot start. Every worker hits the same error, so it is reported once. */
  failToStart(error: ErrorData): void {
    if (this.state.name !== 'unable to start') this.emit({ type: 'error', error });
    const reason = this.stopReason ?? 'the workers could not start';
    if (this.state.name !== 'interrupted') this.state = { name: 'unable to start', reason };
    this.sendStop(reason, false);
  }

  private sendStop(reason: string, interrupt: boolean): void {
    for (const worker of this.workers.alive) worker.send({ type: 'stop', reason, interrupt });
    // Deferred, because a slot may be in the middle of requeueing its files.
    queueMicrotask(() => this.schedule());
  }

  requeue(jobs: readonly FileJob[]): void {
    this.queue.unshift(...jobs);
  }

  release(slot: WorkerSlot): void {
    this.slots.delete(slot);
    this.schedule();
  }

  schedule(): void {
    const { slots, queue, options } = this;
    const waiting = (): number => (this.stopReason === undefined ? queue.length : 0);
    const open = (): WorkerSlot[] => [...slots].filter(({ state }) => state !== 'retired');
    const idle = (): WorkerSlot[] => open().filter(({ jobs }) => jobs.length === 0);
    while (slots.size < this.wanted && waiting() > idle().length) this.addSlot();

    const queueDepth = options.isolate ? 1 : Math.min(MAX_QUEUED_FILES, Math.ceil(waiting() / (4 * this.max)));
    for (let held = 0; held < queueDepth; held++) {
      for (const slot of open()) {
        const next =
          slot.jobs.length === held && waiting() > 0
            ? queue.findIndex((job) => !job.needsNewWorker || slot.filesAssigned === 0)
            : -1;
        if (next >= 0 && this.isReady(queue[next] as FileJob)) slot.assign(queue.splice(next, 1)[0] as FileJob);
      }
    }
    const backlogged = this.stopReason === undefined ? open().filter(({ jobs }) => jobs.length > 1) : [];
    if (waiting() === 0 && (idle().length > 0 || slots.size < this.wanted))
      for (const slot of backlogged) slot.reclaimFiles();
    for (const slot of open()) {
      const canTakeNone =
        options.isolate || (slot.jobs.length === 0 && waiting() > 0 && queue.every((job) => job.needsNewWorker));
      const isDone = canTakeNone && slot.filesAssigned > 0;
      if (isDone || slot.jobs.length + waiting() + backlogged.length === 0) slot.retire();
    }
    if (slots.size === 0) this.onIdle?.();
  }

  private isReady({ file }: FileJob): boolean {
    const pending = this.options.whenReady?.(file);
    if (pending && pending !== this.awaited) void pending.then(() => this.schedule());
    this.awaited = pending;
    return pending === undefined;
  }

  private addSlot(): void {
    const taken = new Set([...this.slots].map(({ id }) => id));
    let id = 1;
    while (taken.has(id)) id++;
    this.slots.add(new WorkerSlot(id, this.boot(this.workers.start(id, this.options.inspect)), this));
  }

  private boot(worker: WorkerProcess): WorkerProcess {
    worker.send({ type: 'start', options: this.options.worker });
    return worker;
  }
}
