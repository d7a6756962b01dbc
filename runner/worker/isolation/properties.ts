// Saves one object's properties, detects changes to them and undoes those.

import { nativeFs } from '../../../src/platform/real-built-ins.js';
import { unwatchedEnv } from '../../../src/platform/recording.js';
import { className, safeGet } from '../../../src/values/kinds.js';
import { LAZY_GLOBAL } from '../../modules/compiler/compiled.js';

// Saved because this code runs while a test's changes are still in place.
const { apply, defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf, isExtensible, ownKeys } =
  Reflect;
const { is, setPrototypeOf } = Object;
const lookUpGetter = Reflect.get(Object.prototype, '__lookupGetter__') as (key: PropertyKey) => unknown;

/** These keys stand for the object's prototype, and for whether it has been frozen or sealed. */
const PROTOTYPE = Symbol('prototype');
const EXTENSIBLE = Symbol('extensible');

/** `hidden` is the value that an accessor keeps, which its setter changes without changing the descriptor. */
type Saved = PropertyDescriptor & { hidden?: unknown };

/** The public fields of Node's objects that change as it works. */
const LIVE_FIELDS = /^(mainModule|domain|exitCode|debugPort|totalSocketCount|requests|sockets|freeSockets|workers)$/;

/** The globals that Node creates on first access. Reading even their descriptors may create them. */
export const lazyGlobals: ReadonlySet<string> = new Set(
  Object.getOwnPropertyNames(globalThis).filter((name) => LAZY_GLOBAL.exec(name)?.[0] === name),
);
const unwatchedGlobals = new Set<PropertyKey>(lazyGlobals);
const setupGlobals = new Set<PropertyKey>();

/** Called after the setup files have run. They define the globals that exist by then again for each test file. */
export function noteSetupGlobals(): void {
  if (setupGlobals.size === 0) for (const key of ownKeys(globalThis)) setupGlobals.add(key);
}

/** Whether the object is an instance of a class, such as `process.stdout`, whose private fields hold its live state. */
export function isInstance(holder: object): boolean {
  if (typeof holder === 'function' || [globalThis, process.env, unwatchedEnv(), nativeFs].includes(holder))
    return false;
  const prototype = getPrototypeOf(holder);
  const isPlain = !prototype || !getPrototypeOf(prototype) || Array.isArray(holder);
  return !isPlain && !Object.hasOwn(holder, 'constructor');
}

export function isPrivate(key: PropertyKey): boolean {
  return typeof key === 'symbol' ? Symbol.keyFor(key) === undefined : /^_[^_]/.test(key as string);
}

function isSame(a: PropertyDescriptor | undefined, b: PropertyDescriptor | undefined): boolean {
  if (!a || !b) return a === b;
  return (
    is(a.value, b.value) &&
    a.get === b.get &&
    a.set === b.set &&
    a.writable === b.writable &&
    a.enumerable === b.enumerable &&
    a.configurable === b.configurable
  );
}

export class PropertySnapshot {
  private readonly saved = new Map<PropertyKey, Saved>();
  /** The accessors whose values are watched too. */
  private readonly stateful = new Set<PropertyKey>();
  private readonly isInstance: boolean;
  /** The state at the last check that found no change, in the form that is quickest to compare. */
  private lastClean: { keys: PropertyKey[]; descriptors: (Saved | undefined)[]; prototype: unknown } | undefined;

  /** @param isExact Whether every check compares attributes and the prototype. Otherwise most compare only values. */
  constructor(
    readonly holder: object,
    readonly name: string,
    private readonly isExact = false,
  ) {
    this.isInstance = isInstance(holder);
    const keys = ownKeys(holder);
    for (const key of [...keys, PROTOTYPE, EXTENSIBLE]) if (!this.isIgnored(key)) this.accept(key);
    this.markClean(keys);
  }

  /** Begins to watch a lazy global. */
  include(name: string): void {
    if (unwatchedGlobals.delete(name)) this.accept(name);
  }

  /** Also watches the value behind an accessor, such as `http.globalAgent`. */
  watchValue(key: PropertyKey): void {
    if (this.isIgnored(key)) return;
    this.stateful.add(key);
    this.accept(key);
  }

  /** Whether the property is internal to Node or decotest, and so changes without a test's doing. */
  private isIgnored(key: PropertyKey): boolean {
    if (key === PROTOTYPE || key === EXTENSIBLE) return !this.isExact;
    if (typeof key === 'symbol' && /^decotest\./.test(key.description ?? '')) return true;
    if (this.holder === globalThis)
      return unwatchedGlobals.has(key) || (typeof key === 'symbol' && /^nodejs\./.test(key.description ?? ''));
    if (!this.isInstance) return false;
    if (typeof key === 'symbol') return isPrivate(key) || /^nodejs\./.test(key.description ?? '');
    // Node wraps `process.chdir` when it loads `worker_threads`.
    if (key === 'chdir') return !this.isExact;
    if (!isPrivate(key)) return LIVE_FIELDS.test(key as string);
    return typeof (this.saved.get(key) ?? getOwnPropertyDescriptor(this.holder, key))?.value !== 'function';
  }

