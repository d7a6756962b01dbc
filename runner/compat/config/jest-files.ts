// Has Jest's haste map and search list a project's files. This runs in the tool process.

import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { walk } from '../../../src/platform/walk.js';
import { escapeRegExp } from '../../../src/values/show.js';
import type { Observer } from '../../tool/observer.js';
import type { HasteNames } from './jest-resolver.js';
import { jestLibrary, jestMajor, type ProjectConfig } from './open-jest.js';
import type { Raw } from './reading.js';

interface ModuleMap {
  getRawModuleMap(): { map: Map<string, unknown>; mocks: Map<string, string> };
  getModule(name: string, platform: string | undefined, supportsNative: boolean): string | null;
  getPackage(name: string, platform: string | undefined, supportsNative: boolean): string | null;
}

interface Context {
  readonly moduleMap: ModuleMap;
}

type Runtime = { default: { createContext(config: ProjectConfig, options: object): Promise<Context> } };
type Core = {
  SearchSource: new (context: Context) => { getTestPaths(...configs: Raw[]): Promise<{ tests: { path: string }[] }> };
};

export interface JestFiles {
  readonly tests: string[];
  /** The files in `__mocks__` folders, by their name within those. */
  readonly manualMocks: Record<string, string>;
  readonly haste: HasteNames;
}

/** Jest's crawl reads every file, but only their names and the packages' manifests have a say in the answer. */
function noteRoots(config: ProjectConfig, observer: Observer): void {
  const pattern = `\\.(${config.moduleFileExtensions.map(escapeRegExp).join('|')})$`;
  const ignored = config.modulePathIgnorePatterns.map((source) => new RegExp(source));
  const folders = [...config.roots];
  for (const root of config.roots)
    observer.ignoring(() =>
      walk(root, {
        accepts: ({ kind, name, path, isLink }) =>
          kind === 'folder' &&
          !(isLink || /^(node_modules|\.git)$/.test(name) || ignored.some((one) => one.test(path))) &&
          path !== config.cacheDirectory &&
          folders.push(path) > 0,
      }),
    );
  for (const folder of folders) {
    observer.note('list', `${folder}\0${pattern}`);
    const manifest = join(folder, 'package.json');
    if (observer.ignoring(() => isFile(manifest))) observer.note('file', manifest);
  }
  // These take the names of modules from their contents, or crawl further.
  if (['hasteImplModulePath', 'hasteMapModulePath', 'enableSymlinks'].some((key) => config.haste[key]))
    observer.noteUnknown();
}

function namesOf(moduleMap: ModuleMap, { haste }: ProjectConfig): HasteNames {
  const find = (method: 'getModule' | 'getPackage'): Record<string, string> =>
    Object.fromEntries(
      [...moduleMap.getRawModuleMap().map.keys()].flatMap((name) => {
        const path = moduleMap[method](name, haste.defaultPlatform, haste.platforms?.includes('native') ?? false);
        return path ? [[name, path]] : [];
      }),
    );
  return { modules: find('getModule'), packages: find('getPackage') };
}

export async function findFiles(globalConfig: Raw, config: ProjectConfig, observer: Observer): Promise<JestFiles> {
  noteRoots(config, observer);
  // Neither `find` nor Watchman may crawl, because an answer that another process had a part in is never kept.
  const context = await observer.ignoring(() => {
    mkdirSync(config.cacheDirectory, { recursive: true });
    return jestLibrary<Runtime>('jest-runtime').default.createContext(
      { ...config, haste: { ...config.haste, forceNodeFilesystemAPI: true } },
      { console, maxWorkers: 1, watchman: false },
    );
  });
  const search = new (jestLibrary<Core>('@jest/core').SearchSource)(context);
  const all = { ...globalConfig, onlyChanged: false };
  const { tests } = await search.getTestPaths(all, ...(jestMajor() >= 30 ? [config] : []));
  const { mocks } = context.moduleMap.getRawModuleMap();
  return {
    tests: tests.map(({ path }) => path),
    manualMocks: Object.fromEntries(Array.from(mocks, ([name, path]) => [name, resolve(config.rootDir, path)])),
    haste: namesOf(context.moduleMap, config),
  };
}
