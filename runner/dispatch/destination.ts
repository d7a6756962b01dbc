import { accessSync, constants, mkdirSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { statOf, writeAtomically } from '../../src/platform/files.js';
import { describeThrown } from '../../src/values/show.js';
import type { ReporterContext } from '../events/reporter.js';
import { wantsColour } from '../reporters/colour.js';
import { UsageError } from '../settings/usage-error.js';

export interface Destination extends Pick<ReporterContext, 'write' | 'colour' | 'terminal'> {
  close(): void;
}

export function stdoutDestination(): Destination {
  const { stdout } = process;
  const isTerminal = stdout.isTTY && process.env.TERM !== 'dumb';
  // Bound now, in case a test in this process replaces it and does not put it back.
  const write = stdout.write.bind(stdout);
  let unwritten = '';
  const flush = (): void => {
    if (unwritten && stdout.writable) write(unwritten);
    unwritten = '';
  };
  return {
    // Events come in batches, and each batch's text is written at once.
    write: (text) => {
      if (!unwritten) void Promise.resolve().then(flush);
      unwritten += text;
    },
    colour: wantsColour(isTerminal),
    terminal: isTerminal ? stdout : undefined,
    close: flush,
  };
}

/** The file is tried now, so that a wrong path does not cost a whole run, and replaced only when the report is whole. */
export function fileDestination(file: string, root: string): Destination {
  const path = resolve(root, file);
  try {
    const existing = statOf(path);
    if (file === '' || existing?.isDirectory()) throw new Error('it is a folder');
    if (!existing) mkdirSync(dirname(path), { recursive: true });
    accessSync(existing && !existing.isFile() ? path : dirname(path), constants.W_OK);
  } catch (thrown) {
    throw new UsageError(
      `cannot write a report to \`${file}\` (${describeThrown(thrown)}); give the path of a file that is writable`,
    );
  }
  const parts: string[] = [];
  return { write: (text) => void parts.push(text), colour: false, close: () => writeAtomically(path, parts.join('')) };
}
