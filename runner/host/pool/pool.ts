import { availableParallelism } from 'node:os';
import { Semaphores } from '../../../src/fixtures/semaphores.js';
import type { Batch } from './batch.js';
import { Queue, type QueueOwner } from './queue.js';
import { RunFixtures } from './run-fixtures.js';
import type { WorkerProcess } from './worker-process.js';
import { WorkerSlot } from './worker-slot.js';
import type { Workers } from './workers.js';

/** A worker takes about as long to start as this many quick files take to run. */
const FILES_WORTH_A_WORKER = 25;
/** The pool grows to its maximum once it has run this long, and at its latest pace would need as long again. */
const RAMP_UP_MS = 300;
const PACE_MS = 100;
/** How long a step gets to react to Ctrl-C before its process is killed. */
const INTERRUPT_GRACE_MS = 1500;

export interface PoolSizing {
  /** Defaults to a number based on the cores and the amount of work. */
  workers?: number;

  inspect?: boolean;
  /** Each file is slow enough to justify starting a worker. */
  hasSlowFiles?: boolean;
  /** The host has many files to compile, which keeps a core busy. */
  isCompiling?: boolean;
  bail?: boolean;
  /** Receives the workers' output as it is written. */
  onOutput?(text: string): void;
}

/** @param minimum The workers that are needed in any case, one after another: one for each batch or isolated file. */
export function poolSize(files: number, minimum: number, options: PoolSizing): { initial: number; max: number } {
  const max = options.inspect ? 1 : (options.workers ?? availableParallelism());
  const eager = options.workers !== undefined || options.hasSlowFiles;
  const worthwhile = Math.min(Math.ceil(files / FILES_WORTH_A_WORKER), options.isCompiling ? max - 1 : max);
  return { max, initial: Math.min(max, Math.max(minimum, eager ? files : worthwhile)) };
}

/** A pool only moves forward through these states. */
type PoolState =
  | { readonly name: 'running' }
  /** No more tests start, because of `--bail`. */
  | { readonly name: 'stopping'; readonly reason: string }
  /** The running tests are ended too. */
  | { readonly name: 'interrupted'; readonly reason: string; readonly by: string };

/** Starts workers for the batches until no file is left, and replaces the workers that end early. */
export class Pool implements QueueOwner {
  readonly runFixtures = new RunFixtures();
  readonly semaphores = new Semaphores();
  private state: PoolState = { name: 'running' };
  private readonly queues: Queue[];
  private readonly max: number;
  private wanted: number;
  private hasSeenFailure = false;
  private onIdle: (() => void) | undefined;

  constructor(
    batches: readonly Batch[],
    private readonly workers: Workers,
    private readonly options: PoolSizing,
  ) {
    this.queues = batches.map((batch) => new Queue(batch, this));
    const minimum = batches.flatMap(({ tasks, options }) =>
      options.isolate === true ? tasks : tasks.slice(0, 1),
    ).length;
    ({ max: this.max, initial: this.wanted } = poolSize(batches.flatMap(({ tasks }) => tasks).length, minimum, {
      ...options,
      isCompiling: this.isCompiling,
    }));
  }

  get stopReason(): string | undefined {
    return this.state.name === 'running' ? undefined : this.state.reason;
  }

  get interruption(): string | undefined {
    return this.state.name === 'interrupted' ? this.state.by : undefined;
  }

  /** Resolves to the files that never started, and why. */
  async run(): Promise<{ files: string[]; reason: string | undefined }> {
    const rampUp = this.watchPace();
    await new Promise<void>((resolve) => {
      this.onIdle = resolve;
      this.schedule();
      this.workers.noteFirst();
    });
    clearInterval(rampUp);
    for (const { jobs, stopReason } of this.queues) for (const job of jobs) job.close(0, stopReason);
    await this.runFixtures.finish(this.hasSeenFailure);
    const files = this.queues.flatMap(({ jobs }) => jobs.map(({ file }) => file));
    return { files, reason: this.queues.find(({ stopReason }) => stopReason)?.stopReason };
  }

  noteFailure(): void {
    this.hasSeenFailure = true;
    if (!this.options.bail || this.state.name !== 'running') return;
    this.state = { name: 'stopping', reason: '--bail ended the run' };
    this.sendStop(this.state.reason, false);
  }

  interrupt(by: string): void {
    if (this.state.name !== 'interrupted') this.state = { name: 'interrupted', reason: this.stopReason ?? by, by };
    this.sendStop(by, true);
    for (const worker of this.workers.alive) worker.shortenDeadline(INTERRUPT_GRACE_MS);
  }

  schedule(): void {
    for (let queue = this.neediest(); queue; queue = this.neediest()) {
      const taken = new Set(this.slots.map(({ id }) => id));
      let id = 1;
      while (taken.has(id)) id++;
      queue.slots.add(new WorkerSlot(id, this.boot(queue.batch, id), queue));
    }
    for (const queue of this.queues) if (queue.slots.size > 0) queue.feed(this.max, this.mayGrow(queue));
    if (this.slots.length === 0) this.onIdle?.();
  }

  boot({ launch, options }: Batch, id: number): WorkerProcess {
    const inspector = options.waitsForDebugger ? 'worker' : id > 0 && this.options.inspect ? 'node' : undefined;
    const worker = this.workers.start(launch, id, inspector);
    worker.onOutput = this.options.onOutput;
    worker.send({ type: 'start', options });
    return worker;
  }

  /** A worker that starts just before the end would only hold the run up. */
  private watchPace(): NodeJS.Timeout {
    let [elapsedMs, leftBefore] = [0, 0];
    return setInterval(() => {
      const left = [...this.queues, ...this.slots].reduce((sum, { jobs }) => sum + jobs.length, 0);
      const filesPerMs = (leftBefore - left) / PACE_MS;
      leftBefore = left;
      elapsedMs += PACE_MS;
      if (this.wanted === this.max || elapsedMs < RAMP_UP_MS || left <= filesPerMs * RAMP_UP_MS) return;
      this.wanted = Math.max(this.wanted, this.isCompiling ? this.max - 1 : this.max);
      this.schedule();
    }, PACE_MS);
  }

  private get isCompiling(): boolean {
    return this.queues.some(({ batch }) => (batch.uncompiled?.() ?? 0) > FILES_WORTH_A_WORKER);
  }

  private get slots(): WorkerSlot[] {
    return this.queues.flatMap(({ slots }) => [...slots]);
  }

  private mayGrow({ batch: { workerLimit } }: Queue): boolean {
    const sharing = this.queues.filter(({ batch }) => batch.workerLimit === workerLimit);
    return (
      this.slots.length < this.wanted &&
      (!workerLimit || sharing.flatMap(({ slots }) => [...slots]).length < workerLimit.workers)
    );
  }

  /** A batch with no worker comes first, since a second worker for a batch is a start that might be saved. */
  private neediest(): Queue | undefined {
    if (this.slots.length >= this.wanted) return undefined;
    return this.queues
      .filter((queue) => queue.waiting > queue.idle && this.mayGrow(queue))
      .sort((a, b) => a.slots.size - b.slots.size)[0];
  }

  private sendStop(reason: string, interrupt: boolean): void {
    for (const worker of this.workers.alive) worker.send({ type: 'stop', reason, interrupt });
    // Deferred, because a slot may be in the middle of requeueing its files.
    queueMicrotask(() => this.schedule());
  }
}
