import { isIteration, limitArguments } from '../arguments/extra.js';
import type { Vacuity } from '../context/doubt.js';
import { isDate } from '../values/built-in-state.js';
import { showBriefly } from '../values/show.js';
import { condition, type Domain, doubted, type Matcher, requireArgument } from './matcher.js';
import { STRINGS } from './text.js';
import { NO_BOUND } from './vacuity.js';

export type Ordered = number | bigint | string | Date;

/** Widens literal types, so that `lt(3)` is a matcher of `number` rather than of `3`. */
export type Widened<T> = T extends number ? number : T extends bigint ? bigint : T extends string ? string : T;

const isNumber = (value: unknown): boolean => typeof value === 'number' && !Number.isNaN(value);

// NaN and invalid dates are excluded: they fail every comparison, so they would pass every negated one.
const NUMBERS: Domain = { name: 'a number', includes: isNumber };
const NUMERIC: Domain = { name: 'a number', includes: (value) => isNumber(value) || typeof value === 'bigint' };
const DATES: Domain = { name: 'a valid date', includes: (value) => isDate(value) && isNumber(value.getTime()) };

/** Restricts a comparison to the bound's type. Otherwise `null < 1` and `'2' > 1` would pass. */
function comparableWith(bound: Ordered, apiName: string): Domain {
  const domain = typeof bound === 'string' ? STRINGS : typeof bound === 'object' ? DATES : NUMERIC;
  requireArgument(domain.includes(bound), apiName, 'a number, a BigInt, a string or a valid date', bound);
  return domain;
}

/** Matchers such as `ge(0)`, which no length and no number of calls can fail. */
const acceptEveryCount = new WeakSet<object>();

export function countVacuity(count: unknown): Vacuity | false {
  return acceptEveryCount.has(count as object) && NO_BOUND;
}

function ordering(apiName: string, words: string, holds: (actual: Ordered, bound: Ordered) => boolean) {
  return <T extends Ordered>(...args: [bound: T]): Matcher<Widened<T>> => {
    limitArguments(apiName, args, 1, 'for a range, write between(low, high)');
    const [bound] = args;
    const matcher = condition<Ordered>(
      () => `a value ${words} ${showBriefly(bound)}`,
      (actual) => holds(actual, bound),
      comparableWith(bound, apiName),
    );
    const holdsFrom = (least: number): boolean =>
      typeof bound === 'number' && holds(least, bound) && holds(Infinity, bound);
    if (holdsFrom(0)) acceptEveryCount.add(matcher);
    return doubted(holdsFrom(-Infinity) && NO_BOUND, matcher);
  };
}

type Ordering = <T extends Ordered>(bound: T) => Matcher<Widened<T>>;

/**
 * Matches a number, BigInt, string or date less than the bound.
 * @example
 * check(1).satisfies(lt(2));
 */
export const lt: Ordering = ordering('lt()', 'less than', (actual, bound) => actual < bound);
/**
 * Matches a value less than or equal to the bound.
 * @example
 * check(2).satisfies(le(2));
 */
export const le: Ordering = ordering('le()', 'less than or equal to', (actual, bound) => actual <= bound);
/**
 * Matches a number, BigInt, string or date greater than the bound.
 * @example
 * check(3).satisfies(gt(2));
 */
export const gt: Ordering = ordering('gt()', 'greater than', (actual, bound) => actual > bound);
/**
 * Matches a value greater than or equal to the bound.
 * @example
 * check(2).satisfies(ge(2));
 */
export const ge: Ordering = ordering('ge()', 'greater than or equal to', (actual, bound) => actual >= bound);

/**
 * Matches a number, string or date in a range, including both ends.
 * @example
 * check(3).satisfies(between(1, 3));
 */
export function between<T extends Ordered>(low: T, high: T): Matcher<Widened<T>> {
  limitArguments('between()', arguments, 2);
  const domain = comparableWith(low, 'between()');
  requireArgument(domain.includes(high) && low <= high, 'between()', 'the low end and then the high end', [low, high]);
  const holds = (actual: Ordered): boolean => actual >= low && actual <= high;
  return doubted(
    low === -Infinity && high === Infinity && NO_BOUND,
    condition(() => `a value between ${showBriefly(low)} and ${showBriefly(high)}`, holds, domain),
  );
}

export function requireTolerance(epsilon: number): void {
  if (typeof epsilon !== 'number' || !(epsilon >= 0))
    throw new RangeError(`the tolerance must be a number of 0 or more, such as 1e-9, but is ${showBriefly(epsilon)}`);
}

/** pytest's default tolerance: 1e-6 relative to the value, but at least 1e-12. */
function usualTolerance(expected: number): number {
  return Number.isFinite(expected) ? Number(Math.max(Math.abs(expected) * 1e-6, 1e-12).toPrecision(3)) : 0;
}

/**
 * Matches a number within `epsilon` of the expected one. The default is a millionth of the expected number.
 * @example
 * check(0.1 + 0.2).satisfies(closeTo(0.3));
 */
export function closeTo(expected: number, epsilon: number = usualTolerance(expected)): Matcher<number> {
  limitArguments('closeTo()', arguments, 2);
  // In `list.map(closeTo)`, the index is not a tolerance.
  if (isIteration(arguments)) return closeTo(expected);
  requireTolerance(epsilon);
  requireArgument(isNumber(expected), 'closeTo()', 'a number', expected);
  const holds = (actual: number): boolean => actual === expected || Math.abs(actual - expected) <= epsilon;
  return doubted(
    epsilon === Infinity && NO_BOUND,
    condition(() => `a number within ${epsilon} of ${expected}`, holds, NUMBERS),
  );
}

/**
 * Matches a number that is neither NaN nor infinite.
 * @example
 * check(1 / 3).satisfies(isFiniteNumber());
 */
export function isFiniteNumber(): Matcher<number> {
  limitArguments('isFiniteNumber()', arguments, 0, 'the value goes in check(value)');
  return condition(() => 'a finite number', Number.isFinite);
}

/**
 * Matches NaN.
 * @example
 * check(0 / 0).satisfies(isNotANumber());
 */
export function isNotANumber(): Matcher<number> {
  limitArguments('isNotANumber()', arguments, 0, 'the value goes in check(value)');
  return condition(() => 'NaN', Number.isNaN);
}
