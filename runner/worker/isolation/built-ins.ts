// Finds the objects that a test file could patch for the files after it: those that Node's globals and modules reach.

import { isBuiltin } from 'node:module';
import { types } from 'node:util';
import { isOwnFile } from '../../../src/platform/installation.js';
import { loadedBuiltIns, watchRequires } from '../../../src/platform/node-internals.js';
import { nativeFs, withRealBuiltIns } from '../../../src/platform/real-built-ins.js';
import { isDependency } from '../../../src/source/location.js';
import { isObject, safeGet } from '../../../src/values/kinds.js';
import { ProcessState } from './process-state.js';
import { isInstance, isPrivate, lazyGlobals } from './properties.js';

/** The globals before any of the user's code has run. What that code adds holds its own state, and is not searched. */
const NODE_GLOBALS = Object.getOwnPropertyNames(globalThis).filter((name) => name !== 'gc');
/** The properties that are not read, because their values are live state or are costly to create. */
const UNREAD =
  /^(env|stdin|mainModule|moduleLoadList|domain|active|requests|sockets|freeSockets|workers|exitCode|rootCertificates|allowedNodeEnvironmentFlags|(local|session)Storage)$/;
const { getBuiltinModule } = process;

/** The getters of the DOM's globals. Their values belong to the window. */
export const windowGetters = new WeakSet<object>();

let hasEarlyCode = false;

/** Notes that code runs before the isolation starts, and so is not searched for the names of lazy globals. */
export function noteEarlyCode(): void {
  hasEarlyCode = true;
}

/** The objects that tests commonly patch, each with its name. */
export function commonBuiltIns(): [object, string][] {
  const named = { process, console, Date, Math, JSON, Object, Array, Promise, Error, Reflect, Intl };
  const withPrototypes = { Object, Array, String, Number, Date, Promise, Function, BigInt };
  return [
    [globalThis, ''],
    ...Object.entries(named).map(([name, holder]): [object, string] => [holder, name]),
    ...Object.entries(withPrototypes).map(([name, type]): [object, string] => [type.prototype, `${name}.prototype`]),
    [process.argv, 'process.argv'],
  ];
}

/** Values whose prototypes no global leads to. */
function samplesOfIntrinsics(): Record<string, object> {
  const iterator = [].values();
  const helper = safeGet(iterator, 'drop') as ((count: number) => object) | undefined;
  return {
    ArrayIterator: iterator,
    MapIterator: new Map().values(),
    SetIterator: new Set().values(),
    StringIterator: ''[Symbol.iterator](),
    RegExpStringIterator: ''.matchAll(/./g),
    GeneratorFunction: function* () {},
    AsyncGeneratorFunction: async function* () {},
    AsyncFunction: async () => {},
    URLSearchParamsIterator: new URLSearchParams().values(),
    ...(helper && { IteratorHelper: helper.call(iterator, 0) }),
  };
}

/** Whether this is a function with nothing on it. There are thousands, and a test replaces one rather than alters it. */
function isBare(value: object): boolean {
  if (typeof value !== 'function') return false;
  if (Reflect.ownKeys(value).some((key) => !/^(length|name|prototype|arguments|caller)$/.test(String(key))))
    return false;
  const { value: prototype, writable } = Object.getOwnPropertyDescriptor(value, 'prototype') ?? {};
  if (!isObject(prototype)) return true;
  const base = Object.getPrototypeOf(prototype);
  return (
    writable === true && Reflect.ownKeys(prototype).length <= 1 && !(base && safeGet(base, 'constructor') !== Object)
  );
}

