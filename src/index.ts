export { fixture, suite, test, testWithFixtures } from '../decorators/declare.js';
export { only, shouldFail, skip, skipIf } from '../decorators/modifiers.js';
export type { FixtureOptions, SuiteOptions, TestOptions } from '../decorators/options.js';
export { cases, matrix } from '../decorators/tables.js';
export type { RunReport, TestOutcome, TestStatus } from '../runner/engine/report.js';
export { type RunModuleOptions, runModule } from '../runner/engine/run-module.js';
export { defineConfig, type Settings } from '../runner/host/options.js';
export type { Clock } from './fixtures/built-ins/clock.js';
export type { Mock, Spy } from './fixtures/built-ins/mock.js';
export type { FixtureScope, TeardownInfo, TestInfo } from './fixtures/definition.js';
export { eventually } from './matchers/async-checks.js';
export { check, type Subject } from './matchers/check.js';
export {
  contains,
  containsAll,
  containsInOrder,
  every,
  haveLen,
  isEmpty,
  isNotEmpty,
  matchesShape,
} from './matchers/collections.js';
export { allOf, anyOf, not } from './matchers/combining.js';
export { defineMatcher, type Matcher } from './matchers/matcher.js';
export { between, closeTo, ge, gt, isFiniteNumber, isNotANumber, le, lt } from './matchers/numbers.js';
export { err, ok, throws } from './matchers/outcomes.js';
export { containsStr, endsWith, matchesRegex, startsWith } from './matchers/text.js';
export { eq, instanceOf, isFalse, isTrue, ne, none, predicate, same, some } from './matchers/values.js';
export { all, attempt, orFail } from './result/combinators.js';
export { Err, Ok, type TestResult } from './result/result.js';
export { ErrorKind, type InfoEntry, TestError } from './result/test-error.js';
export type { Redaction, SnapshotOptions } from './snapshots/options.js';
export type { Location } from './source/location.js';
