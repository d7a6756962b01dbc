// Defines the DOM's globals on `globalThis`, which tests use as the window. Each forwards to the current window.

import { saveOriginals, withRealBuiltIns } from '../../../src/platform/real-built-ins.js';
import { safeGet } from '../../../src/values/kinds.js';
import { defineValue } from '../../modules/loader/namespaces.js';
import type { EnvironmentSpec } from '../collection/compat.js';
import { windowGetters } from './built-ins.js';
import { inheritFromWindow, showGlobalsToScripts } from './dom-scripts.js';
import { implSymbolOf, type OpenWindow } from './dom-window.js';

/** Node has these globals too, but the window's replace them. Timers and `performance` stay Node's: jsdom uses them. */
const OVERRIDDEN = {
  always:
    /^((Custom|Message|Error|Close)?Event|EventTarget|DOMException|FormData|File|Blob|WebSocket|[Nn]avigator|(local|session)?Storage)$/,
  jest: /^(URL(SearchParams)?|Abort(Controller|Signal)|Headers|[Cc]rypto)$/,
  happyDom: /^(URL(SearchParams)?|Abort(Controller|Signal)|Headers|Request|Response|MessagePort|fetch)$/,
};
/** Node's globals that jest-environment-jsdom lacks. `setImmediate` stays, because jsdom uses it. */
const NODE_ONLY =
  /^(fetch|Request|Response|EventSource|structuredClone|Text(En|De)coder|(Broadcast|Message)Channel|MessagePort|SubtleCrypto|CryptoKey|Performance\w+|\w*Stream\w*|\w+QueuingStrategy)$/;
/** Compilers use these. */
const KEPT_FOR_LOADER = ['structuredClone', 'TextEncoder', 'TextDecoder'];
/** Vitest defines these even if the window lacks them. */
const VITEST_NAMES = ['matchMedia', 'CSS'];
const INHERITED = ['addEventListener', 'removeEventListener', 'dispatchEvent'];
const WINDOW_ALIASES = ['window', 'self', 'top', 'parent'];
const WINDOW_GETTERS = [
  ['Event', 'target'],
  ['Event', 'currentTarget'],
  ['UIEvent', 'view'],
  ['MessageEvent', 'source'],
] as const;

export class WindowGlobals {
  readonly names: readonly string[];
  /** Under Jest the window is the global object, so scripts in the document share the tests' globals. */
  private readonly isOneGlobal: boolean;
  /** The window's methods, bound to it. Under Jest, also the values whose properties now forward to `globalThis`. */
  private values = new Map<string, unknown>();
  private isWindowHidden = false;

  constructor(
    spec: EnvironmentSpec,
    private current: OpenWindow,
    private readonly onDocumentRead: () => void,
  ) {
    const isJsdom = spec.name === 'jsdom';
    this.isOneGlobal = isJsdom && Boolean(spec.isJest);
    const also = isJsdom ? (spec.hidesNodeGlobals ? OVERRIDDEN.jest : undefined) : OVERRIDDEN.happyDom;
    const all = new Set([
      ...current.listNames(),
      ...INHERITED,
      ...WINDOW_ALIASES,
      ...(spec.isJest ? [] : VITEST_NAMES),
    ]);
    if (spec.hidesNodeGlobals) hideNodeGlobals();
    this.names = [...all].filter(
      (name) => name[0] !== '_' && (!(name in globalThis) || OVERRIDDEN.always.test(name) || also?.test(name)),
    );
    for (const name of this.names) this.define(name);
    if (isJsdom && !spec.isJest) {
      const get = (): unknown => this.current.jsdom;
      Object.defineProperty(globalThis, 'jsdom', { get, set: overrider('jsdom'), configurable: true });
    }
    // jsdom then accepts `globalThis` wherever it expects a window.
    const implSymbol = implSymbolOf(current.window.document);
    if (implSymbol)
      Object.defineProperty(globalThis, implSymbol, { get: () => safeGet(this.current.window, implSymbol) });
    if (this.isOneGlobal) inheritFromWindow(() => this.current.window);
    this.forwardTo(current);
  }

  forwardTo(opened: OpenWindow): void {
    const { window } = opened;
    this.current = opened;
    this.values = new Map();
    Object.defineProperty(window.document, 'defaultView', { get: () => globalThis, configurable: true });
    // happy-dom reads these getters itself, and needs its own window.
    for (const [type, key] of opened.jsdom ? WINDOW_GETTERS : []) {
      const prototype = safeGet(window[type], 'prototype') ?? {};
      const { get } = Object.getOwnPropertyDescriptor(prototype, key) ?? {};
      if (!get) continue;
      Object.defineProperty(prototype, key, {
        get(): unknown {
          const value: unknown = get.call(this);
          return value === window ? globalThis : value;
        },
      });
    }
    if (!this.isOneGlobal) return;
    const shared = this.names.filter((name) => Object.getOwnPropertyDescriptor(window, name)?.writable);
    for (const name of shared) this.values.set(name, this.read(name));
    showGlobalsToScripts(window, shared);
  }

  /** Runs the action with Node's own globals. A new window that used the last one's `URL` would keep it in memory. */
  withoutWindow<T>(action: () => T): T {
    this.isWindowHidden = true;
    try {
      return withRealBuiltIns(action);
    } finally {
      this.isWindowHidden = false;
    }
  }

  private read(name: string): unknown {
    const { values } = this;
    if (values.has(name)) return values.get(name);
    const { window } = this.current;
    const value = window[name];
    if (typeof value !== 'function' || /^([A-Z]|on)/.test(name)) return value;
    return values.set(name, value.bind(window)).get(name);
  }

  private define(name: string): void {
    const isAlias = WINDOW_ALIASES.includes(name);
    // Node warns when its own `localStorage` is read.
    const displaced = /.Storage$/.test(name) ? undefined : safeGet(globalThis, name);
    const get = (): unknown => {
      if (this.isWindowHidden) return displaced;
      if (name === 'document') this.onDocumentRead();
      return isAlias ? globalThis : this.read(name);
    };
    windowGetters.add(get);
    const own = this.isOneGlobal ? Object.getOwnPropertyDescriptor(this.current.window, name) : undefined;
    const isForwarded = /^on[a-z]+$/.test(name) || (name === 'location' && this.isOneGlobal);
    const isReadOnly = own?.get && !own.set;
    const set = isForwarded ? (value: unknown) => Reflect.set(this.current.window, name, value) : overrider(name);
    Object.defineProperty(globalThis, name, {
      get,
      // Jest's global object ignores such an assignment, even in strict mode.
      set: isReadOnly ? () => {} : set,
      enumerable: isAlias,
      configurable: own?.configurable ?? true,
    });
  }
}

/** Returns a setter that leaves the value on `globalThis`, where it is removed after the file. */
function overrider(name: string): (value: unknown) => void {
  return (value) => defineValue(globalThis, name, value, true);
}

function hideNodeGlobals(): void {
  // Node creates `fetch`'s classes on first use, with code that needs the globals below.
  safeGet(globalThis, 'FormData');
  saveOriginals(globalThis, KEPT_FOR_LOADER);
  for (const name of Object.getOwnPropertyNames(globalThis))
    if (NODE_ONLY.test(name)) Reflect.deleteProperty(globalThis, name);
}
