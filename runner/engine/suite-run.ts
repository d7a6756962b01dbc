import type { TestError } from '../../src/errors/test-error.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import { SharedScope } from '../../src/fixtures/scope.js';
import type { Lease } from '../../src/fixtures/semaphores.js';
import { nextTurn } from '../../src/platform/real-time.js';
import { endStep, type StepContext, type StepResult } from '../../src/steps/step.js';
import type { Hook } from '../../src/suites/hooks.js';
import type { SuiteSpec, TestSuite } from '../../src/suites/tree.js';
import type { TestRef } from '../events/report.js';
import { claimsOf, impossibleClaim } from './claims.js';
import { runHook } from './hooks.js';
import type { Planned } from './plan.js';
import type { Run } from './run.js';

/** One run of one suite: its hooks, each run at most once, and its module-scoped fixtures. */
export class SuiteRun {
  readonly moduleScope = new SharedScope();
  /** The errors of this suite's `before` or of one above it, once they have all run. */
  setupErrors: TestError[] | undefined;
  /** The `defineFixture` fixtures that every test in this suite gets, outermost first. */
  readonly fixtures: readonly FixtureDefinition[];
  readonly testHooks: SuiteSpec['testHooks'];
  private starting: Promise<TestError[]> | undefined;
  private begun = false;
  private lease: Lease | TestError | undefined;

  /** Without `suite`, this is the root of a run. */
  constructor(
    readonly run: Run,
    readonly suite?: TestSuite,
    readonly parent?: SuiteRun,
    private readonly selected?: readonly Planned[],
  ) {
    const above = parent?.fixtures ?? run.asyncContext.fixtures?.inherited ?? [];
    this.testHooks = suite?.spec.testHooks ?? parent?.testHooks;
    this.fixtures = suite?.spec.fixtures ? [...new Set([...above, ...suite.spec.fixtures])] : above;
  }

  /** @param selected The suite's tests that will run, if they are known. */
  enter(suite: TestSuite, selected?: readonly Planned[]): SuiteRun {
    return new SuiteRun(this.run, suite, this, selected);
  }

  /** Asks for the shares of all the suite's limited module fixtures. Returns an error if they could never be granted. */
  leaseFixtures(test: TestRef): Lease | TestError {
    if (this.lease) return this.lease;
    const nodes = this.selected?.map(({ node }) => node) ?? this.suite?.children ?? [];
    const steps = nodes.flatMap((node) => (node.kind === 'case' ? node.spec.plan.steps : []));
    const claims = claimsOf(steps, 'suite');
    const holder = [test.file ?? [], test.suite].flat().join(' > ');
    this.lease = impossibleClaim(claims, steps) ?? this.run.acquire(claims, holder, test);
    return this.lease;
  }

  isWithin(suite: object): boolean {
    return suite === this || (this.parent?.isWithin(suite) ?? false);
  }

  start(startedBy?: StepContext): Promise<TestError[]> {
    this.starting ??= (async () => {
      const above = (await this.parent?.start(startedBy)) ?? [];
      this.begun = above.length === 0;
      this.setupErrors = this.begun ? await this.runHooks('setup', startedBy) : above;
      return this.setupErrors;
    })();
    return this.starting;
  }

  /** Tears down the module fixtures and runs `after`, even if `before` failed. Returns the errors of both. */
  async finish(): Promise<TestError[]> {
    const errors: TestError[] = [];
    await this.starting;
    await this.moduleScope.tearDown(this.run, (error) => errors.push(error));
    if (this.lease && 'release' in this.lease) this.lease.release();
    this.lease = undefined;
    if (!this.begun) return errors;
    this.begun = false;
    return [...errors, ...(await this.runHooks('teardown'))];
  }

  private async runHooks(phase: 'setup' | 'teardown', startedBy?: StepContext): Promise<TestError[]> {
    const { run, suite } = this;
    const errors: TestError[] = [];
    for (const hook of suite ? hooksOf(suite, phase) : []) {
      const asyncContext = run.contextFor(hook.description.replace(/^running /, ''), { startedBy, resource: this });
      const end = async (result: StepResult): Promise<TestError[]> => {
        if (!result.abandoned) await nextTurn();
        return endStep(asyncContext.owner, result);
      };
      errors.push(...(await run.runDetached(() => runHook(hook, phase, run, asyncContext, end))).errors);
      if (phase === 'setup' && errors.length > 0) break;
    }
    return errors;
  }
}

function hooksOf({ name, spec }: TestSuite, phase: 'setup' | 'teardown'): Iterable<Hook> {
  if (spec.hooks) return phase === 'setup' ? spec.hooks.before() : spec.hooks.after(() => false);
  const which = phase === 'setup' ? 'before' : 'after';
  const run = spec[which];
  return run ? [{ description: `running \`${which}\` of suite \`${name}\``, run, locate: spec.locate }] : [];
}
