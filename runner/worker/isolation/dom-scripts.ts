// Under Jest, tests and the document's scripts have one global object. Here they have two, and each falls back on the other.

import type { Window } from './dom-window.js';

/** jsdom takes these from its window, and tests expect their own. */
const SHARED_BUILT_INS = ['console', 'Date', 'TypeError'];

/** Makes `globalThis` a `Window`, on which a test finds what a script has defined, and the elements with an id. */
export function inheritFromWindow(current: () => Window): void {
  const internals = Object.keys(current()).filter((key) => key[0] === '_');
  // A global that a test deletes must not come back from the window.
  const hidden = new Set<PropertyKey>([...internals, ...Object.getOwnPropertyNames(globalThis)]);
  const isOnWindow = (key: PropertyKey): boolean => !hidden.has(key) && key in current();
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

function forwardToGlobal(holder: object, name: string): void {
  Object.defineProperty(holder, name, {
    get: () => Reflect.get(globalThis, name),
    set: (value) => Reflect.set(globalThis, name, value),
    configurable: true,
  });
}

/** Lets the window's scripts see the globals that a test adds, and its replacements for the given names. */
export function showGlobalsToScripts(window: Window, names: readonly string[]): void {
  for (const name of [...names, ...SHARED_BUILT_INS]) forwardToGlobal(window, name);
  const prototype = Object.getPrototypeOf(window);
  const forwarders: object = Object.create(Object.getPrototypeOf(prototype));
  let known: string[] = [];
  // With a `get` trap, Node's `vm` would take every name for defined. So looking up a trap updates the target instead.
  const update = (): undefined => {
    const now = Object.getOwnPropertyNames(globalThis);
    if (now.length === known.length && now.at(-1) === known.at(-1)) return;
    known = now;
    for (const name of Object.getOwnPropertyNames(forwarders))
      if (!Object.hasOwn(globalThis, name)) Reflect.deleteProperty(forwarders, name);
    for (const name of now) if (!(name in forwarders)) forwardToGlobal(forwarders, name);
  };
  const fallback = new Proxy(
    forwarders,
    Object.defineProperties({}, { get: { get: update }, has: { get: update }, set: { get: update } }),
  );
  Object.setPrototypeOf(prototype, fallback);
  Object.setPrototypeOf((window.EventTarget as typeof Object).prototype, Object.prototype);
}
