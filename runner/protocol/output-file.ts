import { fstatSync, readSync } from 'node:fs';
import { MAX_OUTPUT_PER_TEST } from '../../src/context/limits.js';

const probe = Buffer.alloc(1);

/** Reads the output from `offset` on, with the middle dropped if it is too long, and returns its end offset too. */
export function readOutput(fd: number, offset: number): { text: string; end: number } {
  if (offset === 0 && readSync(fd, probe, 0, 1, 0) === 0) return { text: '', end: 0 };
  const end = fstatSync(fd).size;
  // A program that opens /dev/stdout by name empties the file.
  const start = end < offset ? 0 : offset;
  const read = (from: number, length: number): string => {
    const buffer = Buffer.allocUnsafe(length);
    return buffer.toString('utf8', 0, length && readSync(fd, buffer, 0, length, from));
  };
  const omitted = end - start - MAX_OUTPUT_PER_TEST;
  if (omitted <= 0) return { text: read(start, end - start), end };
  const half = MAX_OUTPUT_PER_TEST / 2;
  return { text: `${read(start, half)}\n… ${omitted} bytes of output left out …\n${read(end - half, half)}`, end };
}

const DEBUGGER_LINES =
  /(Debugger (listening|ending) on ws:\/\/127\.0\.0\.1:\d+\/[\w-]+|Debugger attached\.|Waiting for the debugger to disconnect\.{3}|For help, see: https:\/\/nodejs\.org\S*)\r?\n/g;

/** Removes what Node prints when the host inspects a blocked worker. Anyone who has the address can run code there. */
export function withoutDebuggerLines(text: string): string {
  return text.replace(DEBUGGER_LINES, '');
}
