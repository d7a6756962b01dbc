import { hasBrand, isThenable } from '../context/values.js';
import { isResult } from '../result/result.js';
import { showBriefly } from '../result/show.js';
import { TestError } from '../result/test-error.js';
import type { Difference } from './equality.js';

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
}

/** A condition on values of type `T`. Make your own with `defineMatcher` or `predicate`. */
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
    return holds(actual) ? undefined : { expectation: describe(), actual };
  });
}

export function below(key: PropertyKey, mismatch: Mismatch | undefined): Mismatch | undefined {
  return mismatch && { ...mismatch, path: [key, ...(mismatch.path ?? [])] };
}

export function isMatcher(value: unknown): value is Matcher<unknown> {
  return hasBrand(value, BRAND);
}

export function requireMatcher<T>(matcher: Matcher<T>, taker: string): Matcher<T> {
  if (matcher instanceof Rule || isMatcher(matcher)) return matcher as Matcher<T>;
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
  return isResult(answer) ? answer.ok : Boolean(answer);
}

/** Makes a matcher with parameters: `const divisibleBy = defineMatcher('divisible by', (n: number, d: number) => n % d === 0)`. */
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
