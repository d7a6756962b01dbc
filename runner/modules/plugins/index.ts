import { type Plugin, type PluginContext, Plugins } from '../compiler/plugin.js';
import { type Alias, aliasPlugin } from './aliases.js';
import { assetPlugin } from './assets.js';
import { hoistMocksPlugin, type MockObject } from './hoist-mocks.js';
import { importMetaEnvPlugin } from './import-meta-env.js';
import { type JestTransformOptions, jestTransformPlugin } from './jest-transform.js';
import { jsxInJsPlugin } from './jsx-in-js.js';
import { vitePlugin } from './vite.js';
import type { ViteOptions } from './vite-store.js';

/** A serialisable plug-in. The host, workers and child processes each create it from this, so they compile alike. */
export type PluginSpec =
  | { readonly name: 'aliases'; readonly aliases: readonly Alias[] }
  | { readonly name: 'hoist-mocks'; readonly object: MockObject }
  | { readonly name: 'jest-transform'; readonly options: JestTransformOptions }
  | { readonly name: 'jsx-in-js' }
  | { readonly name: 'vite'; readonly options: ViteOptions };

function createPlugin(spec: PluginSpec, context: PluginContext): Plugin {
  switch (spec.name) {
    case 'aliases':
      return aliasPlugin(spec.aliases);
    case 'hoist-mocks':
      return hoistMocksPlugin(spec.object);
    case 'jest-transform':
      return jestTransformPlugin(spec.options, context);
    case 'jsx-in-js':
      return jsxInJsPlugin;
    case 'vite':
      return vitePlugin(spec.options, context);
  }
}

export function createPlugins(specs: readonly PluginSpec[], folder: string, context: PluginContext): Plugins {
  // An asset that a plug-in compiles is a module like any other.
  const load: Plugin['load'] = (file, query) =>
    plugins.first('formatOf', file) ? undefined : assetPlugin.load?.(file, query);
  const plugins: Plugins = new Plugins(
    specs.map((spec) => createPlugin(spec, context)),
    [{ ...assetPlugin, load }, importMetaEnvPlugin(folder)],
  );
  return plugins;
}
