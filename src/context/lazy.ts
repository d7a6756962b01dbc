import { createRequire } from 'node:module';

/** Defers a dependency until first use, so that a passing run never pays for it. */
export function lazyModule<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => {
    loaded ??= createRequire(import.meta.url)(name) as T;
    return loaded;
  };
}

/** Computes a value at first use, and only then. */
export function once<T>(compute: () => T): () => T {
  let done = false;
  let value: T;
  return () => {
    if (!done) value = compute();
    done = true;
    return value;
  };
}
