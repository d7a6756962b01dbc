import { AsyncLocalStorage } from 'node:async_hooks';
import { type AsyncContext, currentContext, currentTest, type Services } from '../../src/context/async-context.js';
import { type Doubt, doubtKey, doubtOf, type PendingDoubt, strictError } from '../../src/context/doubt.js';
import type { Owner, OwnerOptions } from '../../src/context/owner.js';
import { processOwner } from '../../src/context/process-owner.js';
import { isCausedBy } from '../../src/errors/from-thrown.js';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import type { Executor, SharedCode } from '../../src/fixtures/executor.js';
import type { PlanStep } from '../../src/fixtures/plan.js';
import { SharedScope } from '../../src/fixtures/scope.js';
import { type Claim, type Lease, Semaphores } from '../../src/fixtures/semaphores.js';
import { nextTurn } from '../../src/platform/real-time.js';
import { SnapshotStore } from '../../src/snapshots/log.js';
import { SnapshotWriter } from '../../src/snapshots/writer.js';
import type { Stage } from '../../src/steps/stage.js';
import { inOwnContext, runStep, type StepContext, type StepResult } from '../../src/steps/step.js';
import { DEFAULT_TIMEOUT_MS, snapshotMode } from '../config/defaults.js';
import type { ForwardedOptions } from '../config/options.js';
import type { Emit } from '../events/events.js';
import { type FixtureTime, roundMs, type TestRef, type TraceEntry } from '../events/report.js';
import { BlameCandidates } from './blame.js';
import { EventLoop } from './event-loop.js';
import { LateFailures } from './late-failures.js';
import { Overlap } from './overlap.js';
import type { PlannedTest } from './plan.js';

/** A worker's hooks into a run. They let the host report a test whose process crashes or hangs. */
export interface Supervisor {
  onStage(stage: Stage): void;
  /** Receives an attempt's errors just before its teardown begins. */
  beforeTeardown(errors: readonly TestError[]): void;
  /** Receives each breadcrumb at once, so that the host has it even if the process is killed. */
  onTrace(test: TestRef, entry: TraceEntry): void;
  /** Returns a replacement for the setup of a shared fixture that must not be built in this process. */
  substitute(step: PlanStep, test: PlannedTest, isRetry: boolean): (() => unknown) | undefined;
  /** A note for the failures of a test that received this step's substitute. */
  noteForStep(step: PlanStep): string | undefined;
  /** A note to add to every failure. */
  readonly processNote: string | undefined;
  /** Called before a 'worker' fixture is built. Returns a function to call afterwards. */
  buildingForWorker(definition: FixtureDefinition, file: string | undefined): (() => void) | undefined;
  /** Called when tests begin to overlap. Returns a function to call when they have all ended. */
  beginOverlap(): () => void;
  /** Asks the host for shares of limited fixtures. `test` is the one that has to wait. */
  acquire(claims: readonly Claim[], holder: string, test: TestRef): Lease;
  /** What the process has printed since the last call. */
  takeOutput(): string;
}

export interface EngineOptions extends Readonly<ForwardedOptions> {
  readonly timeout?: number;
  readonly seed?: number;
  /** Prints the tests' output as well as capturing it. */
  readonly echoOutput?: boolean;
  /** Drops output that is printed outside tests. */
  readonly isSilent?: boolean;
  /** Adds the fixture graph to passing tests' outcomes too. */
  readonly fixtureGraphs?: boolean;
  readonly emit?: Emit;
  /** Called with the value of each shared fixture that has been built. */
  onShared?(name: string, value: unknown): void;
  readonly onFixture?: Executor['onFixture'];
  /** Called before a shared fixture is built. May return a function to call afterwards. */
  onBuildStart?(definition: FixtureDefinition): (() => void) | undefined;
  readonly supervisor?: Supervisor;
  readonly services?: Services;
}

/** The context that tests inherit. It omits the check handler, because a failing check always ends a test case. */
function inheritedPart({ checkInfo, checkArounds, caseArounds, fixtures, services }: AsyncContext): AsyncContext {
  return { checkInfo, checkArounds, caseArounds, fixtures, services };
}

