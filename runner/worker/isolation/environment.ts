// DOM globals from the project's own jsdom or happy-dom. A worker has one window for all its files, because packages
// such as Testing Library and React DOM keep the document that they were loaded with.

import { join } from 'node:path';
import { currentContext } from '../../../src/context/async-context.js';
import { ErrorKind, isFailure } from '../../../src/errors/error-kind.js';
import { TestError } from '../../../src/errors/test-error.js';
import { once } from '../../../src/platform/lazy.js';
import { caught } from '../../../src/result/caught.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { EnvironmentName } from '../../config/defaults.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { defineLive, defineValue, type Exports } from '../../modules/loader/namespaces.js';
import type { Target } from '../../modules/loader/targets.js';

export interface Environment {
  /** The objects that tests commonly patch, by name. */
  readonly watchedObjects: Record<string, object>;
  /** Clears the DOM for the next file. */
  reset(): void;
}

interface EventTargetLike {
  addEventListener(type: string, listener: unknown, options?: unknown): void;
  removeEventListener(type: string, listener: unknown, options?: unknown): void;
}

interface Element {
  getAttributeNames(): string[];
  removeAttribute(name: string): void;
  replaceChildren(...children: Element[]): void;
}

type Window = EventTargetLike &
  Exports & {
    document: EventTargetLike & { documentElement: Element; head: Element; body: Element; cookie: string };
    history: { replaceState(state: null, title: string, url: string): void };
    localStorage: { clear(): void };
    sessionStorage: { clear(): void };
  };

/** Node has these globals too, but the DOM needs its own versions. Timers, `fetch` and `URL` stay Node's. */
const OVERRIDDEN_GLOBALS =
  /^(Event|EventTarget|CustomEvent|MessageEvent|ErrorEvent|CloseEvent|DOMException|FormData|File|Blob|WebSocket|Navigator|navigator|Storage|localStorage|sessionStorage)$/;
const WINDOW_ALIASES = ['window', 'self', 'top', 'parent'];
const WINDOW_GETTERS = [
  ['Event', 'target'],
  ['Event', 'currentTarget'],
  ['UIEvent', 'view'],
  ['MessageEvent', 'source'],
] as const;
const PATCHED_CLASSES = ['Node', 'Element', 'HTMLElement', 'HTMLCanvasElement', 'HTMLMediaElement', 'Range', 'Storage'];

function openWindow(name: string, library: Exports, options: Exports): Window {
  const settings = { url: 'http://localhost:3000/', ...options };
  if (name !== 'jsdom')
    return Reflect.construct(library.Window as new () => object, [{ console, ...settings }]) as Window;
  const { html = '<!DOCTYPE html>', ...rest } = settings as Exports;
  const dom = Reflect.construct(library.JSDOM as new () => object, [
    html,
    { pretendToBeVisual: true, runScripts: 'dangerously', ...rest },
  ]);
  Reflect.set(globalThis, 'jsdom', dom);
  return (dom as { window: Window }).window;
}

function installGlobals(window: Window, listedNames: readonly string[]): void {
  const inherited = ['addEventListener', 'removeEventListener', 'dispatchEvent'];
  const names = [
    ...Object.getOwnPropertyNames(window),
    ...listedNames,
    ...(window.happyDOM ? Object.getOwnPropertyNames(Object.getPrototypeOf(window)) : []),
    ...inherited,
  ];
  for (const name of new Set(names)) {
    if (name[0] === '_' || (name in globalThis && !OVERRIDDEN_GLOBALS.test(name))) continue;
    const bound = once(() => (window[name] as () => unknown).bind(window));
    const get = (): unknown =>
      /^[a-z]/.test(name) && !/^on/.test(name) && typeof window[name] === 'function' ? bound() : window[name];
    // Forward `location` and event handlers to the window. Other values stay on `globalThis`, to be reset after the
    // file.
    const set = (value: unknown): unknown =>
      /^(on[a-z]+|location)$/.test(name)
        ? Reflect.set(window, name, value)
        : defineValue(globalThis, name, value, true);
    Object.defineProperty(globalThis, name, { get, set, configurable: true });
  }
}

/** Tests use `globalThis` as the window, so the DOM must accept it as one and return it in place of its own. */
function useGlobalThisAsWindow(window: Window): void {
  for (const name of WINDOW_ALIASES) defineLive(globalThis, name, () => globalThis, true);
  Object.defineProperty(window.document, 'defaultView', { get: () => globalThis, configurable: true });
  const implSymbol = Object.getOwnPropertySymbols(window.document).find(({ description }) => description === 'impl');
  if (implSymbol) Object.defineProperty(globalThis, implSymbol, { value: Reflect.get(window, implSymbol) });
  for (const [type, key] of WINDOW_GETTERS) {
    const prototype = safeGet(window[type], 'prototype') ?? {};
    const { get } = Object.getOwnPropertyDescriptor(prototype, key) ?? {};
    // happy-dom reads these itself, and needs its own window.
    if (!get || !implSymbol) continue;
    Object.defineProperty(prototype, key, {
      get(): unknown {
        const value: unknown = get.call(this);
        return value === window ? globalThis : value;
      },
    });
  }
}

