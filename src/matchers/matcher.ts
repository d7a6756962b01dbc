import { isIteration, limitArguments } from '../arguments/extra.js';
import type { Vacuity } from '../context/doubt.js';
import type { Difference } from '../equality/difference.js';
import { isAsymmetric } from '../equality/nested.js';
import { TestError } from '../errors/test-error.js';
import { isResult } from '../result/result.js';
import { parameterCount } from '../source/parameter-count.js';
import { hasBrand, isThenable, MATCHER_BRAND } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { noteTested, observe } from './observations.js';
import { answerVacuity } from './vacuity.js';

/** Why a value did not match. */
export interface Mismatch {
  /** Describes what was expected. It is printed after the word "expected". */
  readonly expectation: string;
  readonly actual: unknown;
  /** Describes what was found, if the value alone is not enough. It is printed after a comma. */
  readonly finding?: string;
  /** The path from the checked value to the part that did not match. */
  readonly path?: readonly PropertyKey[];
  /** @internal Present when one exact value was wanted. */
  readonly wanted?: { value: unknown; difference?: Difference };
  /** The matcher does not apply to a value of this type, so its negation fails too. */
  readonly inapplicable?: boolean;
  /** @internal The value could not be fully read and might match, so any negation built on this fails too. */
  readonly undecided?: boolean;
}

/**
 * A condition on values of type `T`. Make your own with `defineMatcher` or `predicate`.
 * @example
 * const isPort: Matcher<number> = between(1, 65_535);
 */
export interface Matcher<T> {
  /** Describes the matching values. It is printed after the word "expected". */
  describe(): string;
  /** Returns undefined on a match. As a method, it lets a `Matcher<string>` check a `string | undefined`. */
  mismatch(actual: T): Mismatch | undefined;
}

class Rule<T> implements Matcher<T> {
  constructor(
    readonly describe: () => string,
    readonly mismatch: (actual: T) => Mismatch | undefined,
  ) {}

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `<${this.describe()}>`;
  }
}
Object.defineProperty(Rule.prototype, MATCHER_BRAND, { value: true });

export function makeMatcher<T>(describe: () => string, mismatch: (actual: T) => Mismatch | undefined): Matcher<T> {
  return new Rule(describe, mismatch);
}

/** The values that a matcher applies to. Any other value fails both the matcher and its negation. */
export interface Domain {
  name: string;
  includes(value: unknown): boolean;
}

export function outsideDomain(domain: Domain, expectation: string, actual: unknown): Mismatch {
  return {
    expectation,
    actual,
    finding: `got ${showBriefly(actual)}, which is not ${domain.name}`,
    inapplicable: true,
  };
}

/** Creates a matcher from a boolean test. */
export function condition<T>(describe: () => string, holds: (actual: T) => boolean, domain?: Domain): Matcher<T> {
  return new Rule(describe, (actual) => {
    if (domain && !domain.includes(actual)) return outsideDomain(domain, describe(), actual);
    const verdict = holds(actual);
    noteTested(actual, verdict, holds);
    return verdict ? undefined : { expectation: describe(), actual };
  });
}

/** Makes a match raise the doubt `vacuous-check`, if there is a `vacuity`. */
export function doubted<T>(vacuity: Vacuity | false | undefined, matcher: Matcher<T>): Matcher<T> {
  if (!vacuity) return matcher;
  return new Rule(
    () => matcher.describe(),
    (actual) => matcher.mismatch(actual) ?? void observe({ vacuity }),
  );
}

export function atKey(key: PropertyKey, mismatch: Mismatch | undefined): Mismatch | undefined {
  return mismatch && { ...mismatch, path: [key, ...(mismatch.path ?? [])] };
}

function isMatcher(value: unknown): value is Matcher<unknown> {
  return hasBrand(value, MATCHER_BRAND);
}

/** Returns the value as a matcher if it is a decotest matcher, or a Jest or Vitest asymmetric one. */
export function asMatcher(value: unknown): Matcher<unknown> | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (value instanceof Rule || isMatcher(value)) return value;
  if (!isAsymmetric(value)) return undefined;
  const sample = (): string => ('sample' in value ? ` ${showBriefly(value.sample)}` : '');
  return condition(
    () => value.toAsymmetricMatcher?.() ?? String(value) + sample(),
    (actual) => predicateResult(value.asymmetricMatch(actual), 'the asymmetric matcher'),
  );
}

