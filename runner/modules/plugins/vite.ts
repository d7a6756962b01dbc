import { isAbsolute } from 'node:path';
import { isOwnFile } from '../../../src/platform/installation.js';
import { isDependency } from '../../../src/source/location.js';
import type { Plugin, PluginContext } from '../compiler/plugin.js';
import { filesAmong } from '../inputs/inputs.js';
import { isStyle } from './assets.js';
import { ModuleStore } from './module-store.js';
import type { ViteOptions } from './vite-store.js';

/** Compiles the project's modules through its own Vite plug-ins. */
export function vitePlugin(options: ViteOptions, context: PluginContext): Plugin {
  const store = new ModuleStore('Vite', options, context);
  const handles = (file: string): boolean =>
    file in store.index.modules ||
    (isAbsolute(file) && !(isDependency(file) || isOwnFile(file) || isStyle(file) || /\.(c[jt]s|node)$/.test(file)));
  return {
    name: 'vite',
    bundlerInterop: true,
    handles,
    prepare: (files) => store.prepare(files.filter(handles)),
    resolveImport(specifier, importer) {
      const { imports = {} } = store.index.modules[importer] ?? {};
      return Object.hasOwn(imports, specifier) ? imports[specifier] : undefined;
    },
    dependenciesOf: (file) => store.dependenciesOf(file),
    commonFiles: () => filesAmong(store.index.inputs),
    cacheKey: (file) => (handles(file) ? store.moduleOf(file).digest : undefined),
    transform(module) {
      const { code, map } = store.outputOf(module.file);
      return { ...module, source: code, map, isJavaScript: true };
    },
  };
}
