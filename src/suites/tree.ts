import type { Around } from '../context/async-context.js';
import type { PendingDoubt } from '../context/doubt.js';
import { formatCount, MAX_TESTS } from '../context/limits.js';
import type { InfoEntry } from '../errors/info.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { FixtureCatalog } from '../fixtures/catalog.js';
import type { FixtureContext, FixtureDefinition } from '../fixtures/definition.js';
import type { FixturePlan } from '../fixtures/plan.js';
import type { Matcher } from '../matchers/matcher.js';
import type { Location, Position } from '../source/location.js';
import type { Origin } from '../source/origin.js';
import { hasBrand } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import type { Hooks, TestHooks } from './hooks.js';

const CASE = Symbol.for('decotest.TestCase');
const SUITE = Symbol.for('decotest.TestSuite');

/** @internal Where `testCase` or `testSuite` was called. */
export interface Declaration {
  readonly callers: readonly Position[];
  /** True once it has been added to a suite or passed to a runner. */
  reached: boolean;
}

/** @internal What the engine needs to run a test, however it was written. */
export interface CaseSpec {
  readonly plan: FixturePlan;
  /** Runs the body with the fixtures that `plan.args` names. */
  body(context: FixtureContext, args: unknown[]): unknown;
  /** Creates the class instance that the body and its fixtures share. Set only if that runs user code. */
  construct?(context: FixtureContext): void;
  locate(): Location | undefined;
  /** The method's name, which may differ from the test's. */
  readonly method?: string;
  readonly timeout?: number;
  readonly retries?: number;
  readonly tags?: readonly string[];
  /** Returns the reason to skip the test, which may be an empty string, or undefined to run it. */
  readonly skip?: () => string | undefined;
  readonly only?: boolean;
  readonly shouldFail?: {
    readonly matcher?: Matcher<unknown>;
    readonly acceptsTimeout?: boolean;
    readonly writtenAs?: string;
  };
  /** Set if the test overlaps with its neighbours: the most tests that may run at once. */
  readonly concurrency?: number;
  /** How many extra times the test must run and pass. */
  readonly repeats?: number;
  /** Fixtures from `defineFixture`, which the body reads through their `value`. */
  readonly fixtures?: readonly FixtureDefinition[];
  /** The `withTestCaseAround` wrappers that were active when the test was created. */
  readonly arounds?: readonly Around[];
  readonly declared?: Declaration;
  /** The values from `@cases` and `@matrix`. */
  readonly given?: readonly unknown[];
  readonly describeRow?: () => InfoEntry;
  /** Returns doubts about how the test is declared. Called after the test has run. */
  readonly pendingDoubts?: () => readonly PendingDoubt[];
}

/** @internal */
export interface SuiteSpec {
  readonly before?: () => unknown;
  readonly after?: () => unknown;
  readonly hooks?: Hooks;
  /** Set if the whole suite overlaps with its neighbours, as one of Vitest's may. */
  readonly concurrency?: number;
  /** Returns the hooks for one attempt at any test in the suite. */
  testHooks?(test: CaseSpec, context: NonNullable<FixtureContext['test']>): TestHooks;
  /** Declaration errors that belong to the suite rather than to one of its tests. */
  readonly errors?: readonly TestError[];
  readonly fixtures?: readonly FixtureDefinition[];
  readonly declared?: Declaration;
  /** The decorated class that the suite was built from. */
  readonly type?: object;
  /** The fixtures that its tests can ask for by name. */
  readonly catalog?: FixtureCatalog;
  locate(): Location | undefined;
}

/**
 * A test case, as returned by `testCase`.
 * @example
 * const nameOf = (one: TestCase) => one.name;
 */
export interface TestCase {
  readonly kind: 'case';
  readonly name: string | undefined;
  /** @internal */
  readonly spec: CaseSpec;
  /** @internal The position in declaration order. */
  readonly order: number;
}

/**
 * A group of tests, as returned by `testSuite` or `suiteOf`.
 * @example
 * const nameOf = (group: TestSuite) => group.name;
 */
export interface TestSuite {
  readonly kind: 'suite';
  readonly name: string;
  readonly children: readonly TestTree[];
  /** @internal */
  readonly spec: SuiteSpec;
  /** @internal */
  readonly order: number;
}

/**
 * A test case or a suite.
 * @example
 * const alone = (tree: TestTree) => testSuite('alone', [tree]);
 */
export type TestTree = TestCase | TestSuite;

/** @internal */
export function makeCase(name: string | undefined, spec: CaseSpec, order = 0): TestCase {
  return { kind: 'case', name, spec, order, [CASE]: true } as TestCase;
}

/** @internal */
export function makeSuite(name: string, children: readonly TestTree[], spec: SuiteSpec, order = 0): TestSuite {
  return { kind: 'suite', name, children, spec, order, [SUITE]: true } as TestSuite;
}

/**
 * Whether the value is a test case.
 * @example
 * checkFalse(isTestCase(() => {}));
 */
export function isTestCase(value: unknown): value is TestCase {
  return hasBrand(value, CASE);
}

/**
 * Whether the value is a test suite.
 * @example
 * checkFalse(isTestSuite([]));
 */
export function isTestSuite(value: unknown): value is TestSuite {
  return hasBrand(value, SUITE);
}

/** @internal */
export function isTestTree(value: unknown): value is TestTree {
  return isTestCase(value) || isTestSuite(value);
}

/** @internal */
export function requireTree(value: unknown, apiName: string): TestTree {
  if (isTestTree(value)) return value;
  const advice =
    typeof value === 'function'
      ? 'write suiteOf(Class), or testCase(name, fn)'
      : 'make one with testCase() or testSuite()';
  throw TestError.custom(`${apiName} takes a test case or a suite, but got ${showBriefly(value)}; ${advice}`);
}

/** @internal */
export function tooManyTests(subject: string, origin?: Origin): TestError {
  const message = `${subject} more than ${formatCount(MAX_TESTS)} tests; use fewer values, split them over files, or try random ones with property()`;
  return new TestError(ErrorKind.Custom, message, { origin });
}
