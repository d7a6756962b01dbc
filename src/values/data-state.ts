// Records a value's state, so that later changes can be detected and undone.

import { types } from 'node:util';
import { isWebCollection } from './built-in-state.js';
import { privateFieldsOf } from './private-fields.js';

function bytesOf(value: object): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  return types.isArrayBuffer(value) ? new Uint8Array(value) : undefined;
}

/** Returns alternating keys and values. A getter is recorded without being called, to avoid side effects. */
function fieldsOf(value: object): unknown[] {
  const parts: unknown[] = [];
  for (const key of Object.keys(value)) {
    const field = Object.getOwnPropertyDescriptor(value, key) as PropertyDescriptor;
    parts.push(key, field.get ?? field.value);
  }
  return parts;
}

/** Returns an object's direct contents as a flat list. */
function partsOf(value: object): unknown[] {
  if (Object.getPrototypeOf(value) === Object.prototype) return fieldsOf(value);
  if (Array.isArray(value) || types.isSet(value)) return [...value];
  if (types.isMap(value) || isWebCollection(value)) return [...(value as Iterable<unknown[]>)].flat();
  if (value instanceof URL) return [value.href];
  return types.isDate(value) ? [value.getTime()] : fieldsOf(value);
}

function pairsOf(parts: readonly unknown[]): [unknown, unknown][] {
  return Array.from({ length: parts.length / 2 }, (_, index) => [parts[2 * index], parts[2 * index + 1]]);
}

function refill(value: object, parts: readonly unknown[]): void {
  if (Array.isArray(value)) {
    if (Reflect.set(value, 'length', parts.length)) for (const entry of parts.entries()) Reflect.set(value, ...entry);
  } else if (types.isSet(value)) {
    value.clear();
    for (const part of parts) value.add(part);
  } else if (types.isMap(value)) {
    value.clear();
    for (const [key, part] of pairsOf(parts)) value.set(key, part);
  } else if (isWebCollection(value)) {
    const list = value as URLSearchParams;
    for (const name of [...list.keys()]) list.delete(name);
    for (const [name, part] of pairsOf(parts)) list.append(name as string, part as string);
  } else if (value instanceof URL) value.href = parts[0] as string;
  else if (types.isDate(value)) value.setTime(parts[0] as number);
  else {
    const now = Object.getOwnPropertyDescriptors(value);
    // Delete and redefine every key, to restore the key order too.
    for (const key of Object.keys(value)) Reflect.deleteProperty(value, key);
    for (const [key, part] of pairsOf(parts) as [string, unknown][]) {
      const field = now[key]?.get ? now[key] : { value: part, writable: true, enumerable: true, configurable: true };
      Reflect.defineProperty(value, key, field);
    }
  }
}

interface Recorded {
  readonly object: object;
  readonly parts: readonly unknown[];
  readonly bytes?: Buffer;
  readonly privateParts?: readonly unknown[];
}

export class DataState {
  private readonly recorded: Recorded[] = [];

  /** @param isFollowed Selects which of the objects reachable from `root` are recorded. */
  constructor(root: unknown, isFollowed: (value: object) => boolean) {
    const reached = new Set<object>();
    const reach = (part: unknown): void => {
      if (typeof part === 'object' && part !== null && !reached.has(part) && isFollowed(part)) reached.add(part);
    };
    reach(root);
    for (const object of reached) {
      const bytes = bytesOf(object);
      const parts = bytes ? [] : partsOf(object);
      const hidden = isWebCollection(object) || object instanceof URL ? undefined : privateFieldsOf(object);
      const privateParts = hidden && [...hidden.values()];
      this.recorded.push({ object, parts, bytes: bytes && Buffer.from(bytes), privateParts });
      parts.forEach(reach);
      privateParts?.forEach(reach);
    }
  }

  /** Returns the first object that has changed since it was recorded. */
  changed(): object | undefined {
    for (const recorded of this.recorded) if (differs(recorded, recorded.object)) return recorded.object;
    return undefined;
  }

  /** Returns the new values found in the copies of the recorded objects, or undefined if no copy has changed. */
  changesIn(copies: ReadonlyMap<object, object>): unknown[] | undefined {
    const copyOf = (part: unknown): unknown => copies.get(part as object) ?? part;
    const changes = this.recorded.flatMap((recorded) => {
      const copy = copies.get(recorded.object);
      const parts = recorded.parts.map(copyOf);
      if (!copy || !differs({ ...recorded, parts }, copy)) return [];
      return [recorded.bytes ? [] : partsOf(copy).filter((part, index) => part !== parts[index])];
    });
    return changes.length > 0 ? changes.flat() : undefined;
  }

  /** Restores the recorded state in place. Returns an object that it could not restore, as with a #private field. */
  restore(): object | undefined {
    for (const recorded of this.recorded) {
      if (!differs(recorded, recorded.object)) continue;
      const now = recorded.bytes && bytesOf(recorded.object);
      if (!recorded.bytes) refill(recorded.object, recorded.parts);
      else if (now?.length === recorded.bytes.length) now.set(recorded.bytes);
    }
    return this.changed();
  }
}

function differs({ parts, bytes, privateParts }: Recorded, object: object): boolean {
  if (bytes) return !bytes.equals(bytesOf(object) as Uint8Array);
  if (privateParts && !sameParts(privateParts, [...(privateFieldsOf(object)?.values() ?? [])])) return true;
  return !sameParts(parts, partsOf(object));
}

function sameParts(before: readonly unknown[], now: readonly unknown[]): boolean {
  if (before.length !== now.length) return false;
  for (let index = 0; index < now.length; index++) if (!Object.is(before[index], now[index])) return false;
  return true;
}
