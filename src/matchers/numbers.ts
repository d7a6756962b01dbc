import { showBriefly } from '../result/show.js';
import { condition, type Domain, type Matcher } from './matcher.js';
import { STRINGS } from './text.js';

export type Ordered = number | bigint | string | Date;

/** `lt(3)` is about numbers, not about the number 3. */
export type Widened<T> = T extends number ? number : T extends bigint ? bigint : T extends string ? string : T;

const NUMBERS: Domain = { name: 'a number', includes: (value) => typeof value === 'number' };
const NUMERIC: Domain = {
  name: 'a number',
  includes: (value) => typeof value === 'number' || typeof value === 'bigint',
};

const DATES: Domain = {
  name: 'a date',
  includes: (value) => Object.prototype.toString.call(value) === '[object Date]',
};

/** Without this, JavaScript would find that `null < 1` and `'2' > 1`. */
function comparableWith(bound: Ordered): Domain {
  return typeof bound === 'string' ? STRINGS : typeof bound === 'object' ? DATES : NUMERIC;
}

function ordering(words: string, holds: (actual: Ordered, bound: Ordered) => boolean) {
  return <T extends Ordered>(bound: T): Matcher<Widened<T>> =>
    condition(
      () => `a value ${words} ${showBriefly(bound)}`,
      (actual) => holds(actual, bound),
      comparableWith(bound),
    );
}

type Ordering = <T extends Ordered>(bound: T) => Matcher<Widened<T>>;

export const lt: Ordering = ordering('less than', (actual, bound) => actual < bound);
export const le: Ordering = ordering('less than or equal to', (actual, bound) => actual <= bound);
export const gt: Ordering = ordering('greater than', (actual, bound) => actual > bound);
export const ge: Ordering = ordering('greater than or equal to', (actual, bound) => actual >= bound);

/** Both ends are included. */
export function between<T extends Ordered>(low: T, high: T): Matcher<Widened<T>> {
  const holds = (actual: Ordered): boolean => actual >= low && actual <= high;
  return condition(() => `a value between ${showBriefly(low)} and ${showBriefly(high)}`, holds, comparableWith(low));
}

export function closeTo(expected: number, epsilon: number): Matcher<number> {
  if (!(epsilon >= 0))
    throw new RangeError(`the tolerance must be a number of 0 or more, such as 1e-9, but is ${showBriefly(epsilon)}`);
  const holds = (actual: number): boolean => actual === expected || Math.abs(actual - expected) <= epsilon;
  return condition(() => `a number within ${epsilon} of ${expected}`, holds, NUMBERS);
}

export function isFiniteNumber(): Matcher<number> {
  return condition(() => 'a finite number', Number.isFinite);
}

export function isNotANumber(): Matcher<number> {
  return condition(() => 'NaN', Number.isNaN);
}
