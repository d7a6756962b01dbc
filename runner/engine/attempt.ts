import { contexts } from '../../src/context/async-context.js';
import { vacuousCheck } from '../../src/context/doubt.js';
import type { Owner, OwnerOptions } from '../../src/context/owner.js';
import { isFailure } from '../../src/errors/error-kind.js';
import { isCausedBy } from '../../src/errors/from-thrown.js';
import { infoEntry } from '../../src/errors/info.js';
import { ErrorKind, type TestError } from '../../src/errors/test-error.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import type { FixtureFrame } from '../../src/fixtures/frame.js';
import type { PlanStep } from '../../src/fixtures/plan.js';
import { Resolver } from '../../src/fixtures/resolver.js';
import type { Lease } from '../../src/fixtures/semaphores.js';
import { planInOrder } from '../../src/fixtures/value-fixture.js';
import { verdictVacuity } from '../../src/matchers/vacuity.js';
import { nextTurn, realTime } from '../../src/platform/real-time.js';
import { Origin } from '../../src/source/origin.js';
import { attributeToStage, plainStage, type Stage } from '../../src/steps/stage.js';
import { endStep, type StepContext, type StepResult } from '../../src/steps/step.js';
import { runInside } from '../../src/suites/case-around.js';
import type { TestHooks } from '../../src/suites/hooks.js';
import type { CaseSpec } from '../../src/suites/tree.js';
import { type Coroutine, wait } from '../../src/values/maybe-promise.js';
import { roundMs, type Timing } from '../events/report.js';
import { claimsOf, isLimited } from './claims.js';
import { invertBodyErrors } from './expected-failure.js';
import { FixtureStates } from './fixture-states.js';
import { runHook } from './hooks.js';
import type { PlannedTest } from './plan.js';
import { returnValueError } from './return-value.js';
import type { Run } from './run.js';
import type { SuiteRun } from './suite-run.js';
import { TestContext } from './test-context.js';

/** The parts of a `TestRun` that its attempts use. */
export interface AttemptedTest {
  readonly planned: PlannedTest;
  readonly suite: SuiteRun;
  readonly owner: Owner;
  readonly attempts: number;
  /** Set only after the last attempt has ended. */
  readonly hasFailed: boolean;
  appendOutput(text: string): void;
}

/** The states in order. A failed setup or a skip goes straight to teardown. */
type AttemptState =
  | 'setting up'
  | 'running'
  | 'tearing down'
  /** Tearing down while a timed-out setup or body may still be running. */
  | 'tearing down abandoned'
  | 'ended';

/** One attempt at one test: setup, body and teardown. */
export class Attempt implements OwnerOptions {
  errors: TestError[] = [];
  value: unknown;
  timing: Timing | undefined;
  /** The time spent waiting for limited fixtures. */
  waitedMs = 0;
  private lease: Lease | undefined;
  readonly test: TestContext;
  readonly asyncContext: StepContext;
  private readonly suite: SuiteRun;
  private readonly number: number;
  private readonly run: Run;
  private readonly spec: CaseSpec;
  private readonly limitMs: number;
  private readonly resolver: Resolver;
  private readonly frame: FixtureFrame | undefined;
  private hooks: TestHooks | undefined;
  private cachedStates: FixtureStates | undefined;
  private notes: string[] | undefined;
  /** Counts only the user's teardown code, not the time spent formatting failures. */
  private teardownMs = 0;
  private state: AttemptState = 'setting up';

  constructor(private readonly testRun: AttemptedTest) {
    const { planned: test, suite, attempts: number } = testRun;
    this.suite = suite;
    this.number = number;
    const { run } = suite;
    const { supervisor } = run.options;
    this.run = run;
    this.spec = test.node.spec;
    this.test = new TestContext(test, run, number);
    this.limitMs = this.test.limitMs;
    const values = new Map<FixtureDefinition, unknown>();
    const { checkInfo, checkArounds, caseArounds, fixtures: outer, services } = run.asyncContext;
    const listed = this.spec.fixtures ? [...new Set([...suite.fixtures, ...this.spec.fixtures])] : suite.fixtures;
    this.frame = listed.length > 0 ? { values, outer, inherited: listed, closed: false } : undefined;
    this.asyncContext = {
      checkInfo,
      checkArounds,
      caseArounds,
      services,
      fixtures: this.frame ?? outer,
      owner: testRun.owner.child(this),
      captureOutput: (text) => this.capture(text),
    };
    this.resolver = new Resolver(
      {
        executor: run,
        scopeOf: (scope) => (scope === 'module' ? suite.moduleScope : run.workerScope),
        asyncContext: this.asyncContext,
        context: this.test,
        limitMs: this.limitMs,
        isRetry: number > 1,
        substitute: supervisor && ((step) => supervisor.substitute(step, test, number > 1)),
      },
      values,
    );
  }

