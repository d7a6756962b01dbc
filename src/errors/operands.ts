// The operand values of a failed condition. runner/modules/compiler/operands.ts instruments the code to record them.
import { perProcess } from '../platform/per-process.js';
import { absolutePath } from '../source/location.js';
import { Origin } from '../source/origin.js';
import { sourceFile } from '../source/syntax.js';
import { showBriefly } from '../values/show.js';
import { type InfoEntry, infoEntry } from './info.js';

const MAX_OPERAND_LENGTH = 120;

const latest = perProcess<{ text?: string; origin?: Origin }>('operands', () => ({}));

/** @param pieces The condition's text between its operands. An unevaluated operand is a hole in `values`. */
export function noteOperands(pieces: readonly string[], values: readonly unknown[]): void {
  const shown = (index: number): string => (index in values ? showBriefly(values[index], MAX_OPERAND_LENGTH) : '…');
  latest.text = pieces.map((piece, index) => (index === 0 ? piece : shown(index - 1) + piece)).join('');
  latest.origin = Origin.ofCheck();
}

/** Returns the latest recorded operands, but only if their condition is inside the failed call at `origin`. */
export function operandsAt(origin: Origin): InfoEntry[] {
  const [failure, condition] = latest.origin ? [origin.location, latest.origin.location] : [];
  if (!failure || failure.file !== condition?.file) return [];
  const source = sourceFile(absolutePath(failure.file));
  const [call, offset = -1] = [source?.callAt(failure), source?.offsetOf(condition)];
  return call && call.start <= offset && offset < call.end ? [infoEntry('evaluated', latest.text)] : [];
}