/** Reads an accessor. Returns undefined if it throws or is deprecated. */
function readQuietly(holder: object, key: string): { value: unknown } | undefined {
  const { emitWarning } = process;
  let hasWarned = false;
  process.emitWarning = () => {
    hasWarned = true;
  };
  try {
    const value = Reflect.get(holder, key);
    return hasWarned ? undefined : { value };
  } catch {
    return undefined;
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Calls `watch` with the object, its prototypes, and the classes that it holds. */
export function walkClasses(root: unknown, name: string, seen: Set<object>, watch: ProcessState['watch']): void {
  if (!isObject(root) || seen.has(root) || types.isProxy(root)) return;
  seen.add(root);
  watch(root, name);
  walkClasses(Object.getPrototypeOf(root), `${name}.__proto__`, seen, watch);
  for (const key of Object.getOwnPropertyNames(root)) {
    const { value } = Object.getOwnPropertyDescriptor(root, key) ?? {};
    if (key === 'prototype' || (typeof value === 'function' && /^[A-Z]/.test(key)))
      walkClasses(value, `${name}.${key}`, seen, watch);
  }
}

let foundAhead: BuiltIns | undefined;

export class BuiltIns {
  readonly state = new ProcessState(true);
  private readonly seen = new Set<object>([globalThis]);
  private readonly modules = new Set<string>();
  private hasLazyGlobals = false;

  /** Does the slow part of `watch` while the worker has nothing else to do. */
  static findAhead(): void {
    foundAhead = new BuiltIns();
  }

  /** Starts to watch the built-ins as they are now, and those that load later. */
  static watch(): BuiltIns {
    const builtIns = (!hasEarlyCode && foundAhead) || new BuiltIns();
    foundAhead = undefined;
    watchRequires((request, importer) => builtIns.beforeRequire(request, importer));
    process.getBuiltinModule = (id: string) => {
      builtIns.beforeRequire(id, undefined);
      return getBuiltinModule(id);
    };
    // All that has changed since the walk is decotest's own doing.
    for (const { label, value, acceptIn } of builtIns.state.changes()) {
      acceptIn(builtIns.state);
      builtIns.walk(value, label);
    }
    if (hasEarlyCode) builtIns.includeLazyGlobals();
    return builtIns;
  }

  private constructor() {
    this.walkGlobals(NODE_GLOBALS.filter((name) => !lazyGlobals.has(name)));
    for (const [name, sample] of Object.entries(samplesOfIntrinsics()))
      this.walk(Object.getPrototypeOf(sample), `${name}.prototype`);
    this.walk(safeGet(safeGet(globalThis, 'crypto'), 'subtle'), 'crypto.subtle');
    this.walk(safeGet(getBuiltinModule('node:module'), '_extensions'), 'require.extensions');
    this.state.watch(nativeFs, "process.binding('fs')");
  }

  /** Watches an object that is not one of Node's, with its classes. */
  watchClasses(holder: object, name: string): void {
    walkClasses(holder, name, this.seen, (found, path) => this.state.watch(found, path));
  }

  /**
   * Creating the lazy globals takes as long as Node's own start, so it waits until some code could use them.
   * @param word A word in a source file. Without one, code has loaded whose source is not searched.
   */
  includeLazyGlobals(word?: string): void {
    if (word !== undefined && (this.hasLazyGlobals || (word !== 'fetch' && !lazyGlobals.has(word)))) return;
    // A package may have imported these without `require`.
    if (word === undefined) for (const id of loadedBuiltIns()) if (!this.modules.has(id)) this.includeModule(id);
    if (this.hasLazyGlobals) return;
    this.hasLazyGlobals = true;
    const accept = this.state.share();
    this.walkGlobals([...lazyGlobals]);
    accept();
  }

  private beforeRequire(request: string, importer: string | undefined): void {
    if (isBuiltin(request)) return this.includeModule(request);
    if (this.hasLazyGlobals || isOwnFile(importer ?? request)) return;
    if (importer ? /^(?!decotest\b)[\w@]/.test(request) : isDependency(request)) this.includeLazyGlobals();
  }

  private includeModule(id: string): void {
    const name = id.replace('node:', '');
    if (this.modules.has(name)) return;
    this.modules.add(name);
    // A module such as `domain` changes others as it loads, and will not do so again.
    const accept = loadedBuiltIns().includes(name) ? undefined : this.state.share();
    const exports = withRealBuiltIns(() => getBuiltinModule(`node:${name}`));
    accept?.();
    this.walk(exports, name, true);
  }

  private walkGlobals(names: readonly string[]): void {
    const values = this.valuesOf(globalThis, names);
    const snapshot = this.state.watch(globalThis, '');
    for (const name of names) if (lazyGlobals.has(name)) snapshot.include(name);
    for (const { key, value, isAccessor } of values) {
      if (isAccessor) snapshot.watchValue(key);
      this.walk(value, key, true);
    }
    this.walk(Object.getPrototypeOf(globalThis), 'globalThis.__proto__');
  }

  /** Reading an accessor may replace it with its value, so this comes before the object's snapshot. */
  private valuesOf(holder: object, keys: readonly string[]): { key: string; value: unknown; isAccessor: boolean }[] {
    // A prototype's accessors are for its instances, and those of RegExp change with every match.
    const readsAccessors = holder !== RegExp && !Object.hasOwn(holder, 'constructor');
    return keys.flatMap((key) => {
      if (UNREAD.test(key) || (isPrivate(key) && holder !== globalThis)) return [];
      if (!this.hasLazyGlobals && lazyGlobals.has(key)) return [];
      const { value, get } = Object.getOwnPropertyDescriptor(holder, key) ?? {};
      if (!get) return [{ key, value, isAccessor: false }];
      const read = readsAccessors && !windowGetters.has(get) ? readQuietly(holder, key) : undefined;
      return read
        ? [{ key, value: read.value, isAccessor: Object.is(read.value, readQuietly(holder, key)?.value) }]
        : [];
    });
  }

  private walk(holder: unknown, name: string, isRoot = false): void {
    if (!isObject(holder) || this.seen.has(holder) || types.isProxy(holder) || ArrayBuffer.isView(holder)) return;
    if (!isRoot && isBare(holder)) return;
    this.seen.add(holder);
    const values = this.valuesOf(holder, Object.getOwnPropertyNames(holder));
    const snapshot = this.state.watch(holder, name);
    for (const { key, value, isAccessor } of values) {
      if (isAccessor) snapshot.watchValue(key);
      // An instance's fields may be other live objects, such as sockets.
      if (holder === process || !isInstance(holder) || !isObject(value) || !isInstance(value))
        this.walk(value, `${name}.${key}`);
    }
    this.walk(Object.getPrototypeOf(holder), `${name}.__proto__`);
  }
}