/** The state of one run: one `runModule` call, one fold, or all that one worker does. */
export class Run implements Executor {
  readonly timeout: number;
  readonly onFixture: Executor['onFixture'];
  readonly eventLoop = new EventLoop();
  readonly workerScope = new SharedScope();
  /** What the tests inherit from the code that started the run. */
  readonly asyncContext: AsyncContext;
  /** The enclosing test, if this run is nested in one. */
  readonly outerTest = currentTest();
  /** The enclosing test's output capture, which `echoOutput` forwards to. */
  readonly outerCapture = currentContext().captureOutput;
  /** Errors outside any test. */
  readonly errors: TestError[] = [];
  /** Doubts outside any test. */
  readonly doubts: Doubt[] = [];
  readonly candidates = new BlameCandidates();
  /** The file whose tests are running. */
  file: string | undefined;
  /** Once set, no more tests start. */
  stopReason: string | undefined;
  /** The error that steps fail with when the run is interrupted. */
  interruption: TestError | undefined;
  /** Set while tests overlap. */
  overlap: Overlap | undefined;
  private readonly semaphores = new Semaphores();
  private ownSnapshots: { store: SnapshotStore; writer: SnapshotWriter } | undefined;
  private latestStage: Stage | undefined;
  private readonly waiting = new Map<Owner, Stage>();
  private readonly late = new LateFailures(this, currentContext().owner ?? processOwner());
  private readonly inStartingContext = AsyncLocalStorage.snapshot();
  private readonly times = new Map<string, FixtureTime>();

  constructor(readonly options: EngineOptions = {}) {
    this.asyncContext = inheritedPart({ services: options.services, ...currentContext() });
    this.timeout = options.timeout ?? DEFAULT_TIMEOUT_MS;
    this.onFixture = options.onFixture;
  }

  /** The snapshot store. The host writes a worker's snapshots, even for nested runs; otherwise `finish` writes them. */
  get snapshots(): SnapshotStore {
    if (this.asyncContext.services) return this.asyncContext.services.snapshots;
    if (!this.ownSnapshots) {
      const writer = new SnapshotWriter((error) => this.report(error));
      this.ownSnapshots = { writer, store: new SnapshotStore(snapshotMode(false), (record) => writer.take(record)) };
    }
    return this.ownSnapshots.store;
  }

  step(stage: Stage, asyncContext: StepContext, action: () => unknown): StepResult | Promise<StepResult> {
    this.latestStage = stage;
    this.options.supervisor?.onStage(stage);
    const { overlap } = this;
    // A breakpoint may hold a test for any time, whatever limit it has of its own.
    const limitMs = this.options.inspectBrk ? 0 : stage.limitMs;
    const result = overlap
      ? runStep({ ...asyncContext, watchBlocking: (owner) => overlap.watchBlocking(owner) }, limitMs, () =>
          overlap.timed(asyncContext.owner, action),
        )
      : runStep(asyncContext, limitMs, action);
    if (!(result instanceof Promise)) return result;
    const { owner } = asyncContext;
    this.waiting.set(owner, stage);
    return result.then((settled) => {
      this.waiting.delete(owner);
      void settled.lateThrow?.then((error) => {
        if (error && !settled.errors.some((known) => isCausedBy(error, known))) owner.raise(error);
      });
      return settled;
    });
  }

  /** Runs an action in which tests overlap. */
  async overlapping(action: (overlap: Overlap) => Promise<unknown>): Promise<void> {
    if (this.overlap) return void (await action(this.overlap));
    this.flushOutput();
    this.overlap = new Overlap();
    const end = this.options.supervisor?.beginOverlap();
    try {
      await action(this.overlap);
    } finally {
      this.overlap.end();
      this.overlap = undefined;
      end?.();
      this.flushOutput();
    }
  }

  acquire(claims: readonly Claim[], holder: string, test: TestRef): Lease {
    return this.options.supervisor?.acquire(claims, holder, test) ?? this.semaphores.acquire(claims, holder);
  }

  /** Changes the timeout of the calling step. */
  setLimit(limitMs: number): void {
    const { owner } = currentContext();
    if (!owner?.isOpen || !this.latestStage || this.options.inspectBrk) return;
    owner.newLimitMs = limitMs;
    owner.onNewLimit?.();
    this.options.supervisor?.onStage({ ...this.latestStage, limitMs });
  }

  get fileOwner(): Owner {
    return this.late.ownerOf(this.file);
  }

