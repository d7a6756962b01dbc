// Opens, clears and closes one window of jsdom or happy-dom.

import type { Exports } from '../../modules/loader/namespaces.js';
import type { EnvironmentSpec } from '../collection/compat.js';

export interface EventTargetLike {
  addEventListener(type: string, listener: unknown, options?: unknown): void;
  removeEventListener(type: string, listener: unknown, options?: unknown): void;
}

interface Element {
  getAttributeNames(): string[];
  removeAttribute(name: string): void;
  replaceChildren(...children: Element[]): void;
}

export type Window = EventTargetLike &
  Exports & {
    document: EventTargetLike & { documentElement: Element; head: Element; body: Element; cookie: string };
    history: { replaceState(state: null, title: string, url: string): void };
    localStorage: { clear(): void };
    sessionStorage: { clear(): void };
    happyDOM?: { close?(): Promise<void>; cancelAsync(): void };
    close(): void;
  };

interface Jsdom {
  readonly window: Window;
  reconfigure(settings: { url: string }): void;
}

export interface OpenWindow {
  readonly window: Window;
  readonly jsdom?: Jsdom;
  /** The names of the window's globals. */
  listNames(): string[];
  /** Empties the document, the storage and the cookies, and goes back to the first URL. */
  clear(): void;
  /** Stops the window's timers and requests, and removes its listeners. */
  close(): Promise<void>;
}

type Constructor<T> = new (...args: unknown[]) => T;

const DEFAULT_URL = 'http://localhost:3000/';

/** jsdom stores a wrapper's implementation under a symbol. Undefined under happy-dom. */
export function implSymbolOf(wrapper: object): symbol | undefined {
  return Object.getOwnPropertySymbols(wrapper).find(({ description }) => description === 'impl');
}

function clearerOf(window: Window, jsdom?: Jsdom): () => void {
  const { document, history } = window;
  const { documentElement, head, body } = document;
  const url = String(window.location);
  return () => {
    documentElement.replaceChildren(head, body);
    for (const element of [head, body]) element.replaceChildren();
    for (const element of [documentElement, head, body])
      for (const attribute of element.getAttributeNames()) element.removeAttribute(attribute);
    for (const storage of [window.localStorage, window.sessionStorage]) storage.clear();
    for (const [cookie] of document.cookie.matchAll(/[^=; ]+(?==)/g))
      for (const path of ['', ';path=/']) document.cookie = `${cookie}=;max-age=0${path}`;
    jsdom?.reconfigure({ url });
    history.replaceState(null, '', url);
  };
}

function openJsdom({ options }: EnvironmentSpec, library: Exports): OpenWindow {
  const JSDOM = library.JSDOM as Constructor<Jsdom>;
  const { html = '<!DOCTYPE html>', ...rest } = options;
  const jsdom = new JSDOM(html, { url: DEFAULT_URL, pretendToBeVisual: true, runScripts: 'dangerously', ...rest });
  const { window } = jsdom;
  const { close } = window;
  return {
    window,
    jsdom,
    // The global object of another context does not list all its names on every version of Node.
    listNames: () => [window, new JSDOM().window].flatMap((one) => Object.getOwnPropertyNames(one)),
    clear: clearerOf(window, jsdom),
    close: async () => close.call(window),
  };
}

function openHappyDom({ options, isJest }: EnvironmentSpec, library: Exports): OpenWindow {
  const Window = (library.GlobalWindow ?? library.Window) as Constructor<Window>;
  // Under Vitest, a listener's error is thrown to the code that dispatched the event.
  const settings = { ...(options.settings as object), ...(!isJest && { disableErrorCapturing: true }) };
  const window = new Window({ console, url: DEFAULT_URL, ...options, settings });
  const { happyDOM } = window;
  return {
    window,
    listNames: () => [window, Object.getPrototypeOf(window)].flatMap((one) => Object.getOwnPropertyNames(one)),
    clear: clearerOf(window),
    close: async () => (happyDOM?.close ? happyDOM.close() : happyDOM?.cancelAsync()),
  };
}

export function openWindow(spec: EnvironmentSpec, library: Exports): OpenWindow {
  return (spec.name === 'jsdom' ? openJsdom : openHappyDom)(spec, library);
}
