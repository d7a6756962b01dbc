import { readIfPresent, writeAtomically } from '../../../src/platform/files.js';

/** The libraries write an inline snapshot with LF, whatever the lines around it end in. */
export function writeSnapshots(path: string, content: string): void {
  const before = /\.[cm]?[jt]sx?$/.test(path) ? readIfPresent(path) : undefined;
  const hasOnlyCrLf = before?.includes('\r\n') && !/(?<!\r)\n/.test(before);
  writeAtomically(path, hasOnlyCrLf ? content.replace(/\r?\n/g, '\r\n') : content);
}
