// Identifies built-in objects whose state is not in their properties.
import { types } from 'node:util';
import { safeGet } from './kinds.js';

function tagOf(value: unknown): unknown {
  return typeof value === 'object' ? safeGet(value, Symbol.toStringTag) : undefined;
}

export function isWebCollection(value: object): value is Iterable<unknown> {
  const tag = tagOf(value);
  return tag === 'Headers' || tag === 'URLSearchParams' || tag === 'FormData';
}

/** Whether the value is fully described by its string form, as a URL or a Temporal value is. */
export function isTextual(value: object): boolean {
  const tag = tagOf(value);
  return tag === 'URL' || (typeof tag === 'string' && tag.startsWith('Temporal.'));
}

const OPAQUE =
  /^(Promise|Weak(Map|Set|Ref)|FinalizationRegistry|Blob|File|Request|Response|CryptoKey|\w+Stream|(Intl|WebAssembly)\..*|.*(Iterator|Generator).*)$/;

/** Whether the value is a built-in object whose content cannot be read synchronously. */
export function isOpaque(value: unknown): boolean {
  const tag = tagOf(value);
  return typeof tag === 'string' && OPAQUE.test(tag);
}

/** Whether the value is an instance of a native class. */
export function isNative(value: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(value);
  const type =
    prototype && Object.getPrototypeOf(prototype) && Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return (
    typeof type === 'function' &&
    !types.isProxy(type) &&
    Function.prototype.toString.call(type).endsWith('[native code] }')
  );
}

// Both tests are needed: `types` fails on a proxy, and `instanceof` on a value from another realm.
export const isMap = (value: unknown): value is Map<unknown, unknown> => types.isMap(value) || value instanceof Map;
export const isSet = (value: unknown): value is Set<unknown> => types.isSet(value) || value instanceof Set;
export const isDate = (value: unknown): value is Date => types.isDate(value) || value instanceof Date;

export function isDomNode(value: object): value is { isEqualNode(other: unknown): boolean } {
  return typeof safeGet(value, 'isEqualNode') === 'function' && typeof safeGet(value, 'nodeType') === 'number';
}

/** Whether the value has built-in state besides its properties. */
export function hasBuiltInState(value: object): boolean {
  return (
    isMap(value) ||
    isSet(value) ||
    isDate(value) ||
    types.isRegExp(value) ||
    types.isNativeError(value) ||
    value instanceof Error ||
    types.isBoxedPrimitive(value) ||
    types.isAnyArrayBuffer(value) ||
    ArrayBuffer.isView(value) ||
    types.isKeyObject(value) ||
    isWebCollection(value) ||
    isTextual(value) ||
    isOpaque(value) ||
    isDomNode(value)
  );
}
