import { currentExtent } from '../../src/context/extent.js';
import { plural, showBriefly } from '../../src/result/show.js';
import { TestError } from '../../src/result/test-error.js';
import { requireTree, type TestTree } from '../../src/suites/tree.js';
import type { ReporterFactory } from '../reporters/reporter.js';
import { runTrees } from './run-trees.js';

const textReporter: ReporterFactory = async (context) =>
  (await import('../reporters/pretty.js')).prettyReporter(context, { showsSource: false });

/** Runs the tree, prints a report, and gives the number of tests that failed or errored, and of errors outside tests. */
export async function runTests(tree: TestTree, verbosity: 'quiet' | 'normal' | 'verbose' = 'normal'): Promise<number> {
  if (!['quiet', 'normal', 'verbose'].includes(verbosity)) {
    throw TestError.custom(`runTests() takes 'quiet', 'normal' or 'verbose', but got ${showBriefly(verbosity)}`);
  }
  const { test, topLevel } = currentExtent();
  const options = { verbosity, reporters: [textReporter], timeout: test?.limitMs, isSilent: verbosity === 'quiet' };
  const { counts, errors } = await runTrees([requireTree(tree, 'runTests()')], options);
  const unsuccessful = counts.failed + counts.errored + errors.length;
  if (unsuccessful > 0) {
    topLevel?.warn(
      `runTests() found ${plural(unsuccessful, 'unsuccessful test')} in \`${tree.name}\`, which this run does not count; export the tests instead`,
    );
  }
  return unsuccessful;
}
