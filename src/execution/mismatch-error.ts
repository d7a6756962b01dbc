import { formatPath, type Shown, showComparison } from '../equality/diff.js';
import { infoEntry } from '../errors/info.js';
import { operandsAt } from '../errors/operands.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { Mismatch } from '../matchers/matcher.js';
import { Origin } from '../source/origin.js';
import { isPromise } from '../values/kinds.js';
import { show, showBriefly } from '../values/show.js';

export function mismatchError(mismatch: Mismatch, origin: Origin = Origin.ofCheck()): TestError {
  const { expectation, actual, finding, path, wanted } = mismatch;
  const where = path?.length ? `at ${formatPath(path)}, ` : '';
  const shown: Shown = wanted
    ? showComparison(wanted.value, actual, wanted.difference, path)
    : { expected: expectation, actual: show(actual) };
  const message =
    (!finding && shown.first) || `${where}expected ${expectation}, ${finding ?? `got ${showBriefly(actual)}`}`;
  const isUnawaited = isPromise(actual) && !finding && !isPromise(wanted?.value);
  return new TestError(ErrorKind.Assertion, message, {
    expected: wanted ? wanted.value : expectation,
    actual,
    shown,
    origin,
    info: [
      ...operandsAt(origin),
      ...(isUnawaited ? [infoEntry('fix', 'the value is a promise; is an `await` missing?')] : []),
    ],
  });
}
