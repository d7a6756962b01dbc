import { safeGet } from '../values/kinds.js';
import { show } from '../values/show.js';

/**
 * A named value shown in a failure report.
 * @example
 * const entry: InfoEntry = { name: 'user', value: 'ada' };
 */
export interface InfoEntry {
  readonly name: string;
  readonly value: unknown;
}

const MAX_MESSAGE_LENGTH = 10_000;

export function clip(message: string): string {
  const excess = message.length - MAX_MESSAGE_LENGTH;
  return excess > 0 ? `${message.slice(0, MAX_MESSAGE_LENGTH)}… ${excess} more characters` : message;
}

const SHOWN_AS = Symbol.for('decotest.shownAs');

/** Creates an info entry and renders it now, because its value may change before the report is written. */
export function infoEntry(name: string, value: unknown, text: string = showInfoValue(value)): InfoEntry {
  return Object.defineProperty({ name, value }, SHOWN_AS, { value: text });
}

export function showEntry(entry: InfoEntry): string {
  return (safeGet(entry, SHOWN_AS) as string | undefined) ?? showInfoValue(entry.value);
}

function showInfoValue(value: unknown): string {
  return typeof value === 'string' && value !== '' ? clip(value) : show(value);
}
