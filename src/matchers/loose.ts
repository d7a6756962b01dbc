// Matchers that are less strict than `eq`.

import { limitArguments } from '../arguments/extra.js';
import { hasBuiltInState, isMap, isWebCollection } from '../values/built-in-state.js';
import { enumerableKeys, isError, isObject, isPromise, safeGet } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { asMatcher, doubted, type Matcher, makeMatcher, outsideDomain, type Uninferred } from './matcher.js';
import { observe } from './observations.js';
import { isAllFields } from './shape.js';
import { EMPTY_SHAPE } from './vacuity.js';
import { compareValues, mismatchOf } from './values.js';

/** A deep partial of `T`, with matchers allowed at any position. */
export type PartialShape<T> =
  | Matcher<T>
  | (T extends readonly (infer Item)[]
      ? readonly PartialShape<Item>[]
      : T extends Date | RegExp | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown> | ((...args: never) => unknown)
        ? T
        : T extends object
          ? { readonly [Key in keyof T]?: PartialShape<T[Key]> }
          : unknown extends T
            ? unknown
            : T);

type Indexed = Record<PropertyKey, unknown>;

/** Converts both to plain data and trims `actual` to the shape's keys, so that `eq` can compare and diff them. */
function projected(shape: unknown, actual: unknown, above: readonly unknown[] = []): [shape: unknown, actual: unknown] {
  const isPartial = !asMatcher(shape) && (Array.isArray(shape) || isAllFields(shape)) && !above.includes(shape);
  if (!isPartial || !isObject(actual) || isPromise(actual) || Array.isArray(shape) !== Array.isArray(actual))
    return [shape, actual];
  if (
    !Array.isArray(shape) &&
    hasBuiltInState(actual) &&
    !isError(actual) &&
    enumerableKeys(shape as object).length === 0
  )
    return [shape, actual];
  const [wanted, found] = (Array.isArray(actual) ? [[], [...actual]] : [{}, {}]) as [Indexed, Indexed];
  for (const key of enumerableKeys(shape as object)) {
    const part = safeGet(shape, key);
    const [wantedPart, foundPart] = projected(part, Reflect.get(actual, key), [...above, shape]);
    const define = (holder: object, value: unknown): unknown =>
      Object.defineProperty(holder, key, { value, enumerable: true, writable: true });
    define(wanted, wantedPart);
    if (key in actual || (!Array.isArray(actual) && (part === undefined || asMatcher(part)))) define(found, foundPart);
  }
  return [wanted, found];
}

/**
 * Matches a value that has the shape's properties, at every depth, and ignores others. Arrays must be of equal length.
 * @example
 * check({ id: 1, user: { name: 'ada', age: 36 } }).satisfies(like({ user: { name: 'ada' } }));
 */
export function like<T = unknown>(
  shape: unknown extends T ? unknown : PartialShape<NonNullable<Uninferred<T>>>,
): Matcher<T> {
  limitArguments('like()', arguments, 1);
  const describe = (): string => `something like ${showBriefly(shape)}`;
  const keys = !asMatcher(shape) && isAllFields(shape) ? enumerableKeys(shape) : undefined;
  return doubted(
    keys?.length === 0 && EMPTY_SHAPE,
    makeMatcher(describe, (actual) => {
      if (keys && !isObject(actual))
        return outsideDomain({ name: 'an object', includes: isObject }, describe(), actual);
      if (
        keys?.length &&
        isObject(actual) &&
        (isMap(actual) || isWebCollection(actual)) &&
        !keys.some((key) => key in actual)
      )
        return {
          expectation: describe(),
          actual,
          finding: 'but its entries are not properties; convert it with Object.fromEntries(…) first',
          inapplicable: true,
        };
      if (keys && isPromise(actual)) observe({ promise: actual, isVacuous: true });
      const [wanted, found] = projected(shape, actual);
      return mismatchOf(compareValues(wanted, found), wanted, found, describe);
    }),
  );
}

/**
 * Like `eq`, but ignores prototypes and undefined properties.
 * @example
 * check({ id: 1, note: undefined }).satisfies(equivalent({ id: 1 }));
 */
export function equivalent(expected: unknown): Matcher<unknown> {
  limitArguments('equivalent()', arguments, 1);
  const describe = (): string => `the equivalent of ${showBriefly(expected)}`;
  return makeMatcher(describe, (actual) =>
    mismatchOf(compareValues(expected, actual, { isLoose: true }), expected, actual, describe),
  );
}
