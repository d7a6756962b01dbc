import { type Doubt, type DoubtCode, strictError } from '../../src/context/doubt.js';
import type { Emit } from './events.js';

/** Tells of a doubt that is about no one test, as `strict` and `allow` would have it. */
export function emitDoubt(
  emit: Emit,
  doubt: Doubt,
  terms: { strict?: boolean; allow?: readonly DoubtCode[] },
  file?: string,
): void {
  if (terms.allow?.includes(doubt.code)) return;
  emit(terms.strict ? { type: 'error', file, error: strictError(doubt).toJSON() } : { type: 'doubt', file, doubt });
}
