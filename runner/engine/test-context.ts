import { MAX_ATTACHMENTS } from '../../src/context/limits.js';
import type { AttachedFile, RunningTest } from '../../src/context/running-test.js';
import { ErrorKind } from '../../src/errors/error-kind.js';
import { infoEntry } from '../../src/errors/info.js';
import { TestError } from '../../src/errors/test-error.js';
import type { TestInfo } from '../../src/fixtures/definition.js';
import { ClassInstances } from '../../src/fixtures/scope.js';
import { realTime } from '../../src/platform/real-time.js';
import { SnapshotLog } from '../../src/snapshots/log.js';
import { absolutePath } from '../../src/source/location.js';
import { roundMs, titleOf } from '../events/report.js';
import { TraceLog } from '../events/trace-log.js';
import type { PlannedTest } from './plan.js';
import type { Run } from './run.js';

const NOT_UPDATED = 'the snapshot was not updated, because the test also fails here; mend this, then update it again';

/** What the fixtures and the body of one attempt share. Most tests use little of it, so each part is made on demand. */
export class TestContext extends ClassInstances implements RunningTest {
  skipReason: string | undefined;
  trace: TraceLog | undefined;
  attachments: AttachedFile[] | undefined;
  startedAt = 0;
  private hasPassed = false;
  private snapshotLog: SnapshotLog | undefined;
  /** The cleanups of `around` and `callFixture` that have not begun, oldest first. */
  cleanups: Set<() => unknown> | undefined;
  private skipSignal: Error | undefined;
  private controller: AbortController | undefined;

  constructor(
    private readonly planned: PlannedTest,
    private readonly run: Run,
    private readonly attempt: number,
  ) {
    super();
  }

  get test(): this {
    return this;
  }

  get name(): string | undefined {
    return this.planned.node.name;
  }

  get title(): string {
    return [this.run.outerTest?.title ?? [], titleOf(this.planned.ref)].flat().join(' > ');
  }

  get seed(): number | undefined {
    return this.run.options.seed;
  }

  get limitMs(): number {
    return this.planned.node.spec.timeout ?? this.run.timeout;
  }

  get signal(): AbortSignal {
    this.controller ??= new AbortController();
    return this.controller.signal;
  }

  get info(): TestInfo {
    const { name, suite, file } = this.planned.ref;
    return { name, suite: [...suite], file, attempt: this.attempt, skip: (reason) => this.skip(reason) };
  }

  snapshots(): SnapshotLog {
    const { ref, node } = this.planned;
    const store = this.run.snapshots;
    // A test that is meant to fail must not make its wrong value the snapshot.
    const mode = node.spec.shouldFail ? 'none' : store.mode;
    this.snapshotLog ??= new SnapshotLog(store, mode, this.title, ref.file && absolutePath(ref.file));
    if (this.hasPassed) this.snapshotLog.isCommitted = true;
    return this.snapshotLog;
  }

  addTrace(text: string, values: string | undefined): void {
    const entry = { text, ...(values !== undefined && { values }), atMs: roundMs(realTime.now() - this.startedAt) };
    this.trace ??= new TraceLog();
    this.trace.add(entry);
    this.run.options.supervisor?.onTrace(this.planned.ref, entry);
  }

  addAttachment(file: AttachedFile): void {
    this.attachments ??= [];
    if (this.attachments.length === MAX_ATTACHMENTS)
      throw TestError.custom(`attach() keeps at most ${MAX_ATTACHMENTS} files with a test; join some of them`);
    this.attachments.push(file);
  }

  checkpoint(): () => void {
    return this.snapshots().mark();
  }

  /**
   * Writes the snapshots of a test that has passed, or whose only fault is a further snapshot that the user has yet
   * to see. Returns the digests of those that still differ.
   */
  settleSnapshots(errors: TestError[]): string[] | undefined {
    this.hasPassed = errors.length === 0;
    const log = this.snapshotLog;
    if (!log) return undefined;
    const [first] = errors;
    const isAccepted = log.differences.some((difference) => difference.isAccepted);
    const isUnwritten =
      first && log.hasUpdates && !(isAccepted && errors.every(({ kind }) => kind === ErrorKind.Snapshot));
    if (isUnwritten) errors[0] = first.with({ info: [infoEntry('note', NOT_UPDATED), ...first.info] });
    else if (!first || isAccepted) log.commit();
    const open = log.differences.filter((difference) => isUnwritten || !difference.isAccepted);
    return first && open.length > 0 ? open.map(({ digest }) => digest) : undefined;
  }

  ifAbandoned(cleanup: () => unknown): () => void {
    this.cleanups ??= new Set();
    this.cleanups.add(cleanup);
    return () => this.cleanups?.delete(cleanup);
  }

  abort(reason: TestError | undefined): void {
    this.controller?.abort(reason);
  }

  /** Whether the error is just the signal that `testInfo.skip()` throws to end the test. */
  isSkip(error: TestError): boolean {
    return this.skipSignal !== undefined && error.cause === this.skipSignal;
  }

  skip(reason = ''): never {
    this.skipReason ??= String(reason);
    this.skipSignal ??= new Error('the test was skipped');
    throw this.skipSignal;
  }
}