/** Throws for an invalid matcher argument. Otherwise the matcher would match nothing, and its negation anything. */
export function requireArgument(isValid: boolean, apiName: string, wanted: string, given: unknown): void {
  if (!isValid) throw new TypeError(`${apiName} takes ${wanted}, but got ${showBriefly(given)}`);
}

export function requireMatcher<T>(matcher: Matcher<T>, apiName: string): Matcher<T> {
  const found = asMatcher(matcher);
  if (found) return found;
  const advice =
    typeof matcher === 'function'
      ? 'call it, as in isTrue(), or wrap it in predicate(name, fn)'
      : 'to compare with a value, write eq(value)';
  throw TestError.custom(`${apiName} takes a matcher, but got ${showBriefly(matcher)}; ${advice}`);
}

/** Converts a predicate's return value to a boolean. A promise or an `Err` is truthy, but must not count as true. */
export function predicateResult(answer: unknown, name: string): boolean {
  if (isThenable(answer))
    throw TestError.custom(`${name} returned a promise, but must answer at once; await the value before checking it`);
  if (isMatcher(answer)) throw TestError.custom(`${name} returned a matcher, but must answer true or false`);
  if (isResult(answer)) return answer.ok;
  const vacuity = answerVacuity(answer, name);
  if (vacuity) observe({ vacuity });
  return Boolean(answer);
}

/**
 * Defines a matcher that takes parameters.
 * @example
 * const divisibleBy = defineMatcher('divisible by', (n: number, d: number) => n % d === 0);
 * check(9).satisfies(divisibleBy(3));
 */
export function defineMatcher<T, Args extends unknown[]>(
  description: string | ((...args: Args) => string),
  holds: (actual: T, ...args: Args) => boolean,
): (...args: Args) => Matcher<T> {
  limitArguments('defineMatcher()', arguments, 2);
  return (...args) => {
    if (args.length >= Math.max(holds.length, 1) && !isIteration(args)) {
      const described = typeof description === 'function' ? (parameterCount(description) ?? args.length) : 0;
      const tested = (parameterCount(holds) ?? Number.POSITIVE_INFINITY) - 1;
      limitArguments(
        typeof description === 'string' ? `the matcher "${description}"` : 'this matcher',
        args,
        Math.max(described, tested),
      );
    }
    return condition(
      () =>
        typeof description === 'function'
          ? description(...args)
          : [description, args.map((arg) => showBriefly(arg)).join(', ')].join(' ').trim(),
      (actual) => predicateResult(holds(actual, ...args), 'the function given to defineMatcher'),
    );
  };
}

/** `NoInfer` for TypeScript before 5.4. It makes `T` be inferred from the checked value. */
export type Uninferred<T> = [T][T extends T ? 0 : never];

type Shallower = [never, 0, 1, 2, 3, 4];

/** Includes `true` if `T` contains a matcher. */
type HasMatcher<T, Depth extends number = 5> = [Depth] extends [never]
  ? false
  : 0 extends 1 & T
    ? false
    : T extends Matcher<never>
      ? true
      : T extends readonly (infer Item)[] | ReadonlySet<infer Item> | ReadonlyMap<unknown, infer Item>
        ? HasMatcher<Item, Shallower[Depth]>
        : T extends Record<string, unknown>
          ? HasMatcher<T[keyof T], Shallower[Depth]>
          : false;

/** An expected value with a matcher in it. */
export type WithMatchers<T> = T & (true extends HasMatcher<T> ? unknown : never);

/** The type of the values that an expected value with nested matchers can match. */
export type Matched<T> =
  T extends Matcher<infer Actual>
    ? Actual
    : T extends Set<infer Item>
      ? Set<Matched<Item>>
      : T extends Map<infer Key, infer Item>
        ? Map<Matched<Key>, Matched<Item>>
        : T extends readonly unknown[] | Record<string, unknown>
          ? { [Key in keyof T]: Matched<T[Key]> }
          : T;