  *execute(): Coroutine<void> {
    const { now, epoch } = realTime;
    let startedAt = now();
    this.test.startedAt = startedAt;
    const mark = this.run.eventLoop.mark();
    let goesOn = this.prepare();
    if (goesOn && this.spec.plan.steps.some(isLimited)) {
      goesOn = yield* wait(this.waitForShares());
      this.waitedMs = now() - startedAt;
      this.test.startedAt = startedAt += this.waitedMs;
    }
    const isLeftRunning = goesOn && (yield* this.setUp());
    const setUpAt = now();
    const runsBody = this.errors.length === 0 && this.test.skipReason === undefined;
    const body = runsBody ? this.recordBodyResult(yield* wait(this.startBody())) : undefined;
    const ranAt = now();
    const isAbandoned = isLeftRunning || body?.abandoned || this.resolver.abandoned;
    this.state = isAbandoned ? 'tearing down abandoned' : 'tearing down';
    if (isAbandoned) this.abandon();
    if (this.run.eventLoop.needsTurn(mark, ranAt)) yield nextTurn();
    this.finishErrors(isAbandoned ? this.errors : endStep(this.asyncContext.owner, { errors: this.errors }), runsBody);
    yield* this.tearDown();
    this.lease?.release();
    this.state = 'ended';
    if (this.frame) this.frame.closed = true;
    this.timing = {
      startedAt: roundMs(epoch + startedAt),
      setupMs: roundMs(setUpAt - startedAt),
      bodyMs: runsBody ? roundMs(ranAt - setUpAt) : 0,
      teardownMs: roundMs(this.teardownMs),
    };
  }

  /** Returns true if setup should go on. */
  private async waitForShares(): Promise<boolean> {
    const { run } = this;
    const { steps } = this.spec.plan;
    const { ref } = this.testRun.planned;
    const waitFor = async ({ granted }: Lease): Promise<TestError[]> =>
      (await run.step(plainStage('setup', 0), this.asyncContext, () => granted)).errors;
    if (claimsOf(steps, 'suite').length > 0) {
      const lease = this.suite.leaseFixtures(ref);
      this.errors = 'granted' in lease ? await waitFor(lease) : [lease];
    }
    const claims = claimsOf(steps, 'attempt');
    if (claims.length > 0 && this.errors.length === 0) {
      this.lease = run.acquire(claims, ref.id, ref);
      this.errors = await waitFor(this.lease);
    }
    // The test has not begun, so a run that has been stopped meanwhile leaves it out.
    if (run.stopReason !== undefined && this.number === 1) [this.errors, this.test.skipReason] = [[], run.stopReason];
    return this.errors.length === 0 && this.test.skipReason === undefined;
  }

  /** Runs hooks, listed fixtures, then parameter fixtures, until one fails. Returns true if a hook was abandoned. */
  private *setUp(): Coroutine<boolean> {
    const { suite, resolver, frame } = this;
    this.errors = (suite.setupErrors ?? (yield* wait(suite.start(this.asyncContext)))).slice();
    this.hooks = this.errors.length === 0 ? suite.testHooks?.(this.spec, this.test) : undefined;
    for (const hook of this.hooks?.before() ?? []) {
      const { errors, abandoned = false } = yield* wait(runHook(hook, 'setup', this.run, this.asyncContext));
      this.errors = errors;
      if (errors.length > 0) return abandoned;
    }
    if (frame && this.errors.length === 0) this.errors = yield* wait(resolver.setUp(planInOrder(frame.inherited)));
    if (this.errors.length === 0) this.errors = yield* wait(resolver.setUp(this.spec.plan));
    return false;
  }

