import { types } from 'node:util';
import { isPlainDate } from './kinds.js';

type Fields = Record<PropertyKey, unknown>;

const TYPED_ARRAYS = new Set<unknown>(
  [
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
  ].map(({ prototype }) => prototype),
);

const CONTAINERS = new Set<unknown>([Array, Map, Set, Buffer, ArrayBuffer].map(({ prototype }) => prototype));

/** Whether `cloneData` copies the value. Anything else, including a subclass of a built-in, is shared as a handle. */
export function isData(value: object): boolean {
  if (types.isProxy(value)) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return value !== globalThis;
  if (prototype === null) return Reflect.get(value, Symbol.toStringTag) !== 'Module';
  return CONTAINERS.has(prototype) || TYPED_ARRAYS.has(prototype) || isPlainDate(value);
}

/** Returns an empty container of the same type, or a full copy of a date or binary data. */
function shellOf(value: object): object {
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Object.prototype) return {};
  if (prototype === null) return Object.create(null);
  if (prototype === Array.prototype) return new Array((value as unknown[]).length);
  if (prototype === Map.prototype) return new Map();
  if (prototype === Set.prototype) return new Set();
  if (types.isDate(value)) return new (value.constructor as DateConstructor)(+value);
  return prototype === Buffer.prototype ? Buffer.from(value as Buffer) : (value as Uint8Array).slice(0);
}

/**
 * Copies plain data deeply, cycles and shared parts included. Class instances, functions and proxies are handles,
 * which pass through `forHandle`. Values cloned with the same `copies` keep the parts that they share.
 */
export function cloneData<T>(value: T, copies = new Map<object, object>(), forHandle?: (handle: object) => unknown): T {
  if (typeof value !== 'object' || value === null) return value;
  const unfilled: object[] = [];
  const copyOf = (part: unknown): unknown => {
    if (typeof part !== 'object' || part === null) return part;
    const known = copies.get(part);
    if (known) return known;
    if (!isData(part)) return forHandle ? forHandle(part) : part;
    const shell = shellOf(part);
    copies.set(part, shell);
    if (!ArrayBuffer.isView(shell)) unfilled.push(part);
    return shell;
  };
  const copy = copyOf(value);
  for (let source = unfilled.pop(); source; source = unfilled.pop()) fill(copies.get(source) as object, source, copyOf);
  return copy as T;
}

function fill(copy: object, source: object, copyOf: (part: unknown) => unknown): void {
  if (copy instanceof Map)
    for (const [key, part] of source as Map<unknown, unknown>) copy.set(copyOf(key), copyOf(part));
  if (copy instanceof Set) for (const member of source as Set<unknown>) copy.add(copyOf(member));
  for (const key of Reflect.ownKeys(source)) {
    const field = Object.getOwnPropertyDescriptor(source, key) as PropertyDescriptor;
    if ('value' in field) field.value = copyOf(field.value);
    if (field.writable && field.enumerable && field.configurable && key !== '__proto__')
      (copy as Fields)[key] = field.value;
    else Object.defineProperty(copy, key, field);
  }
  if (!Object.isExtensible(source)) Object.preventExtensions(copy);
}
