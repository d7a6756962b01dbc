import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically } from '../../../src/platform/files.js';
import { digestOf } from '../inputs/inputs.js';
import { type Compiled, isVerbatim, type SourceMapChain } from './compiled.js';

const DIGEST_LENGTH = 40;
const SEPARATOR = 0;
const MAP_SUFFIX = '.map';

/**
 * Stores one entry per source file: a digest, the module info, a NUL, the code, and V8's bytecode. The digest covers
 * the inputs (source, options, versions) and the rest of the entry, so a stale, truncated or damaged entry is a miss.
 * A plain script's entry has no code, since it runs as it is.
 * Bytecode is added only to an entry that an earlier run made: a cache that starts empty, as in CI, is often never used again.
 * File sizes and times are not used. The source map chain, which a passing run never needs, is in a separate file.
 */
export class CompileCache {
  /** @param run Tells this run's entries from those of earlier ones. */
  constructor(
    readonly folder: string,
    private readonly run: string,
  ) {}

  /** @param remake Recomputes the source map chain if its file is missing. */
  read(name: string, inputs: string, source: string, remake: () => SourceMapChain): Compiled | undefined {
    const body = this.readChecked(name, inputs);
    if (!body) return undefined;
    const first = body.indexOf(SEPARATOR);
    const { info, dependencies, codeBytes, madeBy } = JSON.parse(body.toString('utf8', 0, first));
    const end = first + 1 + codeBytes;
    const sourceMapChain = (): SourceMapChain => this.readData(name + MAP_SUFFIX, inputs) ?? remake();
    const storeBytecode = (data: Uint8Array): void =>
      this.writeChecked(name, inputs, Buffer.concat([body.subarray(0, end), data]));
    const code = isVerbatim(info) ? source : body.toString('utf8', first + 1, end);
    return {
      info,
      dependencies,
      code,
      sourceMapChain,
      bytecode: body.subarray(end),
      ...(madeBy !== this.run && { storeBytecode }),
    };
  }

  write(name: string, inputs: string, compiled: Compiled): void {
    const { info, dependencies, sourceMapChain } = compiled;
    const code = isVerbatim(info) ? '' : compiled.code;
    const body = Buffer.from(
      `${JSON.stringify({ info, dependencies, codeBytes: Buffer.byteLength(code), madeBy: this.run })}\0${code}`,
    );
    if (!isVerbatim(info)) this.writeData(name + MAP_SUFFIX, inputs, sourceMapChain());
    this.writeChecked(name, inputs, body);
  }

  /** Reads something else that was derived from a source file. */
  readData<T>(name: string, inputs: string): T | undefined {
    return JSON.parse(this.readChecked(name, inputs)?.toString() ?? 'null') ?? undefined;
  }

  writeData(name: string, inputs: string, data: unknown): void {
    this.writeChecked(name, inputs, Buffer.from(JSON.stringify(data)));
  }

  /** Returns undefined if the entry is missing, damaged, or was written for other inputs. */
  private readChecked(name: string, inputs: string): Buffer | undefined {
    try {
      const entry = readFileSync(`${this.folder}/${name}`);
      const body = entry.subarray(DIGEST_LENGTH);
      return entry.toString('latin1', 0, DIGEST_LENGTH) === digestOf(inputs, body) ? body : undefined;
    } catch {
      return undefined;
    }
  }

  private writeChecked(name: string, inputs: string, body: Buffer): void {
    const [path, entry] = [join(this.folder, name), Buffer.concat([Buffer.from(digestOf(inputs, body)), body])];
    try {
      // A new entry needs no atomic write, because a partial one fails the digest check.
      writeFileSync(path, entry, { flag: 'wx' });
    } catch {
      try {
        writeAtomically(path, entry);
      } catch {
        // The cache is optional, so a failed write is ignored.
      }
    }
  }
}
