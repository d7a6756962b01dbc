// Prepares a value for `inspect`, by making a copy in which some parts are replaced.
import { inspect, types } from 'node:util';
import { hasBuiltInState } from './built-in-state.js';
import { isError, isObject, safeGet } from './kinds.js';

/** Returns what to print for a part, or the part itself. `key` is its name in the object or Map that holds it. */
export type Replacer = (part: unknown, key: string | undefined) => unknown;

/** Returns a value that prints as exactly this text. */
export function verbatim(text: string): object {
  return Object.create({ [inspect.custom]: () => text });
}

/** Whether a copy with the same prototype and entries prints as the value does. */
export function isCopyable(value: object): boolean {
  if (types.isProxy(value) || typeof value === 'function' || inspect.custom in value) return false;
  if (types.isMap(value) || types.isSet(value)) return true;
  return !(Symbol.toStringTag in value) && (isError(value) || !hasBuiltInState(value));
}

function shellOf(value: object): object {
  if (Array.isArray(value)) return new Array(value.length);
  return types.isMap(value) ? new Map() : types.isSet(value) ? new Set() : isError(value) ? new Error() : {};
}

/** Returns the value itself if nothing in it is replaced. Only what `inspect` shows within these limits is visited. */
export function viewOf(value: unknown, replace: Replacer, maxDepth: number, maxItems: number): unknown {
  let isChanged = false;
  const ancestors: object[] = [];
  const visit = (given: unknown, key?: unknown): unknown => {
    const part = replace(given, typeof key === 'string' ? key : undefined);
    isChanged ||= !Object.is(part, given);
    if (!isObject(part) || ancestors.length > maxDepth || !isCopyable(part)) return part;
    if (ancestors.includes(given as object)) return verbatim('[Circular]');
    ancestors.push(given as object);
    const copy = shellOf(part);
    if (types.isMap(copy))
      for (const [name, item] of part as Map<unknown, unknown>)
        if (copy.size < maxItems) copy.set(isObject(name) ? visit(name) : name, visit(item, name));
        else copy.set(name, item);
    if (types.isSet(copy)) for (const item of part as Set<unknown>) copy.add(copy.size < maxItems ? visit(item) : item);
    const keys = Array.isArray(part) && part.length > maxItems ? Array(maxItems).keys() : Reflect.ownKeys(part);
    for (const name of keys) {
      let field = Object.getOwnPropertyDescriptor(part, name);
      if (name === 'stack' && isError(part)) field = { value: safeGet(part, name), configurable: true };
      if (!field || (name === 'length' && Array.isArray(part))) continue;
      if ('value' in field && (field.enumerable || isError(part))) field.value = visit(field.value, name);
      Object.defineProperty(copy, name, field);
    }
    ancestors.pop();
    return Object.setPrototypeOf(copy, Object.getPrototypeOf(part));
  };
  const view = visit(value);
  return isChanged ? view : value;
}
