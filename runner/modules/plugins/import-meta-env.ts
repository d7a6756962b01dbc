// `import.meta.env` and `define`, as Vitest provides them.

import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { readIfPresent } from '../../../src/platform/files.js';
import { lazyModule, once } from '../../../src/platform/lazy.js';
import type { Plugin } from '../compiler/plugin.js';

const dotenv = lazyModule<typeof import('dotenv')>('dotenv');
const dotenvExpand = lazyModule<typeof import('dotenv-expand')>('dotenv-expand');

const ENV_FILES = ['.env', '.env.local', '.env.test', '.env.test.local'];

/** The variables that Vite takes from a folder's `.env` files. */
function variablesIn(folder: string): Record<string, string> {
  const texts = ENV_FILES.flatMap((name) => readIfPresent(join(folder, name)) ?? []);
  if (texts.length === 0) return {};
  const parsed = Object.assign({}, ...texts.map((text) => dotenv().parse(text)));
  // Only the variables that the files name can have a say, and reading no others keeps those from becoming inputs.
  const named = texts.flatMap((text) => text.match(/\w+/g) ?? []).filter((name) => name in process.env);
  const processEnv = Object.fromEntries(named.map((name) => [name, process.env[name] as string]));
  dotenvExpand().expand({ parsed, processEnv });
  return Object.fromEntries(Object.entries<string>(parsed).filter(([name]) => name.startsWith('VITE_')));
}

/** Returns a view of `process.env` in which DEV, PROD and SSR are booleans. `defaults` fill in what it lacks. */
export function viteEnv(defaults: () => Record<string, string> = () => ({})): Record<string, unknown> {
  const isSwitch = (key: PropertyKey): boolean => key === 'DEV' || key === 'PROD' || key === 'SSR';
  const read = (key: PropertyKey): unknown => {
    const value = Reflect.get(process.env, key) ?? Reflect.get(defaults(), key);
    return isSwitch(key) ? Boolean(value) : value;
  };
  const has = (key: PropertyKey): boolean => key in process.env || key in defaults();
  return new Proxy(
    {},
    {
      get: (_none, key) => read(key),
      set: (_none, key, value) => Reflect.set(process.env, key, isSwitch(key) ? (value ? '1' : '') : value),
      has: (_none, key) => has(key),
      deleteProperty: (_none, key) => Reflect.deleteProperty(process.env, key),
      ownKeys: () => Object.keys({ ...defaults(), ...process.env }),
      getOwnPropertyDescriptor: (_none, key) =>
        has(key) ? { value: read(key), writable: true, enumerable: true, configurable: true } : undefined,
    },
  );
}

/** Nothing is read until a module asks, and `process.env` stays as it is. */
export function importMetaEnvPlugin(folder: string): Plugin {
  const defaults = once(() => {
    const flag = (isOn: boolean): string => (isOn ? '1' : '');
    const isProduction = process.env.NODE_ENV === 'production';
    const modes = { DEV: flag(!isProduction), PROD: flag(isProduction), SSR: flag(!('document' in globalThis)) };
    return { BASE_URL: '/', MODE: 'test', ...modes, ...variablesIn(folder) };
  });
  return { name: 'import-meta-env', importMeta: { env: viteEnv(defaults) } };
}

export function applyDefines(define: Record<string, unknown>, env: object): void {
  for (const [name, given] of Object.entries(define)) {
    if (name === 'import.meta.vitest' || given === name) continue;
    const value = typeof given === 'string' ? runInThisContext(`(${given})`, `define ${name}`) : given;
    const isEnv = /^(import\.meta|process)\.env$/.test(name);
    const path = name.replace(/^import\.meta\.env/, 'process.env').split('.');
    const key = path.pop() as string;
    let holder = globalThis as Record<string, unknown>;
    for (const part of path) {
      holder[part] ??= {};
      holder = holder[part] as Record<string, unknown>;
    }
    if (isEnv) Object.assign(env, value);
    else Reflect.set(holder === process.env ? env : holder, key, value);
  }
}
