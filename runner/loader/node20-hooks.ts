import { createRequire } from 'node:module';
import type { HookContext, ImportHooks } from './import-hooks.js';

type Resolve = (specifier: string, parentURL?: string, attributes?: HookContext['importAttributes']) => unknown;

interface ModuleLoader {
  resolve: Resolve;
  resolveSync: Resolve;
  load(url: string, context: HookContext): unknown;
}

/**
 * Node 20 has no `module.registerHooks`, and `module.register` costs a thread and a round trip for every import.
 * That release line is closed, so its loader will not change: a worker started with this flag hooks it directly.
 */
export const NODE_20_FLAGS: readonly string[] = process.versions.node.startsWith('20.') ? ['--expose-internals'] : [];

/** False where that loader is not to be had, which leaves `module.register`. */
export function hookNode20Loader(hooks: ImportHooks): boolean {
  if (NODE_20_FLAGS.length === 0 || !process.execArgv.includes('--expose-internals')) return false;
  let loader: ModuleLoader;
  try {
    loader = createRequire(import.meta.url)('internal/modules/esm/loader').getOrInitializeCascadedLoader();
  } catch {
    return false;
  }
  const { resolve, resolveSync, load } = loader;
  if ([resolve, resolveSync, load].some((method) => typeof method !== 'function')) return false;

  const hooked =
    (original: Resolve): Resolve =>
    (specifier, parentURL, importAttributes) =>
      hooks.resolve(`${specifier}`, { parentURL, importAttributes }, (specifier, context) =>
        original.call(loader, specifier, context.parentURL, importAttributes),
      );
  loader.resolve = hooked(resolve);
  loader.resolveSync = hooked(resolveSync);
  loader.load = (url, context) => hooks.load(url, context, (url, context) => load.call(loader, url, context));
  return true;
}
