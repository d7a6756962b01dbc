import { shared } from '../../src/context/shared.js';
import type { TestError } from '../../src/result/test-error.js';
import { Attempt } from './attempt.js';
import { isSuite, type Planned, type PlannedTest } from './plan.js';
import { isUnsuccessful, notRun, roundMs, statusOf, type TestOutcome, toOutcomeData } from './report.js';
import type { SuiteRun } from './suite-run.js';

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
    parent.run.passOnOutput();
    for (const error of errors) parent.run.report(error);
  }
}

/** Runs one test, as often as its retries allow, and emits its events. */
export async function executeTest(test: PlannedTest, suite: SuiteRun): Promise<TestOutcome> {
  const { run } = suite;
  const { emit, supervisor, bail } = run.settings;
  const skipReason = test.skipReason ?? run.stopReason;
  if (skipReason !== undefined) {
    const outcome = notRun(test.ref, skipReason);
    emit?.({ type: 'testEnd', outcome });
    return outcome;
  }

  emit?.({ type: 'testStart', test: test.ref });
  const { spec } = test.node;
  // A mistake in the plan would only be found again.
  const retries = spec.plan.errors.length > 0 ? 0 : (spec.retries ?? run.settings.retries ?? 0);
  const startedAt = shared.time.now();
  const retriedErrors: TestError[] = [];
  let output = '';
  let attempts = 0;
  let attempt: Attempt | undefined;
  do {
    if (attempt) retriedErrors.push(...attempt.errors);
    attempt = new Attempt(test, suite, ++attempts);
    await attempt.execute();
    output += attempt.output;
  } while (attempt.errors.length > 0 && attempts <= retries && run.stopReason === undefined);

  const skipped = attempt.errors.length === 0 ? attempt.context.skipReason : undefined;
  // Skipping itself on a retry does not undo a test's failure.
  const errors = skipped === undefined ? attempt.errors : retriedErrors.splice(0);
  const { id, file, suite: path, name } = test.ref;
  // Spelled out, because a spread here costs as much as a quick test does.
  const outcome: TestOutcome = {
    id,
    file,
    suite: path,
    name,
    status: skipped !== undefined && errors.length === 0 ? 'skipped' : statusOf(errors),
    durationMs: roundMs(shared.time.now() - startedAt),
    attempts,
    errors,
    output: supervisor?.takeOutput() ?? output,
    timing: attempt.timing,
  };
  if (outcome.status === 'skipped') outcome.skipReason = skipped;
  if (outcome.status === 'passed' && spec.shouldFail) outcome.failedAsExpected = true;
  else if (outcome.status === 'passed') attempt.context.snapshotLog?.commit();
  if (file === undefined) delete outcome.file;
  if (retriedErrors.length > 0)
    Object.assign(outcome, { retriedErrors }, outcome.status === 'passed' && { flaky: true });
  emit?.({ type: 'testEnd', outcome: toOutcomeData(outcome) });
  if (outcome.status === 'passed' && attempt.value !== undefined) return { ...outcome, value: attempt.value };
  if (bail && isUnsuccessful(outcome)) run.stop('--bail ended the run');
  return outcome;
}
