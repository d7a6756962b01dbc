// Lazy loading and lazy values.
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { withRealBuiltIns } from './real-built-ins.js';
import { unobserved } from './recording.js';

/** Defers a dependency until first use, so that a passing run never pays for it. */
export function lazyModule<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => {
    // A native package reads system files to choose its binary, which would tie the record to one machine.
    loaded ??= unobserved(() => withRealBuiltIns(() => createRequire(import.meta.url)(name) as T));
    return loaded;
  };
}

/** Finds an optional peer in the project, or else beside decotest. Undefined if it is not installed. */
export function resolvePeer(name: string, root: string): string | undefined {
  for (const from of [join(root, 'package.json'), import.meta.url]) {
    try {
      return createRequire(from).resolve(name);
    } catch {
      // Try the next place.
    }
  }
  return undefined;
}

/** Computes a value on first use, and caches it. */
export function once<T>(compute: () => T): () => T {
  let done = false;
  let value: T;
  return () => {
    if (!done) value = compute();
    done = true;
    return value;
  };
}

/** runner/compat is built into a file of its own, which a run without `compat` never reads. */
export const compatPart: () => unknown = once(() =>
  withRealBuiltIns(lazyModule<{ startCompat(): unknown }>('./core.cjs')().startCompat),
);
