// Finds the copy of fast-check that a test uses. Its ESM and CommonJS builds have separate global settings.

import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { TestError } from '../errors/test-error.js';
import { lazyModule, resolvePeer } from '../platform/lazy.js';
import { callingFile } from '../source/stack.js';
import { safeGet } from '../values/kinds.js';

export type FastCheck = typeof import('fast-check');

/** The builds loaded so far, keyed by their `Arbitrary.prototype`. */
const known = new Map<object, FastCheck>();

/** Returns a loader for the fast-check build that made `arbitrary`. Throws if fast-check is not installed. */
export function fastCheckOf(arbitrary: object): () => Promise<FastCheck> {
  for (const [prototype, library] of known)
    if (Object.prototype.isPrototypeOf.call(prototype, arbitrary)) return async () => library;
  const manifest = resolvePeer('fast-check/package.json', dirname(callingFile()));
  if (!manifest)
    throw TestError.custom('property() needs fast-check; install it with `npm install --save-dev fast-check`');
  return async () => {
    const library = await load(manifest, arbitrary);
    known.set(library.Arbitrary.prototype, library);
    return library;
  };
}

async function load(manifest: string, arbitrary: object): Promise<FastCheck> {
  const require = createRequire(manifest);
  const commonJs = require.resolve('fast-check');
  const required = require.cache[commonJs]?.exports as FastCheck | undefined;
  if (required && arbitrary instanceof required.Arbitrary) return required;
  const entry = ['exports', '.', 'import', 'default'].reduce(safeGet, lazyModule(manifest)());
  return typeof entry === 'string'
    ? import(pathToFileURL(join(dirname(manifest), entry)).href)
    : lazyModule<FastCheck>(commonJs)();
}
