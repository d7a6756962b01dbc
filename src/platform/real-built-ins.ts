// Tests mock `fs`, `path` and other built-in modules, which Node's own code and decotest's dependencies call too.
// So the mocks are set aside while decotest reads a file or loads a module.

type Holder = Record<string, unknown>;

interface Originals {
  readonly holder: Holder;
  readonly keys: readonly string[];
  readonly values: unknown[];
}

/** A property as the test has left it. The descriptor is undefined if the test has deleted it. */
type Mock = [holder: Holder, key: string, descriptor: PropertyDescriptor | undefined, original: unknown];

/** The property of a wrapper that only watches, which holds the function that it wraps. Such a wrapper is no mock. */
export const WRAPPED: unique symbol = Symbol.for('decotest.wrapped');

const { getBuiltinModule } = process;
const { defineProperty, deleteProperty, getOwnPropertyDescriptor } = Reflect;

function originalsOf(holder: object, keys: readonly string[]): Originals {
  return { holder: holder as Holder, keys, values: keys.map((key) => (holder as Holder)[key]) };
}

/** Node's native `fs` functions, which mock-fs replaces. This is private API, so it may be missing. */
function fsBinding(): object {
  const before = getOwnPropertyDescriptor(process, 'noDeprecation');
  defineProperty(process, 'noDeprecation', { value: true, configurable: true });
  try {
    return Reflect.get(process, 'binding')('fs');
  } catch {
    return {};
  } finally {
    if (before) defineProperty(process, 'noDeprecation', before);
    else deleteProperty(process, 'noDeprecation');
  }
}

export const nativeFs: object = fsBinding();
const binding = originalsOf(nativeFs, Object.keys(nativeFs));
const { open } = binding.holder;

/** What Node's `fs`, `path`, `url` and `require` call through the public objects. */
const FILES = [
  originalsOf(process, ['cwd']),
  originalsOf(
    getBuiltinModule('node:path'),
    'resolve normalize join relative dirname basename extname isAbsolute toNamespacedPath sep'.split(' '),
  ),
  originalsOf(
    getBuiltinModule('node:fs'),
    'open close read write stat lstat fstat exists readFile writeFile readdir readlink realpath mkdir'
      .split(' ')
      .map((name) => `${name}Sync`),
  ),
];
const everything = [...FILES];
const LATER = new Set(['os', 'url', 'child_process']);

/** The mocks that are set aside now. */
let setAside: Mock[] = [];

/** Saves properties as they are now, for `withRealBuiltIns`. */
export function saveOriginals(holder: object, keys: readonly string[]): void {
  everything.push(originalsOf(holder, keys));
}

/** Saves a module that is not loaded at start-up, before the code that asks for it can mock it. */
export function noteBuiltIn(id: string): void {
  if (!LATER.delete(id.startsWith('node:') ? id.slice('node:'.length) : id)) return;
  const exports = getBuiltinModule(id) as object;
  saveOriginals(exports, Object.keys(exports));
}

function addMocks({ holder, keys, values }: Originals, mocks: Mock[]): void {
  for (let index = 0; index < keys.length; index++) {
    const key = keys[index] as string;
    const value = holder[key];
    if (value === values[index]) continue;
    if (
      typeof value === 'function' &&
      getOwnPropertyDescriptor(value, WRAPPED)?.value === values[index] &&
      values[index]
    )
      values[index] = value;
    else mocks.push([holder, key, getOwnPropertyDescriptor(holder, key), values[index]]);
  }
}

function removeMocks(mocks: readonly Mock[]): void {
  for (const [holder, key, , value] of mocks)
    defineProperty(holder, key, { value, writable: true, configurable: true });
}

function reinstateMocks(mocks: readonly Mock[]): void {
  for (const [holder, key, descriptor] of mocks)
    if (descriptor) defineProperty(holder, key, descriptor);
    else deleteProperty(holder, key);
}

function withOriginals<T>(groups: readonly Originals[], action: () => T): T {
  const mocks: Mock[] = [];
  for (const group of groups) addMocks(group, mocks);
  if (binding.holder.open !== open) addMocks(binding, mocks);
  if (mocks.length === 0) return action();
  const outer = setAside;
  setAside = [...outer, ...mocks];
  removeMocks(mocks);
  try {
    return action();
  } finally {
    reinstateMocks(mocks);
    setAside = outer;
  }
}

let ownWorkDepth = 0;

/** Runs decotest's own synchronous work with the real `fs`, `path`, `os`, `url`, `child_process` and `process.cwd`. */
export function withRealBuiltIns<T>(action: () => T): T {
  ownWorkDepth++;
  try {
    return withOriginals(everything, action);
  } finally {
    ownWorkDepth--;
  }
}

/** Whether the caller is inside `withRealBuiltIns`, as when a compiler starts its process. */
export function isOwnWork(): boolean {
  return ownWorkDepth > 0;
}

/** A cheaper `withRealBuiltIns`, for Node's own code that works with files and paths. */
export function withRealFiles<T>(action: () => T): T {
  return withOriginals(FILES, action);
}

/** The cheapest form, for reading and writing an open file. */
export function withRealDescriptors<T>(action: () => T): T {
  return binding.holder.open === open ? action() : withOriginals([], action);
}

/** Brings the mocks back for code of the user's that runs inside one of the functions above, such as a module's body. */
export function withMocks<T>(action: () => T): T {
  const mocks = setAside;
  if (mocks.length === 0) return action();
  setAside = [];
  reinstateMocks(mocks);
  try {
    return action();
  } finally {
    // The code may have changed the mocks.
    for (const mock of mocks) mock[2] = getOwnPropertyDescriptor(mock[0], mock[1]);
    removeMocks(mocks);
    setAside = mocks;
  }
}
