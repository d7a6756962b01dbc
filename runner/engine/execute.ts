import { type Coroutine, type MaybePromise, runCoroutine } from '../../src/values/maybe-promise.js';
import { isUnsuccessful, notRun, type TestOutcome, toOutcomeData } from '../events/report.js';
import { isSuite, type Planned, type PlannedTest } from './plan.js';
import type { SuiteRun } from './suite-run.js';
import { TestRun } from './test-run.js';

/** Runs the tests of a plan one after another. */
export async function executePlan(
  plan: readonly Planned[],
  parent: SuiteRun,
  onOutcome?: (outcome: TestOutcome) => void,
): Promise<void> {
  for (const planned of plan) {
    if (!isSuite(planned)) {
      const outcome = await executeTest(planned, parent);
      onOutcome?.(outcome);
      continue;
    }
    const suite = parent.enter(planned.node);
    await executePlan(planned.children, suite, onOutcome);
    const errors = await suite.finish();
    parent.run.flushOutput();
    for (const error of errors) parent.run.report(error);
  }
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