  private *tearDown(): Coroutine<void> {
    const { cleanups } = this.test;
    if (this.state === 'tearing down abandoned' && cleanups?.size) yield this.cleanUp([...cleanups].reverse());
    const instances = this.resolver.retire();
    if (instances.length > 0) yield this.tearDownFixtures(instances);
    if (this.hooks) yield this.runAfterHooks(this.hooks);
    if (this.errors.length > 0) this.resolver.noteFailure();
  }

  /** Evaluates the skip condition and constructs the test class. Returns true if setup should go on. */
  private prepare(): boolean {
    const { spec, test: context } = this;
    const { steps, errors: planErrors } = spec.plan;
    // Each step costs a write to the supervisor, so omit this one if no user code can run before the next.
    if (!spec.skip && !spec.construct && planErrors.length === 0 && !steps.some(hasOwnClone)) return true;
    const stage = plainStage('setup', this.limitMs);
    const { errors } = this.run.step(stage, this.asyncContext, () => {
      context.skipReason = spec.skip?.();
      if (context.skipReason === undefined && spec.plan.errors.length === 0) spec.construct?.(context);
    }) as StepResult;
    if (errors.length > 0)
      this.errors = errors.map((error) =>
        attributeToStage(error, { ...stage, context: ['making the instance for the test'] }),
      );
    else if (context.skipReason === undefined) this.errors = [...spec.plan.errors];
    return this.errors.length === 0 && context.skipReason === undefined;
  }

  private startBody(): StepResult | Promise<StepResult> {
    const { spec, run } = this;
    this.state = 'running';
    if (run.interruption) return { value: undefined, errors: [run.interruption], abandoned: true };
    const args = this.resolver.argumentsFor(spec.plan, spec.plan.args);
    const stage = plainStage('body', this.limitMs);
    const { hooks } = this;
    const bare = (): unknown => spec.body(this.test, args);
    const body = hooks ? (): unknown => hooks.around(bare) : bare;
    if (!spec.arounds && !run.asyncContext.caseArounds) return run.step(stage, this.asyncContext, body);
    const arounds = [...new Set([...(run.asyncContext.caseArounds ?? []), ...(spec.arounds ?? [])])];
    const skip = (): never => this.test.skip('its around never called it');
    return run.step(stage, this.asyncContext, () => runInside(arounds, body, skip));
  }

  private recordBodyResult(result: StepResult): StepResult {
    const { value, errors, bare } = result;
    this.value = value;
    const returnError = bare && value !== undefined ? returnValueError(value) : undefined;
    const vacuity = bare && verdictVacuity(value, 'the test');
    if (vacuity) this.asyncContext.owner.raiseDoubt(vacuousCheck(vacuity, new Origin([], false, this.spec.locate)));
    this.errors = returnError ? [...errors, returnError] : errors;
    return result;
  }

  private abandon(): void {
    endStep(this.asyncContext.owner, { errors: this.errors, abandoned: true });
    contexts.run(this.asyncContext, () => this.test.abort(this.errors.at(-1)));
  }

  private finishErrors(found: TestError[], ranBody: boolean): void {
    const { spec, test: context } = this;
    const copies = this.resolver.reviewCopies(spec.plan, found.length > 0);
    if (found.length === 0) for (const pendingDoubt of copies) this.testRun.owner.raiseDoubt(pendingDoubt);
    if (found.length === 0 && !spec.shouldFail) return;
    const { supervisor } = this.run.options;
    const workerNotes = [
      ...spec.plan.steps.map((step) => supervisor?.noteForStep(step)),
      supervisor?.processNote,
    ].filter((note) => note !== undefined);
    this.notes = ranBody ? [...copies.map(({ message, fix }) => `${message}; ${fix}`), ...workerNotes] : workerNotes;
    let errors = found.filter((error) => !context.isSkip(error));
    if (spec.shouldFail && ranBody && context.skipReason === undefined && !this.run.interruption) {
      const origin = new Origin([], false, spec.locate);
      errors = contexts.run(
        { ...this.asyncContext, owner: this.testRun.owner },
        invertBodyErrors,
        errors,
        spec.shouldFail,
        origin,
      );
    }
    this.errors = errors.map((error) => this.explain(error));
  }

