import { classSuite } from '../../decorators/class-suite.js';
import { checkOptions, LIMIT, type Rule } from '../../decorators/options.js';
import { shared } from '../../src/context/shared.js';
import type { Constructor } from '../../src/context/values.js';
import { showBriefly } from '../../src/result/show.js';
import { ErrorKind, TestError } from '../../src/result/test-error.js';
import type { TestTree } from '../../src/suites/tree.js';
import type { ReporterChoice } from '../reporters/reporter.js';
import type { Emit } from './events.js';
import { executePlan } from './execute.js';
import { guarded } from './guards.js';
import { planTrees, suitesIn, testsIn } from './plan.js';
import { type RunReport, summarise, type TestOutcome } from './report.js';
import { Run } from './run.js';
import { selectTests } from './select.js';
import { SuiteRun } from './suite-run.js';

export interface RunModuleOptions {
  /** Runs the tests whose suite and name hold this text, or match this pattern. */
  filter?: string | RegExp;
  /** Milliseconds for each test; 5000 unless given, and 0 is no limit. */
  timeout?: number;
  /** Nothing is printed without one. */
  reporters?: readonly ReporterChoice[];
}

const RULES: Record<keyof RunModuleOptions, Rule> = {
  filter: ['a text or a RegExp', (value) => typeof value === 'string' || value instanceof RegExp],
  timeout: LIMIT,
  reporters: ["an array, such as ['pretty']", Array.isArray],
};

/** Runs a class's tests, or several classes', in this process, and gives the report. */
export async function runModule(
  classes: Constructor | readonly Constructor[],
  options?: RunModuleOptions,
): Promise<RunReport> {
  const { reporters = [], ...rest } = checkOptions<RunModuleOptions>('runModule', options, RULES);
  const trees = [classes].flat().map((type) => {
    if (typeof type === 'function') return classSuite(type);
    throw TestError.custom(
      `runModule takes a class or an array of classes, but got ${showBriefly(type)}; pass the class itself, not an instance`,
    );
  });
  if (reporters.length === 0) return runTrees(trees, rest);

  const { reportRun } = await import('../reporters/report-run.js');
  let report: RunReport | undefined;
  await reportRun({ reporters, root: shared.root }, async (emit) => {
    emit({ type: 'runStart', files: [] });
    report = await runTrees(trees, rest, emit);
  });
  return report as RunReport;
}

function runTrees(trees: TestTree[], { filter, timeout }: RunModuleOptions, emit?: Emit): Promise<RunReport> {
  return guarded(async () => {
    const startedAt = shared.time.now();
    const run = new Run({ timeout, emit });
    const whole = planTrees(trees);
    const plan = selectTests(whole, { filters: filter === undefined ? [] : [filter] });
    const tests = testsIn(plan).map(({ ref }) => ref);
    for (const { node } of suitesIn(whole)) for (const error of node.spec.errors ?? []) run.report(error);
    if (tests.length === 0) {
      const why =
        testsIn(whole).length > 0 ? `none matches the filter ${showBriefly(filter)}` : 'mark a method with @test';
      run.report(new TestError(ErrorKind.Custom, `no test ran: ${why}`, { unlocated: true }));
    }
    emit?.({ type: 'collected', tests });
    const outcomes: TestOutcome[] = [];
    await executePlan(plan, new SuiteRun(run), (outcome) => outcomes.push(outcome));
    await run.finish();
    return summarise(outcomes, run.errors, shared.time.now() - startedAt);
  });
}
