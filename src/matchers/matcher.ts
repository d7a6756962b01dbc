import type { Difference } from '../equality/difference.js';
import { isAsymmetric } from '../equality/nested.js';
import { TestError } from '../errors/test-error.js';
import { isResult } from '../result/result.js';
import { hasBrand, isThenable } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { noteTested } from './remarks.js';

/** Why a value did not match. */
export interface Mismatch {
  /** What was wanted, to follow the word "expected". */
  readonly expectation: string;
  readonly actual: unknown;
  /** What was found, where the value alone does not say; to follow a comma. */
  readonly finding?: string;
  /** The way from the checked value to the part of it that did not match. */
  readonly path?: readonly PropertyKey[];
  /** @internal Present when one exact value was wanted. */
  readonly wanted?: { value: unknown; difference?: Difference };
  /** The matcher cannot judge a value of this type, so negating it does not pass either. */
  readonly inapplicable?: boolean;
  /** @internal The value may match for all that can be seen, so nothing built on this verdict can be negated either. */
  readonly undecided?: boolean;
}

/**
 * A condition on values of type `T`. Make your own with `defineMatcher` or `predicate`.
 * @example
 * const isPort: Matcher<number> = between(1, 65_535);
 */
export interface Matcher<T> {
  /** What matches, to follow the word "expected". */
  describe(): string;
  /** Undefined if the value matches. A method, so that a matcher of `string` may check a `string | undefined`. */
  mismatch(actual: T): Mismatch | undefined;
}

const BRAND = Symbol.for('decotest.Matcher');

class Rule<T> implements Matcher<T> {
  constructor(
    readonly describe: () => string,
    readonly mismatch: (actual: T) => Mismatch | undefined,
  ) {}

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return `<${this.describe()}>`;
  }
}
Object.defineProperty(Rule.prototype, BRAND, { value: true });

export function makeMatcher<T>(describe: () => string, mismatch: (actual: T) => Mismatch | undefined): Matcher<T> {
  return new Rule(describe, mismatch);
}

/** The values that a matcher can judge at all. */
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

/** A matcher that is a plain yes or no. */
export function condition<T>(describe: () => string, holds: (actual: T) => boolean, domain?: Domain): Matcher<T> {
  return new Rule(describe, (actual) => {
    if (domain && !domain.includes(actual)) return outsideDomain(domain, describe(), actual);
    const verdict = holds(actual);
    noteTested(actual, verdict, holds);
    return verdict ? undefined : { expectation: describe(), actual };
  });
}

export function below(key: PropertyKey, mismatch: Mismatch | undefined): Mismatch | undefined {
  return mismatch && { ...mismatch, path: [key, ...(mismatch.path ?? [])] };
}

function isMatcher(value: unknown): value is Matcher<unknown> {
  return hasBrand(value, BRAND);
}

/** The matcher that a value is, if it is one: decotest's, or an asymmetric one of Jest's or Vitest's. */
export function asMatcher(value: unknown): Matcher<unknown> | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (value instanceof Rule || isMatcher(value)) return value;
  if (!isAsymmetric(value)) return undefined;
  const sample = (): string => ('sample' in value ? ` ${showBriefly(value.sample)}` : '');
  return condition(
    () => value.toAsymmetricMatcher?.() ?? String(value) + sample(),
    (actual) => verdictOf(value.asymmetricMatch(actual), 'the asymmetric matcher'),
  );
}

/** Refuses an argument with which a matcher could match nothing, so that its negation would match anything. */
export function requireArgument(isFit: boolean, taker: string, wanted: string, given: unknown): void {
  if (!isFit) throw new TypeError(`${taker} takes ${wanted}, but got ${showBriefly(given)}`);
}

export function requireMatcher<T>(matcher: Matcher<T>, taker: string): Matcher<T> {
  const found = asMatcher(matcher);
  if (found) return found;
  const advice =
    typeof matcher === 'function'
      ? 'call it, as in isTrue(), or wrap it in predicate(name, fn)'
      : 'to compare with a value, write eq(value)';
  throw TestError.custom(`${taker} takes a matcher, but got ${showBriefly(matcher)}; ${advice}`);
}

/** The answer of a user's predicate. A promise and an `Err` are truthy objects, and must not pass for yes. */
export function verdictOf(answer: unknown, name: string): boolean {
  if (isThenable(answer))
    throw TestError.custom(`${name} returned a promise, but must answer at once; await the value before checking it`);
  if (isMatcher(answer)) throw TestError.custom(`${name} returned a matcher, but must answer true or false`);
  return isResult(answer) ? answer.ok : Boolean(answer);
}

/**
 * Makes a matcher with parameters.
 * @example
 * const divisibleBy = defineMatcher('divisible by', (n: number, d: number) => n % d === 0);
 * check(9).satisfies(divisibleBy(3));
 */
export function defineMatcher<T, Args extends unknown[]>(
  description: string | ((...args: Args) => string),
  holds: (actual: T, ...args: Args) => boolean,
): (...args: Args) => Matcher<T> {
  return (...args) =>
    condition(
      () =>
        typeof description === 'function'
          ? description(...args)
          : [description, args.map((arg) => showBriefly(arg)).join(', ')].join(' ').trim(),
      (actual) => verdictOf(holds(actual, ...args), 'the function given to defineMatcher'),
    );
}

/** `NoInfer`, which TypeScript has only from 5.4 on: `T` is to be taken from the checked value. */
export type Uninferred<T> = [T][T extends T ? 0 : never];

type Shallower = [never, 0, 1, 2, 3, 4];

/** `true` among its members if a matcher stands in `T`. */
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

/** The values that such a one stands for. */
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
