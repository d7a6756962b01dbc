import type { DoubtCode } from '../../../src/context/doubt.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { realTime } from '../../../src/platform/real-time.js';
import { projectRoot } from '../../../src/source/location.js';
import type { TestTree } from '../../../src/suites/tree.js';
import { showBriefly } from '../../../src/values/show.js';
import type { Emit } from '../../events/events.js';
import { type RunReport, summarise, type TestOutcome } from '../../events/report.js';
import type { ReporterChoice, Verbosity } from '../../events/reporter.js';
import { executePlan } from '../execute.js';
import { planTrees, suitesIn, testsIn } from '../plan.js';
import { Run } from '../run.js';
import { selectTests } from '../select.js';
import { SuiteRun } from '../suite-run.js';
import { guarded } from './guarded.js';

export interface TreeRunOptions {
  filter?: string | RegExp;
  timeout?: number;
  strict?: boolean;
  allow?: readonly DoubtCode[];
  reporters?: readonly ReporterChoice[];
  verbosity?: Verbosity;
  isSilent?: boolean;
  /** Whether it is an error if no test runs. */
  requiresTests?: boolean;
}

/** Runs trees in the caller's process. */
export async function runTrees(trees: TestTree[], options: TreeRunOptions): Promise<RunReport> {
  const { reporters = [], verbosity } = options;
  if (reporters.length === 0) return guarded(() => execute(trees, options));

  const { reportRun } = await import('../../reporting/dispatch/report-run.js');
  let report: RunReport | undefined;
  await reportRun({ reporters, verbosity, root: projectRoot }, async (emit) => {
    emit({ type: 'runStart', files: [] });
    report = await guarded(() => execute(trees, options, emit));
  });
  return report as RunReport;
}

async function execute(trees: TestTree[], options: TreeRunOptions, emit?: Emit): Promise<RunReport> {
  const { filter, timeout, requiresTests, isSilent, strict, allow } = options;
  const startedAt = realTime.now();
  const run = new Run({ timeout, emit, isSilent, strict, allow });
  const fullPlan = planTrees(trees);
  const plan = selectTests(fullPlan, { filters: filter === undefined ? [] : [filter] });
  const tests = testsIn(plan).map(({ ref }) => ref);
  for (const { node } of suitesIn(fullPlan)) for (const error of node.spec.errors ?? []) run.report(error);
  if (tests.length === 0 && requiresTests) {
    const why =
      testsIn(fullPlan).length > 0 ? `none matches the filter ${showBriefly(filter)}` : 'mark a method with @test';
    run.report(new TestError(ErrorKind.Custom, `no test ran: ${why}`, { unlocated: true }));
  }
  emit?.({ type: 'collected', tests });
  const outcomes: TestOutcome[] = [];
  await executePlan(plan, new SuiteRun(run), (outcome) => outcomes.push(outcome));
  await run.finish();
  return summarise(outcomes, run.errors, run.doubts, realTime.now() - startedAt);
}
