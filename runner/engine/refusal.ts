// Judges what a test returns that is no result.
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import { isTestTree } from '../../src/suites/tree.js';

/** The returned values that do not pass. */
export function refusalOf(value: unknown): TestError | undefined {
  if (value === false) {
    const message = 'the test returned false; to say what was wrong, return check(value).satisfies(matcher)';
    return new TestError(ErrorKind.Assertion, message, { unlocated: true });
  }
  if (!isTestTree(value) || value.spec.declared?.reached !== false) return undefined;
  value.spec.declared.reached = true;
  const message = `the test returned a test ${value.kind}, which does not run by itself; put it in a testSuite(), or run it with runTest()`;
  return new TestError(ErrorKind.Custom, message, { unlocated: true });
}