  contextFor(label: string, { startedBy, resource, file = this.file, ignoresErrs }: SharedCode = {}): StepContext {
    const rules: OwnerOptions = {
      ignoresErrs,
      label: () => label,
      redirect: (origin) => (owner.abandonedFor ? undefined : this.candidates.forShared(resource, origin)),
      // An abandoned setup has already failed the test that started it, unless a retry has passed since.
      suppresses: (error) => startedBy?.owner.rules.suppresses?.(error, owner) ?? false,
    };
    const owner = this.late.ownerOf(file).child(rules);
    return {
      ...this.asyncContext,
      owner,
      startedFor: startedBy?.owner.test,
      captureOutput: startedBy?.captureOutput ?? (this.options.isSilent ? () => true : undefined),
    };
  }

  onBuildStart(definition: FixtureDefinition): (value: unknown) => void {
    const end = definition.scope === 'worker' && this.options.supervisor?.buildingForWorker(definition, this.file);
    const onBuilt = this.options.onBuildStart?.(definition);
    return (value) => {
      onBuilt?.();
      if (end) end();
      this.options.onShared?.(definition.name, value);
    };
  }

  runDetached<T>(action: () => T): T {
    return this.inStartingContext(inOwnContext<T>, action);
  }

  /** The best guess at the owner of an error that has lost its async context. */
  get likeliestOwner(): Owner {
    if (this.overlap && this.candidates.running.length > 1) return this.fileOwner;
    return [...this.waiting.keys()].at(-1) ?? this.candidates.running.at(-1)?.currentOwner ?? this.fileOwner;
  }

  report(error: TestError, file: string | undefined = this.file): void {
    this.errors.push(error);
    this.options.emit?.({ type: 'error', file, error: error.toJSON() });
    if (this.options.bail) this.stop('--bail ended the run');
  }

  /** Turns pending doubts into doubts, one per cause, without those that `allow` lists. */
  doubtsOf(pendingDoubts: readonly PendingDoubt[]): Doubt[] {
    const doubts = pendingDoubts.filter(({ code }) => !this.options.allow?.includes(code)).map(doubtOf);
    return [...new Map(doubts.toReversed().map((doubt) => [doubtKey(doubt), doubt])).values()].reverse();
  }

  reportDoubts(pendingDoubts: readonly PendingDoubt[], file: string | undefined): void {
    for (const doubt of this.doubtsOf(pendingDoubts)) {
      if (this.options.strict) this.report(strictError(doubt), file);
      else {
        this.doubts.push(doubt);
        this.options.emit?.({ type: 'doubt', file, doubt });
      }
    }
  }

  /** Emits output printed outside any test, so that it is not attributed to the next test. */
  flushOutput(): void {
    const text = this.options.supervisor?.takeOutput();
    if (text) this.options.emit?.({ type: 'output', file: this.file, text });
  }

  stop(reason: string): void {
    this.stopReason ??= reason;
  }

  /** Ends the running setup or body. Teardowns still run. */
  interrupt(reason: string): void {
    this.stop(reason);
    this.interruption ??= new TestError(ErrorKind.Custom, reason, { unlocated: true });
    for (const [owner, { phase }] of this.waiting) if (phase !== 'teardown') owner.raise(this.interruption);
  }

  recordTiming({ identity, name, scope }: FixtureDefinition, phase: 'setup' | 'teardown', ms: number): void {
    let time = this.times.get(identity);
    if (!time) {
      time = { name, scope, file: this.file, builds: 0, setupMs: 0, teardownMs: 0 };
      this.times.set(identity, time);
    }
    if (phase === 'setup') time.builds++;
    time[phase === 'setup' ? 'setupMs' : 'teardownMs'] += ms;
  }

  /** Reports the late failures and fixture times collected since the last call. */
  settle(): void {
    this.late.flush();
    if (this.times.size === 0) return;
    const times = [...this.times.values()].map((time) => ({
      ...time,
      setupMs: roundMs(time.setupMs),
      teardownMs: roundMs(time.teardownMs),
    }));
    this.times.clear();
    this.options.emit?.({ type: 'fixtureTimes', times });
  }

  async finish(): Promise<void> {
    await this.workerScope.tearDown(this, (error, file) => this.report(error, file));
    await nextTurn();
    this.settle();
    // A worker goes on reporting until its process ends.
    if (!this.options.supervisor) this.late.close();
    this.eventLoop.close();
    this.ownSnapshots?.writer.finish()();
  }
}
