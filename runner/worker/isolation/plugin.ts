import { isBuiltin } from 'node:module';
import { basename } from 'node:path';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import { isObject } from '../../../src/values/kinds.js';
import type { Plugin } from '../../modules/compiler/plugin.js';
import type { Isolation } from './isolation.js';

/** Tells the isolation what packages change as they load, and which built-in modules the project can patch. */
export function isolationPlugin(isolation: Isolation, resetsPackages: boolean): Plugin {
  return {
    name: 'isolation',
    packageLoading: (file, isFresh) => (isFresh && resetsPackages ? isolation.loadingFresh?.(file) : isolation.share()),
    packageLoaded(id, exports) {
      // A native addon stays one instance, but the package around it sets it up again.
      if (resetsPackages && id.endsWith('.node') && isObject(exports)) isolation.watch(exports, basename(id));

      // Node loads an ES package without `require`, and its source is not searched for lazy globals.
      if (isDependency(id) && !isOwnFile(id)) isolation.includeGlobal();
      if (!isBuiltin(id) || !isObject(exports)) return;
      isolation.watch(exports, id.replace('node:', ''));
      if (id === 'node:fs') isolation.watch(Reflect.get(exports, 'promises'), 'fs.promises');
    },
  };
}
