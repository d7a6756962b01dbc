import { formatPath, showComparison } from '../equality/diff.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { Mismatch } from '../matchers/matcher.js';
import { Origin } from '../source/origin.js';
import { show, showBriefly } from '../values/show.js';

export function mismatchError(mismatch: Mismatch, origin: Origin = Origin.ofCheck()): TestError {
  const { expectation, actual, finding, path, wanted } = mismatch;
  const where = path?.length ? `at ${formatPath(path)}, ` : '';
  const message = `${where}expected ${expectation}, ${finding ?? `got ${showBriefly(actual)}`}`;
  const shown = wanted
    ? showComparison(wanted.value, actual, wanted.difference)
    : { expected: expectation, actual: show(actual) };
  return new TestError(ErrorKind.Assertion, message, {
    expected: wanted ? wanted.value : expectation,
    actual,
    shown,
    origin,
  });
}