  private async cleanUp(cleanups: readonly (() => unknown)[]): Promise<void> {
    const stage: Stage = { phase: 'teardown', limitMs: this.limitMs };
    for (const cleanup of cleanups) {
      const owner = this.testRun.owner.child(this);
      const errors = endStep(
        owner,
        await this.timed(() => this.run.step(stage, { ...this.asyncContext, owner }, cleanup)),
      );
      this.errors.push(
        ...errors.map((error) =>
          this.explain(error.kind === ErrorKind.Teardown ? error : attributeToStage(error, stage)),
        ),
      );
    }
  }

  private async tearDownFixtures(instances: ReturnType<Resolver['retire']>): Promise<void> {
    if (this.errors.length > 0) this.run.options.supervisor?.beforeTeardown(this.errors);
    const failed = this.errors.length > 0;
    for (const instance of instances) {
      // Each teardown has its own owner, so that errors from one that timed out are not blamed on the next.
      const asyncContext = { ...this.asyncContext, owner: this.testRun.owner.child(this) };
      const errors = await instance.tearDown(asyncContext, failed);
      this.teardownMs += instance.teardownMs;
      this.errors.push(...errors.map((error) => this.explain(error)));
    }
  }

  private async runAfterHooks(hooks: TestHooks): Promise<void> {
    if (this.errors.length > 0) this.run.options.supervisor?.beforeTeardown(this.errors);
    for (const hook of hooks.after(
      () => this.errors.length > 0,
      () => this.errors,
    )) {
      const owner = this.testRun.owner.child(this);
      const end = (result: StepResult): TestError[] => endStep(owner, result);
      const { errors } = await this.timed(() =>
        runHook(hook, 'teardown', this.run, { ...this.asyncContext, owner }, end),
      );
      this.errors.push(...errors.filter((error) => !this.test.isSkip(error)).map((error) => this.explain(error)));
    }
  }

  private async timed<T>(step: () => T): Promise<Awaited<T>> {
    const startedAt = realTime.now();
    const result = await step();
    this.teardownMs += realTime.now() - startedAt;
    return result;
  }

  uses(resource: object): boolean {
    return this.resolver.sharedInstances.some((instance) => instance === resource) || this.suite.isWithin(resource);
  }

  onFailure(error: TestError): void {
    this.fixtureStates.capture(error);
  }

  label(): string | undefined {
    return this.number < this.testRun.attempts ? `attempt ${this.number}` : undefined;
  }

  /** Ignores errors from an abandoned step that only follow from the abort, or from its fixtures being torn down. */
  suppresses(error: TestError, { abandonedFor }: Owner): boolean {
    if (!abandonedFor) return false;
    return (
      this.testRun.hasFailed || isCausedBy(error, abandonedFor) || (this.state !== 'ended' && !isFailure(error.kind))
    );
  }

  /** Adds notes and the fixtures' state at the failure to an error, and the test's location if the error has none. */
  private explain(error: TestError): TestError {
    const fixtures = error.info.some(({ name }) => name === 'fixtures') ? undefined : this.fixtureStates.of(error);
    const row = this.spec.describeRow?.();
    const notes = this.notes?.splice(0).map((note) => infoEntry('note', note)) ?? [];
    return error.with({
      info: [...error.info, ...(row ? [row] : []), ...notes, ...(fixtures ? [fixtures] : [])],
      origin: error.origin.orElse(this.spec.locate),
    });
  }

  private get fixtureStates(): FixtureStates {
    this.cachedStates ??= new FixtureStates(
      this.asyncContext,
      this.resolver.values,
      this.spec.plan,
      this.run.options.verbose,
    );
    return this.cachedStates;
  }

  private capture(text: string): boolean {
    if (this.state === 'ended') return false;
    this.testRun.appendOutput(text);
    return !this.run.options.echoOutput || (this.run.outerCapture?.(text) ?? false);
  }
}

function hasOwnClone({ definition }: PlanStep): boolean {
  return typeof definition.clone === 'function';
}
