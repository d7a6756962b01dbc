import { type Coroutine, type MaybePromise, runCoroutine } from '../../src/values/maybe-promise.js';
import { isUnsuccessful, notRun, type TestOutcome, toOutcomeData } from '../events/report.js';
import { isSuite, type Planned, type PlannedSuite, type PlannedTest, testsIn } from './plan.js';
import type { SuiteRun } from './suite-run.js';
import { TestRun } from './test-run.js';

type OnOutcome = (outcome: TestOutcome) => void;

/** Runs the tests of a plan one after another, except that concurrent neighbours overlap. */
export async function executePlan(plan: readonly Planned[], parent: SuiteRun, onOutcome?: OnOutcome): Promise<void> {
  for (let index = 0; index < plan.length; ) {
    const planned = plan[index] as Planned;
    const start = index++;
    if (isConcurrent(planned)) while (index < plan.length && isConcurrent(plan[index] as Planned)) index++;
    if (index - start > 1 || parent.run.overlap) await executeTogether(plan.slice(start, index), parent, onOutcome);
    else if (isSuite(planned)) await executeSuite(planned, parent, onOutcome);
    else {
      const outcome = await executeTest(planned, parent);
      onOutcome?.(outcome);
    }
  }
}

function isConcurrent(planned: Planned): boolean {
  const isAlone = isSuite(planned)
    ? () => testsIn([planned]).some(({ runsAlone }) => runsAlone)
    : () => planned.runsAlone;
  return planned.node.spec.concurrency !== undefined && !isAlone();
}

function executeTogether(group: readonly Planned[], parent: SuiteRun, onOutcome?: OnOutcome): Promise<void> {
  return parent.run.overlapping((overlap) =>
    Promise.all(
      group.map(async (planned) => {
        if (isSuite(planned)) return executeSuite(planned, parent, onOutcome);
        const limit = planned.node.spec.concurrency ?? Number.POSITIVE_INFINITY;
        const outcome = await overlap.admit(limit, () => executeTest(planned, parent));
        onOutcome?.(outcome);
      }),
    ),
  );
}

async function executeSuite({ node, children }: PlannedSuite, parent: SuiteRun, onOutcome?: OnOutcome): Promise<void> {
  const suite = parent.enter(node, children);
  await executePlan(children, suite, onOutcome);
  const errors = await suite.finish();
  parent.run.flushOutput();
  for (const error of errors) parent.run.report(error);
}

/** Runs one test, as often as its retries allow, and emits its events. */
export function executeTest(test: PlannedTest, suite: SuiteRun): MaybePromise<TestOutcome> {
  return runCoroutine(reportedRun(test, suite));
}

function* reportedRun(test: PlannedTest, suite: SuiteRun): Coroutine<TestOutcome> {
  const { run } = suite;
  const { emit, bail } = run.options;
  const skipReason = test.skipReason ?? run.stopReason;
  if (skipReason !== undefined) {
    const outcome = notRun(test.ref, skipReason);
    emit?.({ type: 'testEnd', outcome });
    return outcome;
  }

  emit?.({ type: 'testStart', test: test.ref });
  const { outcome, value } = yield* new TestRun(test, suite).execute();
  emit?.({ type: 'testEnd', outcome: toOutcomeData(outcome) });
  if (outcome.status === 'passed' && value !== undefined) return { ...outcome, value };
  if (bail && isUnsuccessful(outcome)) run.stop('--bail ended the run');
  return outcome;
}
