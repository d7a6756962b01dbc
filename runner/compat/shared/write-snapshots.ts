import { readIfPresent, writeAtomically } from '../../../src/platform/files.js';

/** Writes atomically and keeps a source file's CRLF. Vitest and Jest always write inline snapshots with LF. */
export function writeSnapshots(path: string, content: string): void {
  const before = /\.[cm]?[jt]sx?$/.test(path) ? readIfPresent(path) : undefined;
  const hasOnlyCrLf = before?.includes('\r\n') && !/(?<!\r)\n/.test(before);
  writeAtomically(path, hasOnlyCrLf ? content.replace(/\r?\n/g, '\r\n') : content);
}
