// A process may load two copies of decotest, as when a helper package brings its own. They must act as one.

const KEY = Symbol.for('decotest.perProcess');
const holder = globalThis as { [KEY]?: Map<string, unknown> };
if (!holder[KEY]) Object.defineProperty(holder, KEY, { value: new Map() });

/** Returns a singleton that all copies of decotest in the process share. Never keep a run's state here. */
export function perProcess<T>(name: string, create: () => T): T {
  const values = holder[KEY] as Map<string, unknown>;
  if (!values.has(name)) values.set(name, create());
  return values.get(name) as T;
}

const FIRST_RELEASES_KEY = Symbol.for('decotest.shared');
const MIXED =
  'decotest 0.1.0 and a later decotest are in one run, and the one would not see the failures of the other; install one version, and run it with `npx decotest`';

/** Makes importing decotest 0.1.0 throw. That version reads its own global key as soon as it is imported. */
export function rejectFirstRelease(): void {
  Object.defineProperty(globalThis, FIRST_RELEASES_KEY, {
    configurable: true,
    get: () => {
      throw new Error(MIXED);
    },
  });
}

// Throw if this copy has been imported into a decotest 0.1.0 worker.
if (process.env.DECOTEST_WORKER_ID && Object.getOwnPropertyDescriptor(globalThis, FIRST_RELEASES_KEY)?.value)
  throw new Error(MIXED);
