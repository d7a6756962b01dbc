import { showBriefly } from '../../src/result/show.js';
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
  const { counts, errors } = await runTrees([requireTree(tree, 'runTests()')], {
    verbosity,
    reporters: [textReporter],
  });
  return counts.failed + counts.errored + errors.length;
}
