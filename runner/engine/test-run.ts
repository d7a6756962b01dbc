import { strictError } from '../../src/context/doubt.js';
import type { Owner, OwnerOptions } from '../../src/context/owner.js';
import type { TestError } from '../../src/errors/test-error.js';
import { withRealBuiltIns } from '../../src/platform/real-built-ins.js';
import { realTime } from '../../src/platform/real-time.js';
import { projectRoot } from '../../src/source/location.js';
import type { Origin } from '../../src/source/origin.js';
import { inOwnContext } from '../../src/steps/step.js';
import type { CaseSpec } from '../../src/suites/tree.js';
import { type Coroutine, runCoroutine, wait } from '../../src/values/maybe-promise.js';
import { describeThrown } from '../../src/values/show.js';
import { storeAttachments } from '../events/attachments.js';
import { roundMs, statusOf, type TestOutcome, titleOf } from '../events/report.js';
import { Attempt, type AttemptedTest } from './attempt.js';
import type { Candidate } from './blame.js';
import { CapturedOutput } from './captured-output.js';
import { fixtureGraphOf } from './fixture-graph.js';
import type { PlannedTest } from './plan.js';
import { keepProcessGuarded } from './process-events.js';
import type { SuiteRun } from './suite-run.js';
import { TableValues } from './table-values.js';
import type { TestContext } from './test-context.js';

/** One test across all its attempts. It owns the failures that they leave behind until its outcome is final. */
export class TestRun implements AttemptedTest, OwnerOptions, Candidate {
  readonly spec: CaseSpec;
  readonly owner: Owner;
  attempts = 0;
  hasFailed = false;
  private output: CapturedOutput | undefined;
  private attempt: Attempt | undefined;

  constructor(
    readonly planned: PlannedTest,
    readonly suite: SuiteRun,
  ) {
    this.spec = planned.node.spec;
    this.owner = suite.run.fileOwner.child(this);
  }

  get currentOwner(): Owner {
    return this.attempt?.asyncContext.owner ?? this.owner;
  }

  uses(resource: object): boolean {
    return this.attempt?.uses(resource) ?? false;
  }

  appendOutput(text: string): void {
    this.output ??= new CapturedOutput();
    this.output.add(text);
  }

  label(): string {
    return `test \`${titleOf(this.planned.ref)}\``;
  }

  redirect(origin: Origin | undefined): Owner | undefined {
    return this.suite.run.candidates.forEnded(this, origin);
  }

  /** Returns the outcome, and the value in the last attempt's `Ok`. */
  *execute(): Coroutine<{ outcome: TestOutcome; value: unknown }> {
    const { spec } = this;
    const { run } = this.suite;
    const startedAt = realTime.now();
    // An error in the fixture plan would recur on every retry.
    const retries = (): number => (spec.plan.errors.length > 0 ? 0 : (spec.retries ?? run.options.retries ?? 0));
    const repeats = ((spec.repeats ?? 0) + 1) * (run.options.repeat ?? 1) - 1;
    let [repeated, waitedMs] = [0, 0];
    const tableValues = retries() + repeats > 0 ? new TableValues(spec) : undefined;
    const retriedErrors: TestError[] = [];
    let attempt: Attempt;
    run.candidates.begin(this);
    for (;;) {
      keepProcessGuarded();
      this.attempts++;
      this.attempt = attempt = new Attempt(this);
      const routine = attempt.execute();
      yield* wait(inOwnContext(() => runCoroutine(routine)));
      waitedMs += attempt.waitedMs;
      if (run.stopReason !== undefined) break;
      const isOver =
        attempt.errors.length === 0
          ? attempt.test.skipReason !== undefined || repeated++ >= repeats
          : this.attempts - repeated > retries();
      if (isOver) break;
      const restoreError = tableValues?.restore();
      if (restoreError) {
        attempt.errors.push(restoreError);
        break;
      }
      retriedErrors.push(...attempt.errors);
      if (attempt.errors.length > 0) this.owner.takeDoubts();
    }
    this.attempt = undefined;
    run.candidates.end(this);
    const outcome = this.buildOutcome(attempt, retriedErrors);
    outcome.durationMs = roundMs(realTime.now() - startedAt - waitedMs);
    outcome.output = (run.overlap ? undefined : run.options.supervisor?.takeOutput()) ?? this.output?.toString() ?? '';
    this.output = undefined;
    return { outcome, value: attempt.value };
  }

  private keepEvidence({ trace, attachments }: TestContext, outcome: TestOutcome): void {
    if (trace) outcome.trace = trace.entries;
    try {
      if (attachments)
        outcome.attachments = withRealBuiltIns(() => storeAttachments(projectRoot, outcome.id, attachments));
    } catch (thrown) {
      const message = `the attachments of ${outcome.id} could not be written: ${describeThrown(thrown)}`;
      this.suite.run.options.emit?.({ type: 'warning', file: outcome.file, message });
    }
  }

  private buildOutcome({ errors: lastErrors, test, timing }: Attempt, retriedErrors: TestError[]): TestOutcome {
    const { spec, owner } = this;
    const { run } = this.suite;
    const skipReason = lastErrors.length === 0 ? test.skipReason : undefined;
    // A test that skips itself on a retry still fails with its earlier errors.
    const errors = skipReason === undefined ? lastErrors : retriedErrors.splice(0);
    this.hasFailed = errors.length > 0 || spec.shouldFail !== undefined;
    // A test that should fail is doubted only for a vacuous check, such as a pattern that accepts any failure.
    const pendingDoubts = owner.takeDoubts().filter(({ code }) => !spec.shouldFail || code === 'vacuous-check');
    const late = owner.close();
    if (late.length > 0) errors.push(...late.map((error) => error.with({ origin: error.origin.orElse(spec.locate) })));

    // Only passing tests get doubts, except for those about the declaration, which can explain a failure too.
    if (errors.length > 0 || skipReason !== undefined) pendingDoubts.length = 0;
    if (spec.pendingDoubts && skipReason === undefined) pendingDoubts.push(...spec.pendingDoubts());
    const doubts = pendingDoubts.length > 0 ? run.doubtsOf(pendingDoubts) : undefined;
    if (doubts && run.options.strict) errors.push(...doubts.map(strictError));

    const { id, file, suite, name, location } = this.planned.ref;
    const status = skipReason !== undefined && errors.length === 0 ? 'skipped' : statusOf(errors);
    const { attempts } = this;
    // The fields are listed, because a spread here costs as much as a fast test.
    const outcome: TestOutcome = { id, file, suite, name, status, durationMs: 0, attempts, errors, output: '', timing };
    if (location) outcome.location = location;
    if (status === 'skipped') outcome.skipReason = skipReason;
    if (status === 'passed' && spec.shouldFail) outcome.failedAsExpected = true;
    const differing = spec.shouldFail || status === 'skipped' ? undefined : test.settleSnapshots(errors);
    if (differing) outcome.differingSnapshots = differing;
    if (errors.length > 0) this.keepEvidence(test, outcome);
    if (doubts?.length && !run.options.strict) outcome.doubts = doubts;
    if (run.options.supervisor && (errors.length > 0 || run.options.fixtureGraphs))
      outcome.fixtureGraph = fixtureGraphOf(spec.plan, [
        ...new Set([...this.suite.fixtures, ...(spec.fixtures ?? [])]),
      ]);
    if (file === undefined) delete outcome.file;
    if (retriedErrors.length > 0) Object.assign(outcome, { retriedErrors }, status === 'passed' && { flaky: true });
    return outcome;
  }
}
