import { numberOf } from '../config/reading.js';

/** Parses a Mocha duration, such as `2000` or `'2s'`. Returns 0 for no limit. */
export function millisecondsOf(value: unknown): number | undefined {
  const [, amount, unit = 'ms'] = /^([\d.]+) *(ms|s|m|h)?/.exec(String(value)) ?? [];
  const ms = amount === undefined ? numberOf(value) : Number(amount) * ({ s: 1e3, m: 6e4, h: 36e5 }[unit] ?? 1);
  const isOff = String(value) === 'false' || value === Number.POSITIVE_INFINITY || (ms ?? 0) >= 2 ** 31 - 1;
  return isOff ? 0 : ms && Math.max(0, ms);
}
