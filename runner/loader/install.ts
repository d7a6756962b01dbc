import Module from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ownFolder } from '../../src/platform/installation.js';
import { lazyModule } from '../../src/platform/lazy.js';
import { installPositionMap, mapPosition } from '../../src/source/position-map.js';
import { provideBindingRegistry } from './bindings.js';
import { type ImportHooks, importHooks } from './import-hooks.js';
import { Loader } from './loader.js';
import { hookNode20Loader } from './node20-hooks.js';
import { hookRequire } from './require-hooks.js';
import type { LoaderSettings } from './settings.js';
import { provideHelpers } from './shared-helpers.js';
import { mapStacks, SourceMaps } from './source-maps.js';

const threads = lazyModule<typeof import('node:worker_threads')>('node:worker_threads');

/** In the first releases that had `registerHooks`, it breaks import cycles among CommonJS packages, such as NestJS. */
const SOUND_HOOKS_SINCE: Readonly<Record<number, number>> = {
  22: 22_003,
  23: Number.POSITIVE_INFINITY,
  24: 11_001,
  25: 1_000,
};

function hasSoundHooks(): boolean {
  const [major = 0, minor = 0, patch = 0] = process.versions.node.split('.').map(Number);
  return minor * 1000 + patch >= (SOUND_HOOKS_SINCE[major] ?? 0);
}

let installed: { loader: Loader; maps: SourceMaps } | undefined;

/** Lets this thread import and require TypeScript. Later calls give the loader that the first installed. */
export function installLoader(settings: LoaderSettings): { loader: Loader; maps: SourceMaps } {
  if (installed) return installed;
  const loader = new Loader(settings);
  const maps = new SourceMaps(loader);
  installed = { loader, maps };
  provideHelpers();
  provideBindingRegistry();
  hookRequire(loader);

  const hooks = importHooks(loader);
  const { registerHooks } = Module as { registerHooks?: (hooks: ImportHooks) => void };
  if (registerHooks && hasSoundHooks()) registerHooks(hooks);
  else if (!hookNode20Loader(hooks) && threads().isMainThread) {
    // Only from the main thread: the thread that this starts preloads the loader too.
    Module.register(pathToFileURL(join(ownFolder, 'thread-hooks.js')), { data: settings });
  }

  installPositionMap((generated) => maps.original(generated));
  mapStacks(mapPosition);
  return installed;
}
