import { toTestError } from '../../src/errors/from-thrown.js';
import { ErrorKind, TestError } from '../../src/errors/test-error.js';
import { applyMatcher } from '../../src/matchers/observations.js';
import type { Origin } from '../../src/source/origin.js';
import type { CaseSpec } from '../../src/suites/tree.js';

/** Inverts the result of a `@shouldFail` body. A timeout or an unfinished check proves nothing, so it still fails. */
export function invertBodyErrors(
  errors: TestError[],
  options: NonNullable<CaseSpec['shouldFail']>,
  origin: Origin,
): TestError[] {
  const { matcher, acceptsTimeout, writtenAs = '@shouldFail' } = options;
  const [first] = errors;
  if (!first)
    return [new TestError(ErrorKind.Assertion, `expected to fail (${writtenAs}), but it passed`, { unlocated: true })];
  if (errors.some(({ kind, isMisuse }) => (kind === ErrorKind.Timeout && !acceptsTimeout) || isMisuse)) return errors;
  if (!matcher) return [];
  const matches = (error: TestError): boolean =>
    !applyMatcher(matcher, error, origin) || ('cause' in error && !applyMatcher(matcher, error.cause, origin));
  try {
    const other = errors.find((error) => !matches(error));
    if (!other) return [];
    const message = `expected to fail with ${matcher.describe()} (@shouldFail), but it failed otherwise: ${other.message}`;
    return [other.with({ kind: ErrorKind.Assertion, message })];
  } catch (thrown) {
    return [toTestError(thrown).within('applying the matcher of @shouldFail'), ...errors];
  }
}
