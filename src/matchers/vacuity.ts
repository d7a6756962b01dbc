// Recognises the arguments and return values with which a check passes whatever it is given.
import type { Vacuity } from '../context/doubt.js';
import { hasBrand, isError, MATCHER_BRAND, safeGet } from '../values/kinds.js';
import { describeThrown, showBriefly } from '../values/show.js';

/** For an optional argument that was passed as undefined, as a renamed import or a misspelt property is. */
export function undefinedArgument(apiName: string, accepted: string): Vacuity {
  return {
    message: `${apiName} was given undefined, so it accepts ${accepted}`,
    fix: `check the name of what you passed, or pass nothing if that is what you mean`,
  };
}

export const EMPTY_STRING: Vacuity = {
  message: 'the check looks for an empty string, which every string contains',
  fix: "check where the expected string comes from; to accept any string, write ofType('string')",
};

export const EMPTY_LIST: Vacuity = {
  message: 'the check looks for an empty list of items, which every collection contains',
  fix: 'check where the expected items come from; for an empty collection, write isEmpty()',
};

export const EMPTY_SHAPE: Vacuity = {
  message: 'the shape has no properties, so every object matches it',
  fix: "name the properties that matter; otherwise write eq({}) for an empty object, or ofType('object') for any",
};

export const NO_BOUND: Vacuity = {
  message: 'no value can lie outside the bound or tolerance of this check',
  fix: 'use a bound that a wrong value would break',
};

/** A pattern that matches the empty string matches every string, unless it also tests what surrounds the match. */
export function patternVacuity(pattern: RegExp): Vacuity | undefined {
  const { source } = pattern;
  const isAnchored = source.includes('$') && (source.includes('^') || pattern.sticky);
  if (''.search(pattern) < 0 || isAnchored || /\\B|\(\?<?!/.test(source)) return undefined;
  return {
    message: `${pattern} matches every string`,
    fix: 'anchor the pattern with ^ and $, or make it require at least one character',
  };
}

function isEmptyCollection(value: unknown): boolean {
  // A <select> or a <form> is iterable too, but finding one is a real result.
  const isCollection = typeof safeGet(value, Symbol.iterator) === 'function' && !safeGet(value, 'nodeType');
  return isCollection && (safeGet(value, 'length') ?? safeGet(value, 'size')) === 0;
}

/** For a value that `who` returned as what it found. */
export function findingVacuity(value: unknown, who: string): Vacuity | undefined {
  if (typeof value !== 'object') return undefined;
  if (hasBrand(value, MATCHER_BRAND))
    return {
      message: `${who} returned a matcher, which was never applied to a value`,
      fix: 'write check(value).satisfies(matcher)',
    };
  if (!isEmptyCollection(value)) return undefined;
  return {
    message: `${who} returned an empty collection, which is as truthy as a full one`,
    fix: 'return a boolean, such as items.length > 0',
  };
}

/** For a value that `who` returned, which passes unless it is `false` or an `Err`. */
export function verdictVacuity(value: unknown, who: string): Vacuity | undefined {
  if (typeof value !== 'object') return undefined;
  if (isError(value))
    return {
      message: `${who} returned an error, which counts as a pass: ${describeThrown(value)}`,
      fix: 'throw the error or return Err(error); if it is expected, check it and return nothing',
    };
  if (!Array.isArray(value)) return hasBrand(value, MATCHER_BRAND) ? findingVacuity(value, who) : undefined;
  if (!value.every((item) => typeof item === 'boolean') || !value.includes(false)) return undefined;
  return {
    message: `${who} returned ${showBriefly(value)}, which counts as a pass like any array`,
    fix: 'return one boolean, as with every() in place of map()',
  };
}

/** For the truthy value that a predicate or a probe returned in place of `true`. */
export function answerVacuity(value: unknown, who: string): Vacuity | undefined {
  if (typeof value !== 'function') return verdictVacuity(value, who) ?? findingVacuity(value, who);
  return { message: `${who} returned a function, which is always truthy`, fix: 'call the function' };
}
