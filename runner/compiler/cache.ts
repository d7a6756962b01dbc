import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../src/platform/files.js';
import type { Compiled } from './compiled.js';
import { digestOf } from './compiled.js';

const DIGEST_LENGTH = 40;
const SEPARATOR = 0;

/**
 * One file for each source file: a digest, then the outline, the code and the trail, with a NUL between them. The digest
 * covers the inputs (source text, options, versions) and the rest of the entry, so an entry that is stale, cut short or
 * damaged is a miss. Sizes and times of files play no part.
 */
export class CompileCache {
  constructor(readonly folder: string) {}

  read(name: string, inputs: string): Compiled | undefined {
    const body = this.readChecked(name, inputs);
    if (!body) return undefined;
    const [first, last] = [body.indexOf(SEPARATOR), body.lastIndexOf(SEPARATOR)];
    const { outline, reads } = JSON.parse(body.toString('utf8', 0, first));
    return {
      outline,
      reads,
      code: body.toString('utf8', first + 1, last),
      trail: () => JSON.parse(body.toString('utf8', last + 1)),
    };
  }

  write(name: string, inputs: string, { outline, reads, code, trail }: Compiled): void {
    this.writeChecked(
      name,
      inputs,
      Buffer.from(`${JSON.stringify({ outline, reads })}\0${code}\0${JSON.stringify(trail())}`),
    );
  }

  /** Undefined unless these very bytes were written for these inputs. */
  readChecked(name: string, inputs: string): Buffer | undefined {
    try {
      const entry = readFileSync(`${this.folder}/${name}`);
      const body = entry.subarray(DIGEST_LENGTH);
      return entry.toString('latin1', 0, DIGEST_LENGTH) === digestOf(inputs, body) ? body : undefined;
    } catch {
      return undefined;
    }
  }

  writeChecked(name: string, inputs: string, body: Buffer): void {
    try {
      writeAtomically(join(this.folder, name), Buffer.concat([Buffer.from(digestOf(inputs, body)), body]));
    } catch {
      // It only costs time.
    }
  }
}
