import { limitArguments } from '../arguments/extra.js';
import { COUNT, checkOptions, FUNCTION, LIMIT, NAMES, type Rule } from '../arguments/option-rules.js';
import { generatorError, requireFunction, requireName } from '../arguments/require.js';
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
 * Options for `testCase`.
 * @example
 * const options: TestCaseOptions = { timeout: 100 };
 */
export interface TestCaseOptions {
  /** The fixtures to build for this case, in order. They are torn down in reverse. */
  fixtures?: readonly Fixture<unknown>[];
  /** The timeout in milliseconds. 0 disables it. */
  timeout?: number;
  retries?: number;
  tags?: readonly string[];
  /** Skips the test: `true`, or the reason as a string. */
  skip?: boolean | string;
}

/**
 * Options for `testSuite`.
 * @example
 * const options: TestSuiteOptions = { before: () => console.log('begins') };
 */
export interface TestSuiteOptions {
  /** Runs once before the children. If it fails, every test in the suite gets a `Setup` error. */
  before?: () => unknown;
  /** Runs once after the children, even if they fail. */
  after?: () => unknown;
  /** Fixtures for every test case in the suite. Each case gets its own instances. */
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
 * Creates a test case. It runs only if it is exported from a test file or passed to a runner such as `runTest`.
 * @example
 * await runTest(testCase('adds', () => checkEq(1 + 1, 2)));
 */
export function testCase(body: () => unknown, options?: TestCaseOptions): TestCase;
export function testCase(name: string | undefined, body: () => unknown, options?: TestCaseOptions): TestCase;
export function testCase(...args: unknown[]): TestCase {
  limitArguments('testCase()', args, typeof args[0] === 'function' ? 2 : 3);
  const [name, body, options] = (typeof args[0] === 'function' ? [undefined, ...args] : args) as [
    string | undefined,
    () => unknown,
    unknown,
  ];
  if (name !== undefined) requireName(name, 'testCase()');
  requireFunction(body, 'testCase()');
  const problem = generatorError(body);
  if (problem) throw TestError.custom(problem);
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
 * Creates a named group of test cases and suites.
 * @example
 * await runTest(testSuite('sums', [testCase('adds', () => checkEq(1 + 1, 2))]));
 */
export function testSuite(name: string, children: readonly TestTree[], options?: TestSuiteOptions): TestSuite {
  limitArguments('testSuite()', arguments, 3);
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