  private read(key: PropertyKey): Saved | undefined {
    const { holder } = this;
    if (key === PROTOTYPE) return { value: getPrototypeOf(holder) };
    if (key === EXTENSIBLE) return { value: isExtensible(holder) };
    return getOwnPropertyDescriptor(holder, key);
  }

  private matches(key: PropertyKey, before: Saved | undefined): boolean {
    return (
      isSame(before, this.read(key)) &&
      !(before?.get && 'hidden' in before && !is(safeGet(this.holder, key), before.hidden))
    );
  }

  private markClean(keys: PropertyKey[]): void {
    const descriptors = keys.map((key) => {
      const saved = this.saved.get(key);
      // A constant cannot change, so it need not be compared.
      return saved?.configurable || saved?.writable || saved?.set ? saved : undefined;
    });
    this.lastClean = { keys, descriptors, prototype: getPrototypeOf(this.holder) };
  }

  /** A fast check for use after every file. */
  private looksTheSame(keys: readonly PropertyKey[]): boolean {
    const { holder, lastClean, isExact } = this;
    if (lastClean?.keys.length !== keys.length) return false;
    if (
      isExact &&
      (getPrototypeOf(holder) !== lastClean.prototype || !this.matches(EXTENSIBLE, this.saved.get(EXTENSIBLE)))
    )
      return false;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] as PropertyKey;
      const before = lastClean.descriptors[index];
      if (key !== lastClean.keys[index]) return false;
      if (!before) continue;
      const isUnchanged = isExact
        ? this.matches(key, before)
        : 'value' in before
          ? is(safeGet(holder, key), before.value)
          : apply(lookUpGetter, holder, [key]) === before.get;
      if (!isUnchanged) return false;
    }
    return true;
  }

  accept(key: PropertyKey): void {
    const now = this.read(key);
    this.lastClean = undefined;
    if (now?.get && now.set && this.stateful.has(key)) now.hidden = safeGet(this.holder, key);
    if (now) this.saved.set(key, now);
    else this.saved.delete(key);
  }

  earlierValue(key: PropertyKey): unknown {
    return this.saved.get(key)?.value;
  }

  currentValue(key: PropertyKey): unknown {
    return this.read(key)?.value;
  }

  changedKeys(): PropertyKey[] {
    const { holder, saved } = this;
    const keys = ownKeys(holder);
    if (this.looksTheSame(keys)) return [];
    const changed = [...new Set([...keys, ...saved.keys()])].filter(
      (key) => !this.isIgnored(key) && !this.matches(key, saved.get(key)) && !this.isLazyInit(key),
    );
    if (changed.length === 0) this.markClean(keys);
    return changed;
  }

  /** What changes until the returned function is called becomes part of the baseline. */
  share(): () => void {
    const earlier = this.changedKeys().map((key) => ({ key, descriptor: this.read(key) }));
    return () => {
      for (const key of this.changedKeys()) {
        const change = earlier.find((one) => one.key === key);
        if (!change || !isSame(change.descriptor, this.read(key))) this.accept(key);
      }
    };
  }

  /** Returns false if the property cannot be restored. */
  undo(key: PropertyKey): boolean {
    const { holder } = this;
    const before = this.saved.get(key);
    if (key === PROTOTYPE) Reflect.setPrototypeOf(holder, before?.value);
    else if (!before) deleteProperty(holder, key);
    // A test may have given `Object.prototype` a `get` or a `value`, which the descriptor must not inherit.
    else if (key !== EXTENSIBLE) defineProperty(holder, key, setPrototypeOf({ ...before }, null));
    if (before && 'hidden' in before && !this.matches(key, before)) Reflect.set(holder, key, before.hidden);
    if (this.matches(key, before)) return true;
    // `defineProperty` makes a new property permanent by default. Emptying it is enough if it will be defined again.
    const isEmptied = holder === globalThis && !before && setupGlobals.has(key) && Reflect.set(holder, key, undefined);
    this.accept(key);
    return isEmptied;
  }

  /** Whether the change is only Node initialising a property on first use. If so, it joins the baseline. */
  private isLazyInit(key: PropertyKey): boolean {
    const { holder } = this;
    const before = this.saved.get(key);
    const now = getOwnPropertyDescriptor(holder, key);
    let isInitialised =
      !before && String(key).startsWith('Symbol(undici.') && !/Mock/.test(className(Object(now?.value)));
    if (!this.isExact && before?.get && now && 'value' in now && this.name !== 'document') {
      try {
        isInitialised = is(before.get.call(holder), now.value);
      } catch {
        // If the getter throws, the value did not come from it.
      }
      defineProperty(holder, key, now);
    }
    if (isInitialised) this.accept(key);
    return isInitialised;
  }
}
