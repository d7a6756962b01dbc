import { Compiler } from '../compiler/compiler.js';
import type { Plugins } from '../compiler/plugin.js';
import { createPlugins } from '../plugins/index.js';
import { SpecifierResolver } from '../resolver/resolve.js';
import { Tsconfigs } from '../resolver/tsconfig.js';
import type { LoaderOptions } from './options.js';

/** Finds and compiles files. The host has one too, which evaluates nothing. */
export class Loader {
  readonly plugins: Plugins;
  readonly resolver: SpecifierResolver;
  readonly compiler: Compiler;

  constructor(readonly options: LoaderOptions) {
    this.plugins = createPlugins(options.plugins);
    this.resolver = new SpecifierResolver(new Tsconfigs(options.tsconfigOverride), options.root, (...args) =>
      this.plugins.first('resolve', ...args),
    );
    this.compiler = new Compiler(options, this.resolver, this.plugins);
  }
}
