import { currentTest } from '../../../src/context/async-context.js';
import { TestError } from '../../../src/errors/test-error.js';
import { requireTree, type TestTree } from '../../../src/suites/tree.js';
import { showBriefly } from '../../../src/values/show.js';
import type { ReporterFactory } from '../../events/reporter.js';
import { runTrees } from './run-trees.js';
import { topLevelReporter } from './top-level-run.js';

const textReporter: ReporterFactory = async (context) =>
  (await import('../../reporting/reporters/pretty.js')).prettyReporter(context, { showsSource: false });

/**
 * Runs the tree, prints a report, and returns the number of failed or errored tests plus errors outside tests.
 * @example
 * const failures = await runTests(testCase(() => checkEq(1 + 1, 2)), 'quiet');
 */
export async function runTests(tree: TestTree, verbosity: 'quiet' | 'normal' | 'verbose' = 'normal'): Promise<number> {
  if (!['quiet', 'normal', 'verbose'].includes(verbosity)) {
    throw TestError.custom(`runTests() takes 'quiet', 'normal' or 'verbose', but got ${showBriefly(verbosity)}`);
  }
  const reportFailures = topLevelReporter('runTests()', 'always');
  const timeout = currentTest()?.limitMs;
  const options = { verbosity, reporters: [textReporter], timeout, isSilent: verbosity === 'quiet' };
  const { tests, counts, errors } = await runTrees([requireTree(tree, 'runTests()')], options);
  reportFailures?.(tests, errors);
  return counts.failed + counts.errored + errors.length;
}
