import { readFileSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { limitArguments } from '../arguments/extra.js';
import { TestError } from '../errors/test-error.js';
import { withRealBuiltIns } from '../platform/real-built-ins.js';
import { bytesOf } from '../values/bytes.js';
import { safeGet } from '../values/kinds.js';
import { describeThrown, showBriefly } from '../values/show.js';
import { MAX_ATTACHMENT_BYTES } from './limits.js';
import { servedTest } from './trace.js';

/** @internal */
export const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.txt': 'text/plain',
  '.log': 'text/plain',
  '.csv': 'text/csv',
  '.html': 'text/html',
  '.json': 'application/json',
  '.xml': 'application/xml',
  '.pdf': 'application/pdf',
  '.zip': 'application/zip',
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.svg': 'image/svg+xml',
  '.webm': 'video/webm',
};
/** The first bytes of the formats that screenshots have, in hex. */
const SIGNATURES: Readonly<Record<string, string>> = { '89504e': 'image/png', ffd8ff: 'image/jpeg' };
const CONTENT_TYPE = /^[\w.+-]+\/[\w.+-]+( ?;[ -~]*)?$/;

function requireSize(size: number): void {
  if (size > MAX_ATTACHMENT_BYTES) throw new Error(`it has more than ${MAX_ATTACHMENT_BYTES / 2 ** 20} MiB`);
}

/** Copies the content now, since a teardown may remove the file before the test's verdict is known. */
function contentOf(source: unknown): Buffer {
  const path = safeGet(source, 'path');
  if (typeof path === 'string')
    return withRealBuiltIns(() => {
      const stats = statSync(path);
      if (!stats.isFile()) throw new Error(`${path} is not a file`);
      requireSize(stats.size);
      return readFileSync(path);
    });
  const body = typeof source === 'string' ? source : bytesOf(source);
  if (body === undefined) throw new Error(`got ${showBriefly(source)}; give a string, bytes or { path }`);
  requireSize(Buffer.byteLength(body));
  return Buffer.from(body);
}

/**
 * Keeps a file with the test, if the test does not pass. The content type defaults by the name, the path or the content.
 * @example
 * `@test answers() { attach('response.json', '{}'); }`
 */
export function attach(
  ...args: [name: string, content: string | ArrayBufferLike | Uint8Array | { path: string }, contentType?: string]
): void {
  limitArguments('attach()', args, 3);
  const [name, source, given] = args;
  if (typeof name !== 'string' || name === '')
    throw TestError.custom(`attach() takes a name first, but got ${showBriefly(name)}; write attach('name', content)`);
  if (given !== undefined && !(typeof given === 'string' && CONTENT_TYPE.test(given)))
    throw TestError.custom(`attach() takes a content type such as 'image/png', but got ${showBriefly(given)}`);
  const test = servedTest();
  if (!test)
    throw TestError.custom(
      "attach() keeps a file with a test, but none is running; call it in a test or a 'test' fixture",
    );
  let body: Buffer;
  try {
    body = contentOf(source);
  } catch (thrown) {
    throw TestError.custom(`attach() cannot keep ${showBriefly(name)}: ${describeThrown(thrown)}`);
  }
  const [byName] = [name, String(safeGet(source, 'path'))].flatMap(
    (one) => CONTENT_TYPES[extname(one).toLowerCase()] ?? [],
  );
  const byContent = typeof source === 'string' ? 'text/plain' : SIGNATURES[body.toString('hex', 0, 3)];
  test.addAttachment({ name, body, contentType: given ?? byName ?? byContent ?? 'application/octet-stream' });
}
