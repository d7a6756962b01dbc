import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import { isTestTree } from '../../src/suites/tree.js';

/** The error for a test that returned `false` or a test tree that never ran. Any other plain value passes. */
export function returnValueError(value: unknown): TestError | undefined {
  if (value === false) {
    const message = 'the test returned false; to say what was wrong, return check(value).satisfies(matcher)';
    return new TestError(ErrorKind.Assertion, message, { unlocated: true });
  }
  if (!isTestTree(value) || value.spec.declared?.reached !== false) return undefined;
  value.spec.declared.reached = true;
  const message = `the test returned a test ${value.kind}, which does not run by itself; put it in a testSuite(), or run it with runTest()`;
  return new TestError(ErrorKind.Custom, message, { unlocated: true });
}
