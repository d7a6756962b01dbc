import { limitArguments } from '../arguments/extra.js';
import { containsMatcher } from '../equality/nested.js';
import { hasBuiltInState, isMap, isWebCollection } from '../values/built-in-state.js';
import { enumerableKeys, isObject, isPlainObject, isPromise, safeGet } from '../values/kinds.js';
import { privateFieldsOf } from '../values/private-fields.js';
import { firstMismatch } from './combining.js';
import {
  asMatcher,
  atKey,
  type Domain,
  doubted,
  type Matcher,
  makeMatcher,
  outsideDomain,
  type Uninferred,
} from './matcher.js';
import { observe } from './observations.js';
import { EMPTY_SHAPE } from './vacuity.js';
import { eq } from './values.js';

/** Some of an object's fields, each with a matcher or a value. */
export type Shape<T> = {
  readonly [K in keyof T]?:
    | T[K]
    | Matcher<T[K]>
    | (NonNullable<T[K]> extends object ? Shape<NonNullable<T[K]>> : never);
};

const OBJECTS: Domain = { name: 'an object', includes: isObject };

function isLiteral(value: unknown): value is object {
  return isPlainObject(value) || Array.isArray(value);
}

function fieldMatcher(wanted: unknown): Matcher<unknown> {
  if (!isLiteral(wanted) || asMatcher(wanted) || !containsMatcher(wanted, asMatcher))
    return asMatcher(wanted) ?? eq(wanted);
  return matchesShape(Array.isArray(wanted) ? { length: wanted.length, ...(wanted as object) } : wanted);
}

/** Whether all of the object's state is in public fields. Otherwise, using it as a shape could match anything. */
export function isAllFields(shape: unknown): shape is object {
  if (isLiteral(shape)) return !Array.isArray(shape) || shape.length > 0;
  if (typeof shape !== 'object' || shape === null) return false;
  return Object.keys(shape).length > 0 && !hasBuiltInState(shape) && !privateFieldsOf(shape);
}

/**
 * Checks the named fields and ignores the rest. A nested value with no matcher in it is compared with `eq`.
 * @example
 * check({ id: 7, name: 'ada' }).satisfies(matchesShape({ id: gt(0) }));
 */
export function matchesShape<T = unknown>(
  shape: unknown extends T ? object : Shape<NonNullable<Uninferred<T>>>,
): Matcher<T> {
  limitArguments('matchesShape()', arguments, 1);
  if (asMatcher(shape) || !isAllFields(shape)) return eq<unknown>(shape);
  const fields = enumerableKeys(shape).map((key) => ({ key, matcher: fieldMatcher(safeGet(shape, key)) }));
  const describe = (): string =>
    `{ ${fields.map(({ key, matcher }) => `${String(key)}: ${matcher.describe()}`).join(', ')}, … }`;
  return doubted(
    fields.length === 0 && EMPTY_SHAPE,
    makeMatcher(describe, (actual) => {
      if (!isObject(actual)) return outsideDomain(OBJECTS, describe(), actual);
      const hasNone = (): boolean => !fields.some(({ key }) => key in actual);
      if (isPromise(actual)) observe({ promise: actual, isVacuous: hasNone() });
      if (fields.length > 0 && (isMap(actual) || isWebCollection(actual)) && hasNone()) {
        const finding = 'but its entries are not properties; convert it with Object.fromEntries(…) first';
        return { expectation: describe(), actual, finding, inapplicable: true };
      }
      return firstMismatch(fields, ({ key, matcher }) => atKey(key, matcher.mismatch(Reflect.get(actual, key))))[0];
    }),
  );
}
