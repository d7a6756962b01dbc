// Records suspicious things that matchers observe, such as an un-awaited promise. If the check passes, they become
// doubts.

import { currentContext, withContext } from '../context/async-context.js';
import { unawaitedValue } from '../context/doubt.js';
import { Origin } from '../source/origin.js';
import { isPromise } from '../values/kinds.js';

type Remark =
  /** `isVacuous` means that any promise would have had the same result. */
  { readonly promise: unknown; readonly isBlind: boolean } | { readonly privateDifference: string };

const remarks: Remark[] = [];
let judging = 0;

export function remark(made: Remark): void {
  if (judging > 0) remarks.push(made);
}

/** Records a promise that was compared with `other`. The comparison is vacuous unless `other` is a promise too. */
export function noteCompared(actual: unknown, other: unknown): void {
  if (isPromise(actual)) remark({ promise: actual, isBlind: !isPromise(other) });
}

/** Records a promise that was tested with `holds`. The test is vacuous if `{}` gets the same result. */
export function noteTested(actual: unknown, verdict: boolean, holds: (value: never) => boolean): void {
  if (!isPromise(actual)) return;
  try {
    remark({ promise: actual, isBlind: withContext({ owner: undefined }, () => holds({} as never)) === verdict });
  } catch {
    remark({ promise: actual, isBlind: false });
  }
}

/** Returns the index of the first item that `decides`, or -1. Discards observations of the items before that one. */
export function decidingIndex<T>(items: readonly T[], decides: (item: T) => unknown): number {
  const start = remarks.length;
  for (let index = 0; index < items.length; index++) {
    const earlier = remarks.length - start;
    if (!decides(items[index] as T)) continue;
    if (earlier > 0) remarks.splice(start, earlier);
    return index;
  }
  return -1;
}

/** Applies a matcher. If it passes, raises a doubt for anything suspicious that it observed. */
export function judge<T, Found>(matcher: { mismatch(actual: T): Found }, actual: T, origin?: Origin): Found {
  const start = remarks.length;
  judging++;
  try {
    const mismatch = matcher.mismatch(actual);
    if (!mismatch && remarks.length > start) doubtPass(remarks.slice(start), origin ?? Origin.ofCheck());
    return mismatch;
  } finally {
    judging--;
    if (remarks.length > start) remarks.length = start;
  }
}

/** Like `applyMatcher`, for a check without a matcher. If the check later fails, its doubts are ignored. */
export function withRemarks<T>(look: () => T, origin: Origin): T {
  let seen: T | undefined;
  const mismatch = (): void => {
    seen = look();
  };
  judge({ mismatch }, undefined, origin);
  return seen as T;
}

function doubtPass(made: readonly Remark[], origin: Origin): void {
  const { owner } = currentContext();
  const known = new Set(made.flatMap((one) => ('promise' in one && !one.isBlind ? [one.promise] : [])));
  if (made.some((one) => 'promise' in one && !known.has(one.promise))) {
    owner?.suspect(unawaitedValue(origin));
  }
  const hidden = made.find((one) => 'privateDifference' in one);
  if (!hidden) return;
  owner?.suspect({
    code: 'private-difference',
    message: hidden.privateDifference,
    fix: 'check what the instances tell through their methods or getters',
    origin,
  });
}
