import { currentExtent, type Extent } from '../../src/context/extent.js';
import { type Debt, Ledger } from '../../src/context/ledger.js';
import { shared } from '../../src/context/shared.js';
import { nextTurn, runStep, type StepExtent, type StepResult } from '../../src/context/step.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import type { PlanStep } from '../../src/fixtures/plan.js';
import { SharedScope } from '../../src/fixtures/scope.js';
import type { Executor, Stage } from '../../src/fixtures/stage.js';
import { ErrorKind, TestError } from '../../src/result/test-error.js';
import { SnapshotStore } from '../../src/snapshots/log.js';
import { SnapshotWriter } from '../../src/snapshots/writer.js';
import { DEFAULT_TIMEOUT_MS, snapshotMode } from './defaults.js';
import type { Emit, FixtureTime } from './events.js';
import type { PlannedTest } from './plan.js';
import { roundMs } from './report.js';
import { Turns } from './turns.js';

/** What a worker adds to a run, so that the host can account for a test whose process does not come back. */
export interface Supervisor {
  entering(stage: Stage): void;
  /** The errors of an attempt whose teardown is about to begin. */
  beforeTeardown(errors: readonly TestError[]): void;
  /** Stands in for the setup of a shared fixture that is not to be built in this process. */
  substitute(step: PlanStep, test: PlannedTest, isRetry: boolean): (() => unknown) | undefined;
  /** What the process has printed since the last call. */
  takeOutput(): string;
}

export interface RunSettings {
  readonly timeout?: number;
  readonly retries?: number;
  readonly bail?: boolean;
  readonly seed?: number;
  /** Tests' output is printed as well as kept. */
  readonly echoOutput?: boolean;
  /** What is printed outside the tests is dropped. */
  readonly isSilent?: boolean;
  readonly emit?: Emit;
  readonly supervisor?: Supervisor;
}

/** Not the check handler: inside a test case, a failing check always ends the case. */
function inheritedPart({ checkInfo, checkArounds, caseArounds, fixtures }: Extent): Extent {
  return { checkInfo, checkArounds, caseArounds, fixtures };
}

/** The state of one run: one `runModule` call, one fold, or all that one worker does. */
export class Run implements Executor {
  readonly timeout: number;
  readonly turns = new Turns();
  readonly workerScope = new SharedScope();
  /** What the tests inherit from the code that started the run. */
  readonly extent: Extent = inheritedPart(currentExtent());
  /** The test that this run is inside. */
  readonly outerTest = currentExtent().test;
  /** Where output goes on to with `echoOutput`, if this run is inside a test. */
  readonly outerCapture = currentExtent().captureOutput;
  /** Errors of no one test. */
  readonly errors: TestError[] = [];
  /** The file whose tests are running. */
  file: string | undefined;
  /** Why no further test is begun. */
  stopReason: string | undefined;
  /** The error of the steps that an interruption ended. */
  interruption: TestError | undefined;
  private ownSnapshots: { store: SnapshotStore; writer: SnapshotWriter } | undefined;
  private readonly waiting = new Map<Ledger, Stage>();
  private readonly late: { debt: Debt; label: string }[] = [];
  private readonly times = new Map<string, FixtureTime>();

  constructor(readonly settings: RunSettings = {}) {
    this.timeout = settings.timeout ?? DEFAULT_TIMEOUT_MS;
  }

  /** In a worker, the host writes them, also for a run inside a test. Otherwise this run does, when it finishes. */
  get snapshots(): SnapshotStore {
    if (shared.snapshots) return shared.snapshots;
    if (!this.ownSnapshots) {
      const writer = new SnapshotWriter((error) => this.report(error));
      this.ownSnapshots = { writer, store: new SnapshotStore(snapshotMode(false), (record) => writer.take(record)) };
    }
    return this.ownSnapshots.store;
  }

  step(stage: Stage, extent: StepExtent, action: () => unknown): StepResult | Promise<StepResult> {
    this.settings.supervisor?.entering(stage);
    const result = runStep(extent, stage.limitMs, action);
    if (!(result instanceof Promise)) return result;
    this.waiting.set(extent.ledger, stage);
    return result.then((settled) => {
      this.waiting.delete(extent.ledger);
      return settled;
    });
  }

  extentFor(label: string, capturedLike?: StepExtent): StepExtent {
    const ledger = new Ledger({ onLate: (debt) => this.owe(debt, label) });
    return {
      ...this.extent,
      ledger,
      captureOutput: capturedLike?.captureOutput ?? (this.settings.isSilent ? () => true : undefined),
    };
  }

  /** Takes a failure that came after its test or fixture had ended. Someone may yet examine it, so it is judged later. */
  owe(debt: Debt, label: string): void {
    this.late.push({ debt, label });
  }

  /** The ledger of the step that is being waited for. */
  get waitingLedger(): Ledger | undefined {
    return [...this.waiting.keys()].at(-1);
  }

  report(error: TestError): void {
    this.errors.push(error);
    this.settings.emit?.({ type: 'error', file: this.file, error: error.toJSON() });
    if (this.settings.bail) this.stop('--bail ended the run');
  }

  /** Emits what was printed outside any test, so that it is not taken for the next one's. */
  passOnOutput(): void {
    const text = this.settings.supervisor?.takeOutput();
    if (text) this.settings.emit?.({ type: 'output', file: this.file, text });
  }

  stop(reason: string): void {
    this.stopReason ??= reason;
  }

  /** Ends the setup or the body that is running. Teardowns go on. */
  interrupt(reason: string): void {
    this.stop(reason);
    this.interruption ??= new TestError(ErrorKind.Custom, reason, { unlocated: true });
    for (const [ledger, { phase }] of this.waiting) if (phase !== 'teardown') ledger.raise(this.interruption);
  }

  timed({ identity, name, scope }: FixtureDefinition, phase: 'setup' | 'teardown', ms: number): void {
    let time = this.times.get(identity);
    if (!time) {
      time = { name, scope, file: this.file, builds: 0, setupMs: 0, teardownMs: 0 };
      this.times.set(identity, time);
    }
    if (phase === 'setup') time.builds++;
    time[phase === 'setup' ? 'setupMs' : 'teardownMs'] += ms;
  }

  /** Reports what has gathered outside the tests since the last call. */
  settle(): void {
    const reported = new Set<TestError | undefined>([undefined]);
    for (const { debt, label } of this.late.splice(0)) {
      const error = debt.outstanding(false);
      if (error && !reported.has(error)) this.report(error.within(`running code that ${label} left behind`));
      reported.add(error);
    }
    if (this.times.size === 0) return;
    const times = [...this.times.values()].map((time) => ({
      ...time,
      setupMs: roundMs(time.setupMs),
      teardownMs: roundMs(time.teardownMs),
    }));
    this.times.clear();
    this.settings.emit?.({ type: 'fixtureTimes', times });
  }

  async finish(): Promise<void> {
    await this.workerScope.tearDown(this, (error) => this.report(error));
    await nextTurn();
    this.settle();
    this.ownSnapshots?.writer.finish()();
  }
}
