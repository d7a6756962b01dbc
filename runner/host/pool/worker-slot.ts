import type { ErrorData } from '../../../src/errors/error-data.js';
import type { Semaphores } from '../../../src/fixtures/semaphores.js';
import type { Emit, RunEvent } from '../../events/events.js';
import type { FixtureReply, FixtureRequest, Message, Note } from '../../protocol/messages.js';
import type { FileHistory } from './batch.js';
import { crashError } from './crash.js';
import type { FileJob } from './file-job.js';
import { Leases } from './leases.js';
import type { Crash, WorkerProcess } from './worker-process.js';

/** The queue of one batch, as its slots use it. */
export interface SlotOwner {
  requestFixture(request: FixtureRequest): Promise<FixtureReply>;
  /** Once set, no more tests start. */
  readonly stopReason: string | undefined;
  /** Set if running tests are being ended too. */
  readonly interruption: string | undefined;
  readonly emit: Emit;
  readonly semaphores: Semaphores;
  note(note: Note): void;
  requeue(jobs: readonly FileJob[]): void;
  schedule(): void;
  /** Gives up the batch, because none of its workers can start. */
  failToStart(error: ErrorData): void;
  release(slot: WorkerSlot): void;
}

type SlotState =
  | 'open'
  /** The worker was asked to return its unstarted files, and has not answered yet. */
  | 'returning files'
  /** The worker was told to finish, and takes no more files. */
  | 'retired';

/** The pool's view of one worker: its assigned files, of which it is running the first. */
export class WorkerSlot {
  jobs: FileJob[] = [];
  state: SlotState = 'open';
  filesAssigned = 0;
  private current: FileJob | undefined;
  private filesStarted = 0;
  private readonly leases: Leases;
  /** The files that the worker has begun, each with its tests in the order in which they started. */
  readonly history: FileHistory[] = [];

  constructor(
    readonly id: number,
    readonly worker: WorkerProcess,
    private readonly owner: SlotOwner,
  ) {
    this.leases = new Leases(owner.semaphores, owner.emit);
    worker.listener = { onMessage: (message) => this.handleMessage(message), onExit: (crash) => this.exited(crash) };
  }

  assign(job: FileJob): void {
    this.jobs.push(job);
    this.filesAssigned++;
    this.worker.send({ type: 'file', task: job.task });
  }

  /** Asks for the files that wait behind a slow one, because another worker has nothing to do. */
  reclaimFiles(): void {
    if (this.state !== 'open') return;
    this.state = 'returning files';
    this.worker.send({ type: 'returnFiles' });
  }

  retire(): void {
    if (this.state === 'retired') return;
    this.state = 'retired';
    this.worker.send({ type: 'finish', failed: false });
  }

  private handleMessage(message: Message): void {
    const { owner, worker } = this;
    switch (message.type) {
      case 'finished':
        return;
      case 'note':
        owner.note(message.note);
        return;
      case 'filesReturned': {
        const returned = this.jobs.filter(({ file }) => message.files.includes(file));
        this.jobs = this.jobs.filter((job) => !returned.includes(job));
        if (this.state === 'returning files') this.state = 'open';
        if (this.jobs.length === 0 && this.state === 'open') worker.expectIdle();
        owner.requeue(returned);
        owner.schedule();
        return;
      }
      case 'setupFailed':
        this.requeueAll();
        owner.failToStart(message.error);
        return;
      case 'retiring':
        owner.requeue(this.jobs.splice(1));
        this.retire();
        return;
      case 'needsNewWorker':
        this.current?.startOver(message.message);
        this.current = undefined;
        this.requeueAll();
        this.retire();
        owner.schedule();
        return;
      case 'need':
        void owner
          .requestFixture(message.request)
          .then((reply) => worker.send({ type: 'reply', id: message.id, reply }));
        return;
      case 'acquire':
        this.leases.acquire(message, () => worker.send({ type: 'reply', id: message.id }));
        return;
      case 'release':
        this.leases.release(message.id);
        return;
      case 'beforeTeardown':
        if (this.current) this.current.earlyErrors = message.errors;
        return;
      case 'trace':
        this.current?.addTrace(message.id, message.entry);
        return;
      case 'fileEnd':
        this.jobs.shift()?.close(message.durationMs, owner.stopReason);
        this.current = undefined;
        if (this.jobs.length > 0) worker.expectActivity();
        owner.schedule();
        return;
      case 'fileStart':
        this.current = this.jobs[0];
        this.filesStarted++;
        this.history.push({ file: message.file, ids: [] });
        if (this.current) this.current.worker = this.id;
        break;
      case 'testStart':
        this.history.at(-1)?.ids.push(message.test.id);
        break;
    }
    if (this.current) this.current.handle(message as RunEvent);
    else owner.emit(message as RunEvent);
  }

  private exited(crash: Crash | undefined): void {
    const { owner, current } = this;
    this.leases.releaseAll();
    if (crash && current) {
      this.jobs.shift();
      if (current.recover(crash, owner.interruption) && owner.stopReason === undefined) this.jobs.unshift(current);
      else current.close(0, owner.stopReason);
    } else if (crash) {
      if (crash.output) owner.emit({ type: 'output', text: crash.output });
      // If a worker crashed before its first file, its replacements would crash too.
      if (this.filesStarted === 0) owner.failToStart(crashError(crash, owner.interruption));
      else owner.emit({ type: 'error', error: crashError(crash, owner.interruption) });
    }
    this.requeueAll();
    owner.release(this);
  }

  private requeueAll(): void {
    this.owner.requeue(this.jobs.splice(0));
  }
}
