// Records suspicious things that matchers observe, such as an un-awaited promise. If the check passes, they become
// doubts.

import { currentContext, withContext } from '../context/async-context.js';
import { unawaitedValue, type Vacuity, vacuousCheck } from '../context/doubt.js';
import { Origin } from '../source/origin.js';
import { isPromise } from '../values/kinds.js';

type Observation =
  /** `isVacuous` means that any promise would have had the same result. */
  | { readonly promise: unknown; readonly isVacuous: boolean }
  | { readonly privateDifference: string }
  | { readonly vacuity: Vacuity };

const observations: Observation[] = [];
let matchDepth = 0;

export function observe(observed: Observation): void {
  if (matchDepth > 0) observations.push(observed);
}

/** Records a promise that was compared with `other`. The comparison is vacuous unless `other` is a promise too. */
export function noteCompared(actual: unknown, other: unknown): void {
  if (isPromise(actual)) observe({ promise: actual, isVacuous: !isPromise(other) });
}

/** Records a promise that was tested with `holds`. The test is vacuous if `{}` gets the same result. */
export function noteTested(actual: unknown, verdict: boolean, holds: (value: never) => boolean): void {
  if (!isPromise(actual)) return;
  try {
    observe({ promise: actual, isVacuous: withContext({ owner: undefined }, () => holds({} as never)) === verdict });
  } catch {
    observe({ promise: actual, isVacuous: false });
  }
}

/** Returns the index of the first item that `decides`, or -1. Discards observations of the items before that one. */
export function decidingIndex<T>(items: readonly T[], decides: (item: T) => unknown): number {
  const start = observations.length;
  for (let index = 0; index < items.length; index++) {
    const earlier = observations.length - start;
    if (!decides(items[index] as T)) continue;
    if (earlier > 0) observations.splice(start, earlier);
    return index;
  }
  return -1;
}

/** Applies a matcher. If it passes, raises a doubt for anything suspicious that it observed. */
export function applyMatcher<T, Found>(matcher: { mismatch(actual: T): Found }, actual: T, origin?: Origin): Found {
  const start = observations.length;
  matchDepth++;
  try {
    const mismatch = matcher.mismatch(actual);
    if (!mismatch && observations.length > start) raiseDoubts(observations.slice(start), origin ?? Origin.ofCheck());
    return mismatch;
  } finally {
    matchDepth--;
    if (observations.length > start) observations.length = start;
  }
}

/** Like `applyMatcher`, for a check without a matcher. If the check later fails, its doubts are ignored. */
export function withObservations<T>(look: () => T, origin: Origin): T {
  let seen: T | undefined;
  const mismatch = (): void => {
    seen = look();
  };
  applyMatcher({ mismatch }, undefined, origin);
  return seen as T;
}

/** Raises the doubt `vacuous-check`, if there is a `vacuity`, for a check that has passed without a matcher. */
export function doubtIfVacuous(vacuity: Vacuity | undefined, origin: Origin): void {
  if (vacuity) currentContext().owner?.raiseDoubt(vacuousCheck(vacuity, origin));
}

function raiseDoubts(observed: readonly Observation[], origin: Origin): void {
  const { owner } = currentContext();
  const known = new Set(observed.flatMap((one) => ('promise' in one && !one.isVacuous ? [one.promise] : [])));
  if (observed.some((one) => 'promise' in one && !known.has(one.promise))) {
    owner?.raiseDoubt(unawaitedValue(origin));
  }
  const vacuous = observed.find((one) => 'vacuity' in one);
  if (vacuous) owner?.raiseDoubt(vacuousCheck(vacuous.vacuity, origin));
  const hidden = observed.find((one) => 'privateDifference' in one);
  if (!hidden) return;
  owner?.raiseDoubt({
    code: 'private-difference',
    message: hidden.privateDifference,
    fix: 'check what the instances tell through their methods or getters',
    origin,
  });
}
