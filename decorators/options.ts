import { LONGEST_LIMIT_MS } from '../src/context/step.js';
import { type Constructor, isPlainObject } from '../src/context/values.js';
import { type FixtureScope, SCOPES } from '../src/fixtures/definition.js';
import { showBriefly } from '../src/result/show.js';
import { didYouMean } from '../src/result/suggest.js';
import { TestError } from '../src/result/test-error.js';

/** A function of the fixture's value. Declared as a method, so that its parameter may be given any type. */
type OfValue<T> = { apply(value: T): unknown }['apply'];

export interface FixtureOptions<T = unknown> {
  /** How long one instance is shared; `'test'` unless given. */
  scope?: FixtureScope;
  /** The name that parameters ask for; the method's unless given. */
  name?: string;
  /** The fixtures to pass, by position, instead of by the parameters' names. */
  needs?: readonly string[];
  /** How each test gets its copy of a wider fixture's value; `false` shares it. */
  clone?: boolean | OfValue<T>;
  /** `false` leaves a disposable value undisposed. */
  dispose?: boolean;
  /** What a failure shows of the value. */
  info?: OfValue<T>;
  /** Builds the fixture for every test that can see it. */
  auto?: boolean;
  /** Runs each dependent test once per value, which the fixture takes as its parameter `param`. */
  params?: readonly unknown[];
  /** Milliseconds for the setup, and again for the teardown; 0 is no limit. */
  timeout?: number;
}

export interface TestOptions {
  name?: string;
  /** The fixtures to pass, by position, instead of by the parameters' names. */
  needs?: readonly string[];
  /** Milliseconds; 0 is no limit. */
  timeout?: number;
  retries?: number;
  tags?: readonly string[];
}

export interface SuiteOptions {
  name?: string;
  /** Classes whose fixtures this one's tests may use. */
  fixtures?: readonly Constructor[];
  /** Milliseconds for each test; 0 is no limit. */
  timeout?: number;
  tags?: readonly string[];
  /** The class is only a base: its tests run in its subclasses. */
  abstract?: boolean;
}

export type Rule = readonly [wanted: string, holds: (value: unknown) => boolean];

const listOf =
  (type: string) =>
  (value: unknown): boolean =>
    Array.isArray(value) && value.every((item) => typeof item === type);
const NAME: Rule = ['a text that is not empty', (value) => typeof value === 'string' && value !== ''];
const NAMES: Rule = ["an array of names, such as ['db']", listOf('string')];
const SWITCH: Rule = ['true or false', (value) => typeof value === 'boolean'];
export const LIMIT: Rule = [
  'a number of milliseconds, or 0 for no limit',
  (value) =>
    typeof value === 'number' && value >= 0 && (value <= LONGEST_LIMIT_MS || value === Number.POSITIVE_INFINITY),
];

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
};

export const TEST_RULES: Record<keyof TestOptions, Rule> = {
  name: NAME,
  needs: NAMES,
  timeout: LIMIT,
  retries: ['a whole number of 0 or more', (value) => Number.isInteger(value) && (value as number) >= 0],
  tags: NAMES,
};

export const SUITE_RULES: Record<keyof SuiteOptions, Rule> = {
  name: NAME,
  fixtures: ['an array of classes (one that is undefined here may be part of an import cycle)', listOf('function')],
  timeout: LIMIT,
  tags: NAMES,
  abstract: SWITCH,
};

export function checkOptions<Options>(taker: string, given: unknown, rules: Record<keyof Options, Rule>): Options {
  if (given === undefined) return {} as Options;
  const known = Object.keys(rules);
  if (!isPlainObject(given)) {
    const example = typeof given === 'string' && 'name' in rules ? `name: ${showBriefly(given)}` : `${known[0]}: …`;
    throw TestError.custom(
      `${taker} takes an object of options, but got ${showBriefly(given)}; write ${taker}({ ${example} })`,
    );
  }
  for (const [key, value] of Object.entries(given)) {
    if (!known.includes(key)) {
      throw TestError.custom(
        `${taker} has no option \`${key}\`${didYouMean(key, known) || `; its options are ${known.join(', ')}`}`,
      );
    }
    const [wanted, holds] = rules[key as keyof Options];
    if (value !== undefined && !holds(value)) {
      throw TestError.custom(`the option \`${key}\` of ${taker} must be ${wanted}, but is ${showBriefly(value)}`);
    }
  }
  return given as Options;
}
