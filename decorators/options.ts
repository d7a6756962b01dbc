import { COUNT, LIMIT, listOf, NAME, NAMES, type Rule, SWITCH } from '../src/arguments/option-rules.js';
import { type FixtureScope, SCOPES } from '../src/fixtures/definition.js';
import type { Constructor } from '../src/values/kinds.js';

/** A function of the fixture's value. Declared as a method, so that its parameter may be given any type. */
type OfValue<T> = { apply(value: T): unknown }['apply'];

/**
 * Options for `@fixture({ … })`.
 * @example
 * const options: FixtureOptions = { scope: 'module' };
 */
export interface FixtureOptions<T = unknown> {
  /** How long one instance is shared. Default: `'test'`. */
  scope?: FixtureScope;
  /** The name that parameters request. Default: the method's name. */
  name?: string;
  /** The fixtures to pass, by position, instead of by the parameters' names. */
  needs?: readonly string[];
  /** How each test gets its copy of a module-, worker- or run-scoped value. `false` shares the original. */
  clone?: boolean | OfValue<T>;
  /** `false` leaves a disposable value undisposed. */
  dispose?: boolean;
  /** Returns what to show for the value in a failure report. */
  info?: OfValue<T>;
  /** Builds the fixture for every test that can see it. */
  auto?: boolean;
  /** Runs each dependent test once per value, which the fixture takes as its parameter `param`. */
  params?: readonly unknown[];
  /** The timeout in milliseconds for the setup, and separately for the teardown. 0 disables it. */
  timeout?: number;
  /** The most instances that exist at once over all workers. With the scope 'run', the most tests that use it at once. */
  limit?: number;
  /**
   * Globs of the files that it depends on through a process or a server, for `--incremental`, `--watch` and `--changed`.
   * With this, what the fixture starts or connects to no longer makes its tests run every time.
   */
  inputs?: readonly string[];
}

/**
 * Options for `@test({ … })`.
 * @example
 * const options: TestOptions = { timeout: 10_000, retries: 2 };
 */
export interface TestOptions {
  name?: string;
  /** The fixtures to pass, by position, instead of by the parameters' names. */
  needs?: readonly string[];
  /** The timeout in milliseconds. 0 disables it. */
  timeout?: number;
  retries?: number;
  tags?: readonly string[];
}

/**
 * Options for `@suite({ … })`.
 * @example
 * const options: SuiteOptions = { name: 'accounts' };
 */
export interface SuiteOptions {
  name?: string;
  /** Other classes whose fixtures this suite's tests may use. */
  fixtures?: readonly Constructor[];
  /** The timeout of each test in milliseconds. 0 disables it. */
  timeout?: number;
  tags?: readonly string[];
  /** The class is only a base: its tests run in its subclasses. */
  abstract?: boolean;
}

export const FIXTURE_RULES: Record<keyof FixtureOptions, Rule> = {
  scope: [
    `one of ${SCOPES.map((scope) => `'${scope}'`).join(', ')}`,
    (value) => SCOPES.includes(value as FixtureScope),
  ],
  name: NAME,
  needs: NAMES,
  clone: [
    'false, or a function that copies the value',
    (value) => typeof value === 'boolean' || typeof value === 'function',
  ],
  dispose: SWITCH,
  info: ['a function of the value', (value) => typeof value === 'function'],
  auto: SWITCH,
  params: ['an array of at least one value', (value) => Array.isArray(value) && value.length > 0],
  timeout: LIMIT,
  inputs: ['an array of globs', listOf('string')],
  limit: ['a whole number of 1 or more', (value) => Number.isInteger(value) && (value as number) >= 1],
};

export const TEST_RULES: Record<keyof TestOptions, Rule> = {
  name: NAME,
  needs: NAMES,
  timeout: LIMIT,
  retries: COUNT,
  tags: NAMES,
};

export const SUITE_RULES: Record<keyof SuiteOptions, Rule> = {
  name: NAME,
  fixtures: ['an array of classes (one that is undefined here may be part of an import cycle)', listOf('function')],
  timeout: LIMIT,
  tags: NAMES,
  abstract: SWITCH,
};
