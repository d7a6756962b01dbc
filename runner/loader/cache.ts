import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../src/platform/files.js';
import type { Format } from './format.js';

export interface Compiled {
  readonly code: string;
  /** What the code is, which for a file with top-level await may not be what was asked for. */
  readonly format: Format;
  /** A source map as JSON, or the empty text if the code is the source. */
  readonly map: () => string;
}

const DIGEST_LENGTH = 40;
const SEPARATOR = 0;

function digest(...parts: (string | Uint8Array)[]): string {
  const hash = createHash('sha1');
  for (const part of parts) hash.update(part);
  return hash.digest('hex');
}

/**
 * One file for each source file and format: a digest, a letter for the format, the code, a NUL and the map.
 * The digest covers the inputs (source text, options, versions) and the rest of the entry, so an entry that is stale,
 * cut short or damaged is a miss. Sizes and times of files play no part.
 */
export class CompileCache {
  constructor(readonly folder: string) {}

  static entryName(file: string, format: Format): string {
    return digest(format, file);
  }

  read(name: string, inputs: string): Compiled | undefined {
    let entry: Buffer;
    try {
      entry = readFileSync(join(this.folder, name));
    } catch {
      return undefined;
    }
    const body = entry.subarray(DIGEST_LENGTH);
    if (entry.toString('latin1', 0, DIGEST_LENGTH) !== digest(inputs, body)) return undefined;
    const split = body.lastIndexOf(SEPARATOR);
    return {
      format: body[0] === 'm'.charCodeAt(0) ? 'module' : 'commonjs',
      code: body.toString('utf8', 1, split),
      map: () => body.toString('utf8', split + 1),
    };
  }

  /** False if the entry could not be written, which only costs time. */
  write(name: string, inputs: string, { format, code, map }: Compiled): boolean {
    const body = `${format[0]}${code}\0${map()}`;
    try {
      writeAtomically(join(this.folder, name), digest(inputs, body) + body);
      return true;
    } catch {
      return false;
    }
  }
}
