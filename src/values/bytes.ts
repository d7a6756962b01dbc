// Prints binary data in hexadecimal.
import { types } from 'node:util';
import { className } from './kinds.js';

export const BYTES_PER_ROW = 16;
const MAX_BYTES_ON_A_LINE = 50;

/** Returns undefined for other values, including typed arrays of wider numbers. */
export function bytesOf(value: unknown): Buffer | undefined {
  if (types.isAnyArrayBuffer(value)) return Buffer.from(value);
  const isView = types.isUint8Array(value) || types.isUint8ClampedArray(value) || types.isDataView(value);
  return isView ? Buffer.from(value.buffer, value.byteOffset, value.byteLength) : undefined;
}

function hexOf(bytes: Buffer): string {
  return bytes.toString('hex').replace(/..(?=.)/g, '$& ');
}

/** Uses the form in which Node prints a Buffer. */
export function hexLine(value: object, bytes: Buffer): string {
  const more = bytes.length - MAX_BYTES_ON_A_LINE;
  return `<${className(value)} ${hexOf(bytes.subarray(0, MAX_BYTES_ON_A_LINE))}${more > 0 ? ` ... ${more} more bytes` : ''}>`;
}

/** Prints `count` rows, each with its offset, beginning with the row numbered `first`. */
export function hexDump(value: object, bytes: Buffer, first: number, count: number): string {
  const end = Math.min(bytes.length, (first + count) * BYTES_PER_ROW);
  const rows = first > 0 ? ['…'] : [];
  for (let at = first * BYTES_PER_ROW; at < end; at += BYTES_PER_ROW)
    rows.push(`${at.toString(16).padStart(6, '0')}  ${hexOf(bytes.subarray(at, at + BYTES_PER_ROW))}`);
  return [`${className(value)}(${bytes.length})`, ...rows, ...(end < bytes.length ? ['…'] : [])].join('\n  ');
}
