import { accessSync, constants, fstatSync, mkdirSync, type Stats, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { statOf, writeAtomically } from '../../../src/platform/files.js';
import { describeThrown } from '../../../src/values/show.js';
import { UsageError } from '../../config/usage-error.js';
import type { ReporterContext } from '../../events/reporter.js';
import { wantsColour } from '../reporters/colour.js';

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

/** The open descriptor that the path refers to, if any. Replacing that file would lose its other output. */
function descriptorOf(file: string, path: string): number | undefined {
  const [, name, number] = /^\/(?:dev\/(stdout|stderr)|(?:dev|proc\/self)\/fd\/(\d+))$/.exec(file) ?? [];
  if (name || number) return number ? Number(number) : name === 'stdout' ? 1 : 2;
  const target = statOf(path);
  return target?.isFile() ? [1, 2].find((descriptor) => isOpenAs(descriptor, target)) : undefined;
}

function isOpenAs(descriptor: number, { ino, dev }: Stats): boolean {
  try {
    const open = fstatSync(descriptor);
    // Some file systems report inode 0 for every file.
    return open.isFile() && ino !== 0 && open.ino === ino && open.dev === dev;
  } catch {
    return false;
  }
}

export function emptyFile(file: string, root: string): void {
  const path = resolve(root, file);
  if (statOf(path)?.isFile() && descriptorOf(file, path) === undefined) fileDestination(file, root).close();
}

/** Checks the path now, so that a wrong one does not waste a run. The file is replaced once the report is complete. */
export function fileDestination(file: string, root: string): Destination {
  const path = resolve(root, file);
  const parts: string[] = [];
  const write = (text: string): void => void parts.push(text);
  const descriptor = descriptorOf(file, path);
  if (descriptor !== undefined) {
    const stream = [undefined, process.stdout, process.stderr][descriptor];
    const close = (): void => void (stream ? stream.write(parts.join('')) : writeFileSync(descriptor, parts.join('')));
    return { write, colour: false, close };
  }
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
  return { write, colour: false, close: () => writeAtomically(path, parts.join('')) };
}
