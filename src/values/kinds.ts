// Type guards that tolerate throwing getters and proxies.
import { types } from 'node:util';

export type Constructor<T = object> = abstract new (...args: never[]) => T;

export function isObject(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** Reads a property, returning undefined if a getter or a revoked proxy throws. */
export function safeGet(value: unknown, key: PropertyKey): unknown {
  if (!isObject(value)) return undefined;
  try {
    return (value as Record<PropertyKey, unknown>)[key];
  } catch {
    return undefined;
  }
}

/** Brands are registered symbols, not classes, because two copies of decotest must recognise each other's values. */
export function hasBrand(value: unknown, brand: symbol): boolean {
  return safeGet(value, brand) === true;
}

export const MATCHER_BRAND: unique symbol = Symbol.for('decotest.Matcher');
export const RESULT_BRAND: unique symbol = Symbol.for('decotest.TestResult');

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof safeGet(value, 'then') === 'function';
}

export function isError(value: unknown): value is Error {
  try {
    return types.isNativeError(value) || value instanceof Error;
  } catch {
    return false;
  }
}

export function isPlainObject(value: unknown): value is Record<PropertyKey, unknown> {
  if (typeof value !== 'object' || value === null || types.isProxy(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** Own enumerable keys, symbols included. */
export function enumerableKeys(value: object): PropertyKey[] {
  const keys: PropertyKey[] = Object.keys(value);
  for (const symbol of Object.getOwnPropertySymbols(value)) {
    if (Object.prototype.propertyIsEnumerable.call(value, symbol)) keys.push(symbol);
  }
  return keys;
}

/** Whether the value is a `Date`, including the fake clock's subclass of the same name. */
export function isPlainDate(value: unknown): value is Date {
  return types.isDate(value) && value.constructor?.name === 'Date';
}

export function className(value: object): string {
  return String(safeGet(safeGet(value, 'constructor'), 'name') || 'Object');
}

/** Like `isThenable`, but excludes proxies, since one that mocks every method has a `then` too. */
export function isPromise(value: unknown): boolean {
  return typeof value === 'object' && isThenable(value) && !types.isProxy(value);
}

export function isClass(value: unknown): value is Constructor {
  return typeof value === 'function' && Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}
