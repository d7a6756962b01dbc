import { type Plugin, Plugins } from '../compiler/plugin.js';
import { type Alias, aliasPlugin } from './aliases.js';
import { assetPlugin } from './assets.js';
import { hoistMocksPlugin, type MockObject } from './hoist-mocks.js';
import { jsxInJsPlugin } from './jsx-in-js.js';

/** A serialisable plug-in. The host, workers and child processes each create it from this, so they compile alike. */
export type PluginSpec =
  | { readonly name: 'aliases'; readonly aliases: readonly Alias[] }
  | { readonly name: 'hoist-mocks'; readonly object: MockObject }
  | { readonly name: 'jsx-in-js' };

function createPlugin(spec: PluginSpec): Plugin {
  switch (spec.name) {
    case 'aliases':
      return aliasPlugin(spec.aliases);
    case 'hoist-mocks':
      return hoistMocksPlugin(spec.object);
    case 'jsx-in-js':
      return jsxInJsPlugin;
  }
}

export function createPlugins(specs: readonly PluginSpec[] = []): Plugins {
  return new Plugins(specs.map(createPlugin), [assetPlugin]);
}
