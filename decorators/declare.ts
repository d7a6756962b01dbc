import { checkOptions } from '../src/arguments/option-rules.js';
import { TestError } from '../src/errors/test-error.js';
import type { MemberRecord } from './metadata.js';
import {
  FIXTURE_RULES,
  type FixtureOptions,
  SUITE_RULES,
  type SuiteOptions,
  TEST_RULES,
  type TestOptions,
} from './options.js';
import { bareOrCalled, type ClassMarker, type MethodMarker, methodOf, targetOf } from './target.js';

function requireUnclaimed(member: MemberRecord): MemberRecord {
  if (!member.test && !member.fixture) return member;
  throw TestError.custom(
    `\`${member.key}\` is marked as a test or a fixture twice; keep one @test or one @fixture on it`,
  );
}

/**
 * Marks a method as a fixture, which tests and other fixtures request by parameter name.
 * @example
 * `@fixture *users() { const all = new Set(); yield all; all.clear(); }`
 * `@test startsEmpty(users: Set<string>) { check(users).satisfies(isEmpty()); }`
 */
export const fixture: MethodMarker & (<T = unknown>(options?: FixtureOptions<T>) => MethodMarker) = bareOrCalled(
  (given) => {
    const options = checkOptions<FixtureOptions<never>>('@fixture', given, FIXTURE_RULES);
    if (options.limit !== undefined && options.scope === 'worker')
      throw TestError.custom(
        "a 'worker' fixture cannot have a `limit`, since each worker keeps its instance to the end; give it the scope 'module' or 'run'",
      );
    return (args) => {
      requireUnclaimed(methodOf('@fixture', args)).fixture = options;
    };
  },
);

/**
 * Marks a method as a test whose parameters name fixtures.
 * @example
 * `@testWithFixtures hasFolder(tmpDir: string) { check(tmpDir).satisfies(isNotEmpty()); }`
 */
export const testWithFixtures: MethodMarker & ((options?: TestOptions | string) => MethodMarker) = bareOrCalled(
  (given) => {
    const options = checkOptions<TestOptions>('@test', typeof given === 'string' ? { name: given } : given, TEST_RULES);
    return (args) => {
      requireUnclaimed(methodOf('@test', args)).test = options;
    };
  },
);

/**
 * Marks a method as a test whose parameters name fixtures. The short name of `testWithFixtures`.
 * @example
 * `@test('adds two numbers') adds() { check(1 + 2).satisfies(eq(3)); }`
 */
export const test: typeof testWithFixtures = testWithFixtures;

/**
 * Marks a class as a suite, which then runs without being exported.
 * @example
 * `@suite({ name: 'accounts' }) class AccountTests { @test opens() {} }`
 */
export const suite: ClassMarker & ((options?: SuiteOptions) => ClassMarker) = bareOrCalled((given) => {
  const options = checkOptions<SuiteOptions>('@suite', given, SUITE_RULES);
  return (args) => {
    const { record, member } = targetOf('@suite', args);
    if (member)
      throw TestError.custom(
        `@suite goes on a class, not on the method \`${member.key}\`; a method takes @test or @fixture`,
      );
    record.suite = { ...record.suite, ...options };
  };
});
