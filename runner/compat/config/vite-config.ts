// Evaluates Vitest's and Vite's config files, and finds the projects that they list.

import { basename, dirname, join, resolve } from 'node:path';
import { isFile, readIfPresent, statOf } from '../../../src/platform/files.js';
import { once } from '../../../src/platform/lazy.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import { readManifest } from '../../modules/resolver/format.js';
import {
  configError,
  evaluate,
  firstFile,
  objectOf,
  picomatch,
  type Raw,
  resolveThrough,
  searchFor,
} from './reading.js';
import { filesIn, slashed } from './test-files.js';

const EXTENSIONS = ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs'];
const CONFIG_NAMES = ['vitest', 'vite'].flatMap((tool) => EXTENSIONS.map((extension) => `${tool}.config.${extension}`));
const WORKSPACE_NAMES = ['workspace', 'projects'].flatMap((kind) =>
  [...EXTENSIONS, 'json'].map((extension) => `vitest.${kind}.${extension}`),
);
const HELPERS = ['defineConfig', 'defineProject', 'defineWorkspace'];
const OTHER_EXPORTS = 'configDefaults coverageConfigDefaults defaultExclude defaultInclude mergeConfig'.split(' ');
const VITE_ENV = { command: 'serve', mode: 'test', isSsrBuild: false, isPreview: false };

export interface ViteConfig {
  readonly raw: Raw;
  readonly folder: string;
  readonly source: string | undefined;
}

export function vitestVersion(root: string): [major: number, minor: number] {
  const manifest = resolveThrough(join(root, 'package.json'), 'vitest/package.json');
  if (!manifest)
    throw configError(
      '--compat vitest takes `expect` and `vi` from Vitest; install it with `npm install --save-dev vitest`',
    );
  const [major = 0, minor = 0] = String(readManifest(manifest).version).split('.').map(Number);
  return [major, minor];
}

/** Stubs `vitest/config`, which loads all of Vite. Most configs only need `defineConfig`, an identity function. */
export function stubVitestConfig(modules: ModuleRunner, root: string): void {
  const target = modules.targets.resolve('vitest/config', join(root, 'package.json'));
  const real = once(() => (modules.importActual(target, true) as { exports: Raw }).exports);
  const standIn: Raw = Object.fromEntries(HELPERS.map((name) => [name, (config: unknown) => config]));
  for (const name of OTHER_EXPORTS) Object.defineProperty(standIn, name, { get: () => real()[name], enumerable: true });
  modules.registry.replacements.set(target.id, () => standIn);
}

/** As Vite merges: arrays are joined, and objects merged at every depth. */
export function merged(base: Raw, own: Raw): Raw {
  const result = { ...base };
  for (const [key, value] of Object.entries(own)) {
    const old = result[key];
    if (value === undefined || value === null) continue;
    if (old !== undefined && key === 'alias') result[key] = [value, old].flat();
    else if (old !== undefined && (Array.isArray(old) || Array.isArray(value))) result[key] = [old, value].flat();
    else result[key] = isPlainObject(old) && isPlainObject(value) ? merged(old, value) : value;
  }
  return result;
}

/** @param path A config file, or a folder that may have one. */
export async function loadConfig(modules: ModuleRunner, path: string): Promise<ViteConfig> {
  const source = isFile(path) ? path : firstFile(path, CONFIG_NAMES);
  const raw = source ? await evaluate(modules, source, VITE_ENV) : {};
  if (!isPlainObject(raw)) throw configError(`${basename(source ?? path)} must export a config object as its default`);
  return { raw, source, folder: source ? dirname(source) : path };
}

/** Returns the config files and folders that an entry of `projects` matches. */
function pathsOf(entry: string, root: string): string[] {
  if (statOf(resolve(root, entry))) return [resolve(root, entry)];
  const { folder, glob } = searchFor(entry, root);
  if (!glob) throw configError(`the project ${entry} does not exist; check the path`);
  const matches = picomatch()(glob.replace(/\/$/, ''));
  const depth = glob.includes('**') ? Number.POSITIVE_INFINITY : glob.split('/').length;
  const inside = (path: string): string => slashed(path.slice(folder.length + 1));
  const files = filesIn(folder, (path) => inside(path).split('/').length > depth);
  const isConfig = (path: string): boolean => /^vite(st)?\..*[jt]s$/.test(basename(path));
  return [...new Set([...files.filter(isConfig), ...files.map(dirname)])].filter(
    (path) => path !== folder && matches(inside(path)),
  );
}

/** Lists the projects without loading them, so that a broken one does not keep the others from running. */
export async function projectsOf(
  modules: ModuleRunner,
  top: ViteConfig,
  major: number,
): Promise<{ folder: string; load(): Promise<ViteConfig> }[]> {
  const { folder, source } = top;
  const { projects, workspace, ...shared } = objectOf(top.raw.test);
  const file =
    typeof workspace === 'string' ? resolve(folder, workspace) : major < 4 && firstFile(folder, WORKSPACE_NAMES);
  const entries = projects ?? (file ? await evaluate(modules, file) : workspace);
  if (!Array.isArray(entries)) return [{ folder, load: async () => top }];
  const unwanted = entries.flatMap((entry) =>
    typeof entry === 'string' && entry[0] === '!' ? pathsOf(entry.slice(1), folder) : [],
  );
  const inline = async (entry: unknown): Promise<ViteConfig> => {
    const own = objectOf(await (typeof entry === 'function' ? entry(VITE_ENV) : entry));
    const parent = own.extends ?? major >= 5;
    const base =
      typeof parent === 'string'
        ? (await loadConfig(modules, resolve(folder, parent))).raw
        : parent
          ? { ...top.raw, test: { ...shared, globalSetup: undefined } }
          : {};
    return { raw: merged(base, own), folder, source: file || source };
  };
  return entries.flatMap((entry) => {
    if (typeof entry !== 'string') return { folder, load: () => inline(entry) };
    const paths = entry[0] === '!' ? [] : pathsOf(entry, folder).filter((path) => !unwanted.includes(path));
    return paths.map((path) => ({
      folder: isFile(path) ? dirname(path) : path,
      load: () => loadConfig(modules, path),
    }));
  });
}

/** The variables of Vite's `.env` files that tests get. */
export function dotEnv(folder: string, prefixes: readonly string[]): Record<string, string> {
  const { parseEnv } = process.getBuiltinModule('node:util');
  const texts = ['.env', '.env.local', '.env.test', '.env.test.local'].map((name) => readIfPresent(join(folder, name)));
  const all: Record<string, string> = Object.assign({}, ...texts.map((text) => (text ? parseEnv(text) : {})));
  const expand = (value: string): string =>
    value
      .replace(/(?<!\\)\$\{?(\w+)\}?/g, (_all, name: string) => process.env[name] ?? all[name] ?? '')
      .replaceAll('\\$', '$');
  return Object.fromEntries(
    Object.entries(all)
      .filter(([name]) => prefixes.some((prefix) => name.startsWith(prefix)) && !(name in process.env))
      .map(([name, value]) => [name, expand(value)]),
  );
}
