// Finds the closest of several non-matching values, to show in a failure.
import { enumerableKeys, isObject, safeGet } from '../values/kinds.js';
import { asMatcher } from './matcher.js';
import { isEqual } from './values.js';

const MAX_TRIED = 200;
const MAX_DEPTH = 4;

/** Scores how similar `other` is to `wanted`, from 0 to 1. */
function similarity(wanted: unknown, other: unknown, depth = 0): number {
  if (isEqual(wanted, other)) return 1;
  if (typeof wanted === 'string' && typeof other === 'string') {
    let same = 0;
    while (same < wanted.length && wanted[same] === other[same]) same++;
    return (0.5 * (same + 1)) / (Math.max(wanted.length, other.length) + 1);
  }
  if (typeof wanted === 'number' && typeof other === 'number') return 0.1 / (1 + Math.abs(wanted - other)) || 0;
  if (!isObject(wanted) || !isObject(other) || asMatcher(wanted) || depth >= MAX_DEPTH) return 0;
  const keys = enumerableKeys(wanted).slice(0, MAX_TRIED);
  const sum = keys.reduce<number>(
    (total, key) => total + similarity(safeGet(wanted, key), safeGet(other, key), depth + 1),
    0,
  );
  return (0.9 * sum) / Math.max(1, keys.length, enumerableKeys(other).length);
}

/** Returns the index of the closest candidate, or -1 if there are none. */
export function nearestTo(wanted: unknown, candidates: readonly unknown[]): number {
  const scores = candidates.slice(0, MAX_TRIED).map((candidate) => similarity(wanted, candidate));
  return scores.indexOf(Math.max(...scores));
}
