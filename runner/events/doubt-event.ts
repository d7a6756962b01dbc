import { type Doubt, type DoubtCode, strictError } from '../../src/context/doubt.js';
import type { Emit } from './events.js';

/** Tells of a doubt that is about no one test, as `strict` and `allow` would have it. */
export function emitDoubt(
  emit: Emit,
  doubt: Doubt,
  options: { strict?: boolean; allow?: readonly DoubtCode[] },
  file?: string,
): void {
  if (options.allow?.includes(doubt.code)) return;
  emit(options.strict ? { type: 'error', file, error: strictError(doubt).toJSON() } : { type: 'doubt', file, doubt });
}
