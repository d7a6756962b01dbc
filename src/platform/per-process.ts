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
