import type { TestError } from '../../src/errors/test-error.js';
import type { FixtureDefinition } from '../../src/fixtures/definition.js';
import { SharedScope } from '../../src/fixtures/scope.js';
import { nextTurn } from '../../src/platform/real-time.js';
import { blame, type Stage } from '../../src/steps/stage.js';
import { endStep, type StepContext } from '../../src/steps/step.js';
import type { TestSuite } from '../../src/suites/tree.js';
import type { Run } from './run.js';

/** One run of one suite: its hooks, each run at most once, and its module-scoped fixtures. */
export class SuiteRun {
  readonly moduleScope = new SharedScope();
  /** The errors of this suite's `before` or of one above it, once they have all run. */
  setupErrors: TestError[] | undefined;
  /** Those of `defineFixture` that every test below gets, outermost first. */
  readonly fixtures: readonly FixtureDefinition[];
  private starting: Promise<TestError[]> | undefined;
  private begun = false;

  /** With no suite, it stands for the top of a run. */
  constructor(
    readonly run: Run,
    readonly suite?: TestSuite,
    readonly parent?: SuiteRun,
  ) {
    const above = parent?.fixtures ?? run.asyncContext.fixtures?.inherited ?? [];
    this.fixtures = suite?.spec.fixtures ? [...new Set([...above, ...suite.spec.fixtures])] : above;
  }

  enter(suite: TestSuite): SuiteRun {
    return new SuiteRun(this.run, suite, this);
  }

  isWithin(suite: object): boolean {
    return suite === this || (this.parent?.isWithin(suite) ?? false);
  }

  start(startedBy?: StepContext): Promise<TestError[]> {
    this.starting ??= (async () => {
      const above = (await this.parent?.start(startedBy)) ?? [];
      this.begun = above.length === 0;
      this.setupErrors = this.begun ? await this.hook('before', startedBy) : above;
      return this.setupErrors;
    })();
    return this.starting;
  }

  /** Tears the module's fixtures down and runs `after`, even if `before` failed. Gives the errors of both. */
  async finish(): Promise<TestError[]> {
    const errors: TestError[] = [];
    await this.starting;
    await this.moduleScope.tearDown(this.run, (error) => errors.push(error));
    if (!this.begun) return errors;
    this.begun = false;
    return [...errors, ...(await this.hook('after'))];
  }

  private async hook(which: 'before' | 'after', startedBy?: StepContext): Promise<TestError[]> {
    const { run, suite } = this;
    const action = suite?.spec[which];
    if (!action) return [];
    const label = `\`${which}\` of suite \`${suite.name}\``;
    const stage: Stage = {
      phase: which === 'before' ? 'setup' : 'teardown',
      limitMs: run.timeout,
      context: [`running ${label}`],
    };
    const asyncContext = run.contextFor(label, { startedBy, resource: this });
    const result = await run.apart(() => run.step(stage, asyncContext, action));
    if (!result.abandoned) await nextTurn();
    return endStep(asyncContext.owner, result).map((error) => blame(error, stage, suite.spec.locate));
  }
}
