// Under Jest, tests and the document's scripts have one global object. Here they have two, and each falls back on the other.

import type { Window } from './dom-window.js';

/** jsdom takes these from its window, and tests expect their own. */
const SHARED_BUILT_INS = ['console', 'Date', 'TypeError'];

/** Makes `globalThis` a `Window`, on which a test finds what a script has defined, and the elements with an id. */
export function inheritFromWindow(current: () => Window): void {
  const internals = new Set<PropertyKey>(Object.keys(current()).filter((key) => key[0] === '_'));
  const isOnWindow = (key: PropertyKey): boolean => !internals.has(key) && key in current();
  const fallback = new Proxy(Object.create(Object.getPrototypeOf(globalThis)) as object, {
    getPrototypeOf: () => Object.getPrototypeOf(current()),
    has: (_target, key) => isOnWindow(key),
    get: (_target, key) => (isOnWindow(key) ? Reflect.get(current(), key) : undefined),
    set: (target, key, value, receiver) =>
      isOnWindow(key) && Object.getOwnPropertyDescriptor(current(), key)?.writable
        ? Reflect.set(current(), key, value)
        : Reflect.set(target, key, value, receiver),
  });
  Object.setPrototypeOf(globalThis, fallback);
}

/** Lets the window's scripts see the globals that a test adds, and its replacements for the given names. */
export function showGlobalsToScripts(window: Window, names: readonly string[]): void {
  for (const name of [...names, ...SHARED_BUILT_INS])
    Object.defineProperty(window, name, {
      get: () => Reflect.get(globalThis, name),
      set: (value) => Reflect.set(globalThis, name, value),
      configurable: true,
    });
  const prototype = Object.getPrototypeOf(window);
  const isGlobal = (key: PropertyKey): boolean => typeof key === 'string' && Object.hasOwn(globalThis, key);
  const isTests = (target: object, key: PropertyKey): boolean => isGlobal(key) && !(key in target);
  const fallback = new Proxy(Object.create(Object.getPrototypeOf(prototype)) as object, {
    has: (target, key) => key in target || isGlobal(key),
    get: (target, key, receiver) =>
      isTests(target, key) ? Reflect.get(globalThis, key) : Reflect.get(target, key, receiver),
    set: (target, key, value, receiver) =>
      isTests(target, key) ? Reflect.set(globalThis, key, value) : Reflect.set(target, key, value, receiver),
  });
  Object.setPrototypeOf(prototype, fallback);
  Object.setPrototypeOf((window.EventTarget as typeof Object).prototype, Object.prototype);
}
