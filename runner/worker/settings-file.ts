import { isPlainObject } from '../../src/context/values.js';
import { showBriefly } from '../../src/result/show.js';
import type { Exports } from './import-file.js';

/** The settings as JSON can carry them. What it cannot carry is described, for the host to refuse by name. */
export function describeSettings(exports: Exports | undefined): unknown {
  return toPlain(exports?.default, 0);
}

function toPlain(value: unknown, depth: number): unknown {
  if (
    value === undefined ||
    value === null ||
    typeof value === 'string' ||
    typeof value === 'boolean' ||
    Number.isFinite(value)
  )
    return value;
  if (value instanceof RegExp) return String(value);
  if (depth < 5 && Array.isArray(value)) return value.map((item) => toPlain(item, depth + 1) ?? null);
  if (depth < 5 && isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, toPlain(part, depth + 1)]));
  return { [typeof value]: showBriefly(value) };
}
