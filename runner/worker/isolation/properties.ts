// Saves one object's properties, detects changes to them and undoes those.
import { className, safeGet } from '../../../src/values/kinds.js';
import { LAZY_GLOBAL } from '../../modules/compiler/compiled.js';

/** Whether the property is internal to Node or decotest, and so changes without a test's doing. */
function isInternal(holder: object, key: PropertyKey): boolean {
  if (typeof key === 'symbol') return holder === process || /^(decotest|nodejs)\./.test(key.description ?? '');
  return holder === process && /^(_|mainModule|domain|exitCode|chdir)/.test(key as string);
}

function isSame(a: PropertyDescriptor | undefined, b: PropertyDescriptor | undefined): boolean {
  return a && b ? Object.is(a.value, b.value) && a.get === b.get : a === b;
}

const lazyGlobals = new Set<PropertyKey>(
  Object.getOwnPropertyNames(globalThis).filter((name) => LAZY_GLOBAL.exec(name)?.[0] === name),
);
const lookUpGetter = Reflect.get(Object.prototype, '__lookupGetter__') as (key: PropertyKey) => unknown;

/** The lazy globals that some file mentions. The others are never read, because reading would initialise them. */
const mentionedGlobals = new Set<PropertyKey>();

export class PropertySnapshot {
  private readonly saved = new Map<PropertyKey, PropertyDescriptor>();
  /** The keys and descriptors from the last check that found no change. */
  private lastClean: { keys: PropertyKey[]; descriptors: (PropertyDescriptor | undefined)[] } | undefined;

  constructor(
    readonly holder: object,
    readonly name: string,
  ) {
    for (const key of Reflect.ownKeys(holder)) if (!this.isIgnored(key)) this.accept(key);
  }

  /** Begins to watch a lazy global. */
  include(name: string): void {
    if (lazyGlobals.has(name) && !mentionedGlobals.has(name)) {
      mentionedGlobals.add(name);
      this.accept(name);
    }
  }

  private isIgnored(key: PropertyKey): boolean {
    return (
      isInternal(this.holder, key) ||
      (this.holder === globalThis && typeof key === 'string' && !mentionedGlobals.has(key) && lazyGlobals.has(key))
    );
  }

  /** A fast check for use after every file: reading a property is ten times faster than getting its descriptor. */
  private looksTheSame(keys: readonly PropertyKey[]): boolean {
    const { holder, lastClean } = this;
    if (lastClean?.keys.length !== keys.length) return false;
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index] as PropertyKey;
      const before = lastClean.descriptors[index];
      if (key !== lastClean.keys[index]) return false;
      if (
        before &&
        !('value' in before
          ? Object.is(safeGet(holder, key), before.value)
          : lookUpGetter.call(holder, key) === before.get)
      )
        return false;
    }
    return true;
  }

  accept(key: PropertyKey): void {
    const now = Object.getOwnPropertyDescriptor(this.holder, key);
    this.lastClean = undefined;
    if (now) this.saved.set(key, now);
    else this.saved.delete(key);
  }

  earlierValue(key: PropertyKey): unknown {
    return this.saved.get(key)?.value;
  }

  changedKeys(): PropertyKey[] {
    const { holder, saved } = this;
    const keys = Reflect.ownKeys(holder);
    if (this.looksTheSame(keys)) return [];
    const differs = (key: PropertyKey): boolean =>
      !this.isIgnored(key) && !isSame(saved.get(key), Object.getOwnPropertyDescriptor(holder, key));
    const changed = [...new Set([...keys, ...saved.keys()])].filter((key) => differs(key) && !this.isLazyInit(key));
    if (changed.length === 0) this.lastClean = { keys, descriptors: keys.map((key) => saved.get(key)) };
    return changed;
  }

  undo(key: PropertyKey): boolean {
    const { holder } = this;
    const before = this.saved.get(key);
    if (before ? Reflect.defineProperty(holder, key, before) : Reflect.deleteProperty(holder, key)) return true;
    // `defineProperty` makes a property non-configurable by default. The best fallback is to assign its old value.
    const isEmptied = typeof key === 'string' && !before?.get && Reflect.set(holder, key, before?.value);
    this.accept(key);
    return isEmptied;
  }

  /** Whether the change is only Node initialising a property on first use. If so, it joins the baseline. */
  private isLazyInit(key: PropertyKey): boolean {
    const { holder } = this;
    const before = this.saved.get(key);
    const now = Object.getOwnPropertyDescriptor(holder, key);
    let isInitialised =
      !before && String(key).startsWith('Symbol(undici.') && !/Mock/.test(className(Object(now?.value)));
    if (before?.get && now && 'value' in now && this.name !== 'document') {
      try {
        isInitialised = Object.is(before.get.call(holder), now.value);
      } catch {
        // If the getter throws, the value did not come from it.
      }
      Reflect.defineProperty(holder, key, now);
    }
    if (isInitialised) this.accept(key);
    return isInitialised;
  }
}