/** Patches `addEventListener`, and returns a live list of the listeners added to the window and the document. */
function watchListeners(window: Window, isShared: () => boolean): [EventTargetLike, string, unknown, unknown][] {
  const added: [EventTargetLike, string, unknown, unknown][] = [];
  const definerOf = (target: EventTargetLike): EventTargetLike =>
    Object.hasOwn(target, 'addEventListener') ? target : definerOf(Object.getPrototypeOf(target));
  for (const holder of new Set([definerOf(window), definerOf(window.document)])) {
    const { addEventListener } = holder;
    holder.addEventListener = function (this: EventTargetLike, type, listener, given) {
      const signal = safeGet(given, 'signal');
      // jsdom rejects Node's `AbortSignal`.
      const options = signal instanceof AbortSignal ? { ...(given as object), signal: undefined } : given;
      if (signal instanceof AbortSignal && signal.aborted) return;
      if (signal instanceof AbortSignal)
        signal.addEventListener('abort', () => this.removeEventListener(type, listener, options));
      if ((this === window || this === window.document) && !isShared()) added.push([this, type, listener, options]);
      addEventListener.call(this, type, listener, options);
    };
  }
  return added;
}

/** Fails the test when a DOM listener throws. The DOM itself would only print the error. */
function raiseErrors(window: Window, isHandled: () => boolean): void {
  window.addEventListener('error', (event: { error?: unknown; preventDefault(): void }) => {
    const error = event.error === undefined || event.error === null ? undefined : caught(event.error);
    if (!error || (isHandled() && !isFailure(error.kind))) return;
    event.preventDefault();
    currentContext().owner?.raise(error.within('running a DOM event listener'));
  });
}

export async function openEnvironment(
  name: EnvironmentName,
  options: Exports,
  runner: ModuleRunner,
  importer = join(runner.loader.options.root, 'package.json'),
): Promise<Environment> {
  let target: Target;
  try {
    target = runner.targets.resolve(name, importer);
  } catch {
    throw new TestError(
      ErrorKind.Custom,
      `the environment '${name}' needs that package; install it with \`npm install --save-dev ${name}\``,
      { unlocated: true },
    );
  }
  const { exports: library } = await runner.importActual(target);
  const window = openWindow(name, library, options);
  const { document, history } = window;
  const { documentElement, head, body } = document;
  const address = String(window.location);
  let removals = 0;
  raiseErrors(
    window,
    () =>
      added.filter(([holder, type]) => holder === window && type === 'error').length > removals ||
      Boolean(window.onerror),
  );
  const added = watchListeners(window, () => runner.packages.isLoading);
  const { removeEventListener } = window;
  window.removeEventListener = (type, ...rest) => {
    if (type === 'error') removals++;
    removeEventListener.call(window, type, ...rest);
  };
  // The global object of another context does not list all its names on every version of Node.
  installGlobals(
    window,
    name === 'jsdom'
      ? Object.getOwnPropertyNames(
          (Reflect.construct(library.JSDOM as new () => object, []) as { window: object }).window,
        )
      : [],
  );
  useGlobalThisAsWindow(window);
  const prototypes = PATCHED_CLASSES.flatMap((type) =>
    window[type] ? [[`${type}.prototype`, safeGet(window[type], 'prototype')]] : [],
  );
  return {
    watchedObjects: { document, navigator: window.navigator as object, ...Object.fromEntries(prototypes) },
    reset() {
      for (const [holder, ...listening] of added.splice(0)) holder.removeEventListener(...listening);
      removals = 0;
      documentElement.replaceChildren(head, body);
      for (const element of [head, body]) element.replaceChildren();
      for (const element of [documentElement, head, body])
        for (const attribute of element.getAttributeNames()) element.removeAttribute(attribute);
      for (const storage of [window.localStorage, window.sessionStorage]) storage.clear();
      for (const [cookie] of document.cookie.matchAll(/[^=; ]+(?==)/g))
        for (const path of ['', ';path=/']) document.cookie = `${cookie}=;max-age=0${path}`;
      (safeGet(safeGet(globalThis, 'jsdom'), 'reconfigure') as ((settings: object) => void) | undefined)?.call(
        safeGet(globalThis, 'jsdom'),
        { url: address },
      );
      history.replaceState(null, '', address);
    },
  };
}
