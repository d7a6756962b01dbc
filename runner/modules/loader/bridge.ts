// Lets a package's own `import()` reach the project's modules, as an ORM's does for entities. It takes Node's module
// hooks, which slow every import and on older versions cost a thread, so they are registered only on demand.

import Module from 'node:module';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ownFolder } from '../../../src/platform/installation.js';
import { once } from '../../../src/platform/lazy.js';
import { isDependency } from '../../../src/source/location.js';
import { isHandled } from '../resolver/format.js';
import { isPath } from '../resolver/resolve.js';
import { exportedNames } from './exported-names.js';
import { Loader } from './loader.js';
import type { LoaderOptions } from './options.js';

const IMPORT = 'decotest.import';
const MARK = '?decotest=';

interface HookContext {
  parentURL?: string;
  conditions?: Iterable<string>;
}

export type Hook = (
  subject: string,
  context: HookContext,
  next: (subject: string, context: HookContext) => unknown,
) => unknown;

export interface BridgeData {
  readonly options: LoaderOptions;
  readonly generation: Int32Array;
}

/** In older versions, in-thread hooks break cycles among CommonJS packages, or conflict with other tools' hooks. */
function hasReliableSyncHooks(): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  return major >= 26 || (major === 24 && minor >= 24);
}

export function openBridge(
  options: LoaderOptions,
  generation: Int32Array,
  importFile: (file: string) => unknown,
): void {
  Object.defineProperty(globalThis, Symbol.for(IMPORT), { value: importFile, configurable: true });
  const data: BridgeData = { options, generation };
  const { registerHooks } = Module as { registerHooks?: (hooks: object) => void };
  if (registerHooks && hasReliableSyncHooks()) registerHooks(bridgeHooks(data));
  else Module.register(pathToFileURL(join(ownFolder, 'thread-hooks.js')), { data });
}

/** Whether the URL is that of a facade: a generated ES module that re-exports a project file. */
export function isFacade(url: string): boolean {
  return url.includes(MARK);
}

/** The hooks work with both a synchronous and an asynchronous `next`. */
export function bridgeHooks({ options, generation }: BridgeData): { resolve: Hook; load: Hook } {
  const loader = once(() => new Loader(options));
  return {
    resolve(specifier, context, next) {
      const { parentURL = '', conditions = [] } = context;
      if ([...conditions].includes('require') || !parentURL.startsWith('file:')) return next(specifier, context);
      const url =
        specifier.startsWith('file:') || isPath(specifier)
          ? new URL(isAbsolute(specifier) ? pathToFileURL(specifier) : specifier, parentURL)
          : undefined;
      const path = url && fileURLToPath(url);
      const file =
        path && !isDependency(path) ? loader().resolver.find(path, join(options.root, 'package.json')) : undefined;
      if (!file || !isHandled(file)) return next(specifier, context);
      return {
        url: `${pathToFileURL(file).href}${MARK}${Atomics.load(generation, 0)}${url?.search.replace('?', '&')}`,
        shortCircuit: true,
      };
    },
    load(url, context, next) {
      if (!isFacade(url)) return next(url, context);
      return { format: 'module', source: facadeOf(fileURLToPath(url), loader()), shortCircuit: true };
    },
  };
}

/** Returns the source of an ES module that re-exports the instance that decotest has evaluated. */
function facadeOf(file: string, loader: Loader): string {
  const names = [...exportedNames(file, loader)].map((name) => JSON.stringify(name));
  return [
    `const { exports: all } = await globalThis[Symbol.for("${IMPORT}")](${JSON.stringify(file)});`,
    ...names.map((name, index) => `const _${index} = all[${name}]; export { _${index} as ${name} };`),
    `//# ${'sourceURL'}=decotest:bridge`,
  ].join('\n');
}
