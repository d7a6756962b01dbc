// Matchers nested in an expected value.

import { types } from 'node:util';
import { safeGet } from '../values/kinds.js';
import type { NestedMismatch } from './difference.js';

export type NestedMatcher = { mismatch(actual: unknown): NestedMismatch | undefined };

/** Returns a part of the expected value as a matcher, or undefined if it is not one. */
export type MatcherFinder = (value: unknown) => NestedMatcher | undefined;

export interface AsymmetricMatcher {
  asymmetricMatch(actual: unknown): unknown;
  toAsymmetricMatcher?(): string;
}

/** Whether the value is a Jest or Vitest asymmetric matcher, such as `expect.any(String)`. */
export function isAsymmetric(value: unknown): value is AsymmetricMatcher {
  return typeof value === 'object' && typeof safeGet(value, 'asymmetricMatch') === 'function' && !types.isProxy(value);
}

export const asymmetricOnly: MatcherFinder = (value) =>
  isAsymmetric(value) ? { mismatch: (actual) => (value.asymmetricMatch(actual) ? undefined : {}) } : undefined;

/** Whether there is a matcher in the value, at any depth. */
export function containsMatcher(value: unknown, matcherAt: MatcherFinder): boolean {
  const reached = new Set([value]);
  for (const part of reached) {
    if (typeof part !== 'object' || part === null || ArrayBuffer.isView(part)) continue;
    if (matcherAt(part)) return true;
    if (types.isMap(part) || types.isSet(part)) for (const entry of part.entries()) reached.add(entry);
    for (const key of Reflect.ownKeys(part)) reached.add(Object.getOwnPropertyDescriptor(part, key)?.value);
  }
  return false;
}
