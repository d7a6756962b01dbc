import type { Doubt } from '../../../src/context/doubt.js';
import type { ErrorData } from '../../../src/errors/error-data.js';
import { realTime } from '../../../src/platform/real-time.js';
import { removeWhere } from '../../../src/values/group-by.js';
import type { Emit, RunEvent } from '../../events/events.js';
import { notRun, roundMs, runError, statusOf, type TestRef, type TraceEntry } from '../../events/report.js';
import { TraceLog } from '../../events/trace-log.js';
import { type FileTask, sharedSetupKey } from '../../protocol/messages.js';
import { crashError } from './crash.js';
import type { Crash } from './worker-process.js';

function doubtAbout(file: string, message: string): Doubt {
  return {
    code: 'shared-package',
    message: `${file} was loaded again in a new worker, having failed in one that had run other files: ${message.split('\n', 1)[0]}`,
    fix: "if a package keeps what earlier files gave it, set isolate: 'packages'; otherwise the file's loading is flaky",
  };
}

/** Tracks one file's tests across worker restarts, so that each is reported with exactly one outcome. */
export class FileJob {
  /** Errors of the running test that its worker reported before the teardown. */
  earlyErrors: ErrorData[] = [];
  /** Set when the file failed in a worker that had already run other files. */
  needsNewWorker = false;
  /** The number of the worker that has the file. */
  worker: number | undefined;
  readonly file: string;
  private readonly pending = new Map<string, TestRef>();
  private readonly reported = new Set<string>();
  private readonly brokenSetups: Record<string, ErrorData> = {};
  private readonly running: { test: TestRef; since: number; trace?: TraceLog }[] = [];
  /** The tests that overlapped during a crash, and that crash's error, until one of them crashes alone. */
  private unexplained: { suspects: string[]; error: ErrorData; output: string }[] = [];
  private readonly suspects: string[] = [];
  private started = false;
  private resumed = false;
  private madeProgress = false;
  private elapsedMs = 0;
  private loadedAt = 0;
  /** The error with which the file failed to load, until it has been loaded again. */
  private earlierFailure: string | undefined;
  constructor(
    private readonly fullTask: FileTask,
    private readonly emit: Emit,
    private readonly onDoubt: (doubt: Doubt, file: string) => void,
  ) {
    this.file = fullTask.file;
  }

  get task(): FileTask {
    return this.resumed
      ? {
          ...this.fullTask,
          remaining: [...this.pending.keys()],
          brokenSetups: this.brokenSetups,
          suspects: this.suspects,
        }
      : this.fullTask;
  }

  /** Resets the job after its worker has asked for the file to be run in a new one. */
  startOver(message: string): void {
    this.needsNewWorker = true;
    this.earlierFailure = message;
  }

  addTrace(id: string, entry: TraceEntry): void {
    const running = this.running.find(({ test }) => test.id === id);
    if (!running) return;
    running.trace ??= new TraceLog();
    running.trace.add(entry);
  }

  /** Forwards a worker's event, unless it is a repeat from loading the file again. */
  handle(event: RunEvent): void {
    switch (event.type) {
      case 'testStart':
        this.running.push({ test: event.test, since: realTime.now() });
        if (this.earlyErrors.length > 0) this.earlyErrors = [];
        if (this.suspects.includes(event.test.id)) return;
        break;
      case 'testEnd':
        removeWhere(this.running, ({ test }) => test.id === event.outcome.id);
        event.outcome.worker = this.worker;
        this.pending.delete(event.outcome.id);
        this.madeProgress = true;

        break;
      case 'fileStart':
        this.madeProgress = false;
        this.loadedAt = realTime.now();
        if (this.started) return;
        this.started = true;
        break;
      case 'collected':
        if (this.earlierFailure !== undefined) this.onDoubt(doubtAbout(this.file, this.earlierFailure), this.file);
        this.earlierFailure = undefined;
        // Only the first load counts: if each load generated new names, the file would never finish.
        if (this.resumed) return;
        for (const test of event.tests) this.pending.set(test.id, test);
        break;
      case 'error':
        // A file that fails again needs no doubt.
        this.earlierFailure = undefined;

        if (this.resumed && this.reported.has(event.error.rendered)) return;
        this.reported.add(event.error.rendered);
        break;
    }
    this.emit(event);
  }

  /** Reports a crash against the running test or the file. Returns true if another worker should run the rest. */
  recover(crash: Crash, interruption: string | undefined): boolean {
    const error = crashError(crash, interruption);
    const { file } = this;
    const all = this.running.splice(0);
    const [running] = all;

    this.elapsedMs += realTime.now() - this.loadedAt;
    if (running && crash.wasOverlapping) {
      const suspects = all.map(({ test }) => test.id);
      const bare = crashError(
        {
          ...crash,
          stage: {
            phase: 'body',
            limitMs: 0,
            context: [`running ${suspects.join(', ')} together, which none of them repeated alone`],
          },
        },
        interruption,
      );
      if (interruption !== undefined) for (const { test } of all) this.fail(test, [error]);
      else this.unexplained.push({ suspects, error: bare, output: crash.output });
      this.madeProgress = suspects.some((id) => !this.suspects.includes(id));
      this.suspects.push(...suspects);
    } else if (running) {
      const { test, since, trace } = running;
      this.unexplained = this.unexplained.filter(({ suspects }) => !suspects.includes(test.id));
      if (crash.stage?.sharedSetup)
        this.brokenSetups[sharedSetupKey(test.suite, crash.stage)] = crashError({
          ...crash,
          stage: { phase: 'body', limitMs: 0 },
        });
      this.fail(test, [...this.earlyErrors, error], {
        durationMs: roundMs(realTime.now() - since),
        attempts: 1,
        output: crash.output,
        ...(trace && { trace: trace.entries }),
      });
    } else {
      if (crash.output) this.emit({ type: 'output', file, text: crash.output });
      this.emit({ type: 'error', file, error });
    }
    this.resumed = true;
    // Without progress, another try would end the same way.
    return this.pending.size > 0 && this.madeProgress;
  }

  /** Reports every test that has no outcome yet, and ends the file. `stopReason` is set if the run is stopping early. */
  close(durationMs: number, stopReason: string | undefined): void {
    if (!this.started) return;
    for (const test of [...this.pending.values()]) {
      if (stopReason !== undefined) this.handle({ type: 'testEnd', outcome: notRun(test, stopReason) });
      else
        this.fail(test, [
          runError('not run: the process that ran its file ended, and loading the file again did not reach this test'),
        ]);
    }
    for (const { error, output } of this.unexplained.splice(0)) {
      if (output) this.emit({ type: 'output', file: this.file, text: output });
      this.emit({ type: 'error', file: this.file, error });
    }
    this.emit({ type: 'fileEnd', file: this.file, durationMs: roundMs(this.elapsedMs + durationMs) });
  }

  private fail(test: TestRef, errors: ErrorData[], details = { durationMs: 0, attempts: 0, output: '' }): void {
    this.handle({ type: 'testEnd', outcome: { ...test, status: statusOf(errors), errors, ...details } });
  }
}
