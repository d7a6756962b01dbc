// A process may load two copies of decotest, as when a helper package brings its own. They must act as one.

const KEY = Symbol.for('decotest.perProcess');
const holder = globalThis as { [KEY]?: Map<string, unknown> };
if (!holder[KEY]) Object.defineProperty(holder, KEY, { value: new Map() });

/** The one value of this name that all copies share. The state of a run is never kept here. */
export function perProcess<T>(name: string, create: () => T): T {
  const values = holder[KEY] as Map<string, unknown>;
  if (!values.has(name)) values.set(name, create());
  return values.get(name) as T;
}

const FIRST_RELEASES_KEY = Symbol.for('decotest.shared');
const MIXED =
  'decotest 0.1.0 and a later decotest are in one run, and the one would not see the failures of the other; install one version, and run it with `npx decotest`';

/** 0.1.0 kept its state under a key of its own, which it reads as soon as it is imported. */
export function refuseFirstRelease(): void {
  Object.defineProperty(globalThis, FIRST_RELEASES_KEY, {
    configurable: true,
    get: () => {
      throw new Error(MIXED);
    },
  });
}

// This copy has been imported into a worker of 0.1.0.
if (process.env.DECOTEST_WORKER_ID && Object.getOwnPropertyDescriptor(globalThis, FIRST_RELEASES_KEY)?.value)
  throw new Error(MIXED);
