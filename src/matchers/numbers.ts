import { isDate } from '../values/built-in-state.js';
import { showBriefly } from '../values/show.js';
import { condition, type Domain, type Matcher, requireArgument } from './matcher.js';
import { STRINGS } from './text.js';

export type Ordered = number | bigint | string | Date;

/** `lt(3)` is about numbers, not about the number 3. */
export type Widened<T> = T extends number ? number : T extends bigint ? bigint : T extends string ? string : T;

const isNumber = (value: unknown): boolean => typeof value === 'number' && !Number.isNaN(value);

// NaN and an invalid date are neither less nor more than anything, so they would violate every bound.
const NUMBERS: Domain = { name: 'a number', includes: isNumber };
const NUMERIC: Domain = { name: 'a number', includes: (value) => isNumber(value) || typeof value === 'bigint' };
const DATES: Domain = { name: 'a valid date', includes: (value) => isDate(value) && isNumber(value.getTime()) };

/** Without this, JavaScript would find that `null < 1` and `'2' > 1`. */
function comparableWith(bound: Ordered, taker: string): Domain {
  const domain = typeof bound === 'string' ? STRINGS : typeof bound === 'object' ? DATES : NUMERIC;
  requireArgument(domain.includes(bound), taker, 'a number, a BigInt, a string or a valid date', bound);
  return domain;
}

function ordering(taker: string, words: string, holds: (actual: Ordered, bound: Ordered) => boolean) {
  return <T extends Ordered>(bound: T): Matcher<Widened<T>> =>
    condition(
      () => `a value ${words} ${showBriefly(bound)}`,
      (actual) => holds(actual, bound),
      comparableWith(bound, taker),
    );
}

type Ordering = <T extends Ordered>(bound: T) => Matcher<Widened<T>>;

export const lt: Ordering = ordering('lt()', 'less than', (actual, bound) => actual < bound);
export const le: Ordering = ordering('le()', 'less than or equal to', (actual, bound) => actual <= bound);
export const gt: Ordering = ordering('gt()', 'greater than', (actual, bound) => actual > bound);
export const ge: Ordering = ordering('ge()', 'greater than or equal to', (actual, bound) => actual >= bound);

/** Both ends are included. */
export function between<T extends Ordered>(low: T, high: T): Matcher<Widened<T>> {
  const domain = comparableWith(low, 'between()');
  requireArgument(domain.includes(high) && low <= high, 'between()', 'the low end and then the high end', [low, high]);
  const holds = (actual: Ordered): boolean => actual >= low && actual <= high;
  return condition(() => `a value between ${showBriefly(low)} and ${showBriefly(high)}`, holds, domain);
}

export function requireTolerance(epsilon: number): void {
  if (typeof epsilon !== 'number' || !(epsilon >= 0))
    throw new RangeError(`the tolerance must be a number of 0 or more, such as 1e-9, but is ${showBriefly(epsilon)}`);
}

export function closeTo(expected: number, epsilon: number): Matcher<number> {
  requireTolerance(epsilon);
  requireArgument(isNumber(expected), 'closeTo()', 'a number', expected);
  const holds = (actual: number): boolean => actual === expected || Math.abs(actual - expected) <= epsilon;
  return condition(() => `a number within ${epsilon} of ${expected}`, holds, NUMBERS);
}

export function isFiniteNumber(): Matcher<number> {
  return condition(() => 'a finite number', Number.isFinite);
}

export function isNotANumber(): Matcher<number> {
  return condition(() => 'NaN', Number.isNaN);
}
