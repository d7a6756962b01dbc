import { show, showBriefly } from '../result/show.js';
import { ErrorKind, TestError } from '../result/test-error.js';
import { Origin } from '../source/origin.js';
import { formatPath, showComparison } from './diff.js';
import type { Mismatch } from './matcher.js';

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
