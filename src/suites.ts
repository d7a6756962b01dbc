export { suiteOf } from '../decorators/suite-of.js';
export { foldTestSuite } from '../runner/engine/in-process/fold.js';
export {
  type FoldOptions,
  foldTestResults,
  type OutcomeTree,
  runTest,
  runTestCase,
} from '../runner/engine/in-process/fold-results.js';
export { runTests } from '../runner/engine/in-process/run-tests.js';
export type { TestOutcome } from '../runner/events/report.js';
export { callFixture, defineFixture, type Fixture, isFixture } from './fixtures/value-fixture.js';
export { after, around, before } from './suites/before-after.js';
export { currentTestName, withTestCaseAround } from './suites/case-around.js';
export { type TestCaseOptions, type TestSuiteOptions, testCase, testSuite } from './suites/declare.js';
export { expose } from './suites/expose.js';
export { isTestCase, isTestSuite, type TestCase, type TestSuite, type TestTree } from './suites/tree.js';
