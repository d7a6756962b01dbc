// Matchers for a value's type, truthiness and nested properties.
import { isIteration, limitArguments } from '../arguments/extra.js';
import { formatPath } from '../equality/diff.js';
import { isResult } from '../result/result.js';
import { isObject, isPromise } from '../values/kinds.js';
import { showBriefly } from '../values/show.js';
import { didYouMean } from '../values/suggest.js';
import { condition, type Domain, type Matcher, makeMatcher, outsideDomain, requireArgument } from './matcher.js';
import { observe } from './observations.js';
import { matcherOrEq } from './values.js';

const TYPES = [
  'string',
  'number',
  'bigint',
  'boolean',
  'symbol',
  'undefined',
  'function',
  'object',
  'array',
  'null',
] as const;

/**
 * Matches by `typeof`, with the extra types `'array'` and `'null'`.
 * @example
 * check(Date.now()).satisfies(ofType('number'));
 */
export function ofType(type: (typeof TYPES)[number]): Matcher<unknown> {
  limitArguments('ofType()', arguments, 1, 'combine matchers with anyOf(…)');
  requireArgument(TYPES.includes(type), 'ofType()', `one of ${TYPES.join(', ')}`, type);
  return condition(
    () => `a value of type ${type}`,
    (actual) => (type === 'array' ? Array.isArray(actual) : (actual === null ? 'null' : typeof actual) === type),
  );
}

/** Excludes results, because an `Err` is an object and would count as truthy. */
const NO_RESULTS: Domain = {
  name: 'truthy or falsy but a result; use ok() or err()',
  includes: (value) => !isResult(value),
};

/**
 * Matches a truthy value.
 * @example
 * check('yes').satisfies(truthy());
 */
export function truthy(): Matcher<unknown> {
  limitArguments('truthy()', arguments, 0, 'the value goes in check(value)');
  return condition(() => 'a truthy value', Boolean, NO_RESULTS);
}

/**
 * Matches a falsy value.
 * @example
 * check('').satisfies(falsy());
 */
export function falsy(): Matcher<unknown> {
  limitArguments('falsy()', arguments, 0, 'the value goes in check(value)');
  return condition(
    () => 'a falsy value',
    (actual) => !actual,
    NO_RESULTS,
  );
}

/**
 * Matches a value that has a property at the path. A second argument, a value or a matcher, must match that property.
 * @example
 * check({ roles: ['admin'] }).satisfies(hasPath('roles[0]', eq('admin')));
 */
export function hasPath(path: string | readonly PropertyKey[], ...inner: [value?: unknown]): Matcher<unknown> {
  limitArguments('hasPath()', arguments, 2);
  const keys: readonly PropertyKey[] = typeof path === 'string' ? (path.match(/[^.[\]]+/g) ?? []) : path;
  requireArgument(
    Array.isArray(keys) && keys.length > 0,
    'hasPath()',
    "a path such as 'user.roles[0]', or an array of keys",
    path,
  );
  const matcher = inner.length > 0 && !isIteration(arguments) ? matcherOrEq(inner[0]) : undefined;
  const describe = (): string => `a value with ${matcher ? `${matcher.describe()} at ` : ''}${formatPath(keys)}`;
  return makeMatcher(describe, (actual) => {
    if (actual === null || actual === undefined)
      return outsideDomain({ name: 'an object', includes: isObject }, describe(), actual);
    let reached: unknown = actual;
    for (const [depth, key] of keys.entries()) {
      const isThere = reached !== null && reached !== undefined && key in Object(reached);
      if (isPromise(reached)) observe({ promise: reached, isVacuous: !isThere });
      if (!isThere) {
        const where = depth === 0 ? 'it' : formatPath(keys.slice(0, depth));
        const finding = isObject(reached)
          ? `but ${where} has no ${String(key)}${didYouMean(String(key), Object.keys(reached))}`
          : `but ${where} is ${showBriefly(reached)}`;
        return { expectation: describe(), actual: reached, finding };
      }
      reached = Reflect.get(Object(reached), key);
    }
    const mismatch = matcher?.mismatch(reached);
    return mismatch && { ...mismatch, path: [...keys, ...(mismatch.path ?? [])] };
  });
}
