// Pairs the members of two collections that have no order.
import { hasBuiltInState, isDate } from '../values/built-in-state.js';

type PrivateFields = (value: object) => Map<string, unknown> | undefined;
type Fits<T> = (expected: T, actual: T) => boolean;

/** Equal values have equal fingerprints, so large sets need not compare every member with every other. */
function fingerprint(value: unknown, depth: number, privateFields: PrivateFields): string {
  if (typeof value !== 'object' || value === null) return typeof value === 'function' ? '' : String(value);
  if (depth === 0 || ArrayBuffer.isView(value)) return '';
  if (isDate(value)) return String(value.getTime());
  if (Object.keys(value).length === 0 && !hasBuiltInState(value) && !Array.isArray(value))
    return [...(privateFields(value)?.values() ?? [])]
      .map((part) => fingerprint(part, depth - 1, privateFields))
      .join();
  return Object.keys(value)
    .sort()
    .map((key) => fingerprint(Reflect.get(value, key), depth - 1, privateFields))
    .join();
}

/** Whether each expected member can be paired with a different, equal member of `actual`. */
export function pairEquals<T>(
  expected: readonly T[],
  actual: readonly T[],
  areEqual: Fits<T>,
  privateFields: PrivateFields,
): boolean {
  const candidates = new Map<string, T[]>();
  for (const member of actual) {
    const key = fingerprint(member, 2, privateFields);
    const alike = candidates.get(key);
    if (alike) alike.push(member);
    else candidates.set(key, [member]);
  }
  return expected.every((member) => {
    const alike = candidates.get(fingerprint(member, 2, privateFields)) ?? [];
    const index = alike.findIndex((other) => areEqual(member, other));
    return index >= 0 && alike.splice(index, 1).length > 0;
  });
}

/** Like `pairEquals`, but backtracks (bipartite matching), because a matcher may fit several members. */
export function pairWithBacktracking<T>(expected: readonly T[], actual: readonly T[], fits: Fits<T>): boolean {
  const fitting = expected.map((member) => actual.flatMap((other, index) => (fits(member, other) ? index : [])));
  const partners = new Map<number, number>();
  const place = (member: number, tried: Set<number>): boolean =>
    (fitting[member] as number[]).some((index) => {
      if (tried.has(index)) return false;
      tried.add(index);
      const rival = partners.get(index);
      return (rival === undefined || place(rival, tried)) && partners.set(index, member);
    });
  return expected.every((_member, index) => place(index, new Set()));
}
