import { type Doubt, type DoubtCode, strictError } from '../../src/context/doubt.js';
import type { Emit } from './events.js';

/** Emits a doubt outside any test: not at all if `allow` lists it, and as an error under `strict`. */
export function emitDoubt(
  emit: Emit,
  doubt: Doubt,
  options: { strict?: boolean; allow?: readonly DoubtCode[] },
  file?: string,
): void {
  if (options.allow?.includes(doubt.code)) return;
  emit(options.strict ? { type: 'error', file, error: strictError(doubt).toJSON() } : { type: 'doubt', file, doubt });
}
