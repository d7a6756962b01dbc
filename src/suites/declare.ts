import { COUNT, checkOptions, FUNCTION, LIMIT, NAMES, type Rule } from '../arguments/option-rules.js';
import { generatorMistake, requireFunction, requireName } from '../arguments/require.js';
import { currentContext } from '../context/async-context.js';
import { TestError } from '../errors/test-error.js';
import { NO_FIXTURES } from '../fixtures/plan.js';
import { definitionOf, type Fixture, isFixture } from '../fixtures/value-fixture.js';
import { captureCallers, locateCaller } from '../source/stack.js';
import { showBriefly } from '../values/show.js';
import { announce, nextOrder } from './declarations.js';
import {
  type Declaration,
  makeCase,
  makeSuite,
  requireTree,
  type TestCase,
  type TestSuite,
  type TestTree,
} from './tree.js';

/**
 * What `testCase` takes.
 * @example
 * const options: TestCaseOptions = { timeout: 100 };
 */
export interface TestCaseOptions {
  /** Built first to last for this case, and disposed of in reverse. */
  fixtures?: readonly Fixture<unknown>[];
  /** Milliseconds; 0 is no limit. */
  timeout?: number;
  retries?: number;
  tags?: readonly string[];
  /** `true`, or the reason. */
  skip?: boolean | string;
}

/**
 * What `testSuite` takes.
 * @example
 * const options: TestSuiteOptions = { before: () => console.log('begins') };
 */
export interface TestSuiteOptions {
  /** Runs before the children. If it fails, that is a `Setup` error of each test below. */
  before?: () => unknown;
  /** Runs after the children, whatever happened. */
  after?: () => unknown;
  /** Every test case below gets its own instances. */
  fixtures?: readonly Fixture<unknown>[];
}

const FIXTURES: Rule = [
  'an array of fixtures from defineFixture()',
  (value) => Array.isArray(value) && value.every(isFixture),
];
const CASE_RULES: Record<keyof TestCaseOptions, Rule> = {
  fixtures: FIXTURES,
  timeout: LIMIT,
  retries: COUNT,
  tags: NAMES,
  skip: ['true, false or a reason', (value) => typeof value === 'boolean' || typeof value === 'string'],
};
const SUITE_RULES: Record<keyof TestSuiteOptions, Rule> = { before: FUNCTION, after: FUNCTION, fixtures: FIXTURES };

/**
 * A test as a value. Nothing runs until it is exported from a test file, or given to a runner.
 * @example
 * await runTest(testCase('adds', () => checkEq(1 + 1, 2)));
 */
export function testCase(body: () => unknown, options?: TestCaseOptions): TestCase;
export function testCase(name: string | undefined, body: () => unknown, options?: TestCaseOptions): TestCase;
export function testCase(...args: unknown[]): TestCase {
  const [name, body, options] = (typeof args[0] === 'function' ? [undefined, ...args] : args) as [
    string | undefined,
    () => unknown,
    unknown,
  ];
  if (name !== undefined) requireName(name, 'testCase()');
  requireFunction(body, 'testCase()');
  const mistake = generatorMistake(body);
  if (mistake) throw TestError.custom(mistake);
  const { fixtures, skip, ...rest } = checkOptions<TestCaseOptions>('testCase', options, CASE_RULES);
  const declared: Declaration = { callers: captureCallers(), reached: false };
  const spec = {
    ...rest,
    skip: skip ? () => (skip === true ? '' : skip) : undefined,
    plan: NO_FIXTURES,
    body: () => body(),
    fixtures: fixtures?.map(definitionOf),
    arounds: currentContext().caseArounds,
    declared,
    locate: () => locateCaller(declared.callers),
  };
  return announce(makeCase(name, spec, nextOrder()));
}

/**
 * A named group of test cases and suites.
 * @example
 * await runTest(testSuite('sums', [testCase('adds', () => checkEq(1 + 1, 2))]));
 */
export function testSuite(name: string, children: readonly TestTree[], options?: TestSuiteOptions): TestSuite {
  requireName(name, 'testSuite()');
  if (!Array.isArray(children)) {
    throw TestError.custom(
      `testSuite() takes an array of children, but got ${showBriefly(children)}; write testSuite(name, [testCase(…), …])`,
    );
  }
  const { fixtures, ...hooks } = checkOptions<TestSuiteOptions>('testSuite', options, SUITE_RULES);
  const trees = Array.from(children, (child) => requireTree(child, `the suite \`${name}\``));
  for (const { spec } of trees) if (spec.declared) spec.declared.reached = true;
  const declared: Declaration = { callers: captureCallers(), reached: false };
  const spec = {
    ...hooks,
    fixtures: fixtures?.map(definitionOf),
    declared,
    locate: () => locateCaller(declared.callers),
  };
  return announce(makeSuite(name, trees, spec, nextOrder()));
}
