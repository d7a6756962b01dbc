import { dirname } from 'node:path';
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
  onSlowStep: (() => void) | undefined;
  onSlowStepEnd: (() => void) | undefined;

  constructor(readonly options: LoaderOptions) {
    const { versions, root, cacheFolder } = options;
    const tsconfigs = new Tsconfigs(
      options.tsconfigOverride,
      cacheFolder ? { folder: cacheFolder, versions } : undefined,
    );
    const storeFolder = cacheFolder ? dirname(cacheFolder) : options.temporaryFolder;
    this.plugins = createPlugins(options.plugins ?? [], root, {
      tsconfigs,
      versions,
      storeFolder,
      runFolder: options.temporaryFolder,
      onSlowStep: () => this.onSlowStep?.(),
      onSlowStepEnd: () => this.onSlowStepEnd?.(),
    });
    this.resolver = new SpecifierResolver(
      tsconfigs,
      root,
      (...args) => this.plugins.first('resolve', ...args),
      (...args) => {
        const file = this.plugins.first('locate', ...args);
        if (file) for (const plugin of this.plugins.with('located')) plugin.located(file);
        return file;
      },
    );
    this.compiler = new Compiler(options, this.resolver, this.plugins);
  }

  /** Lets the plug-ins get ready for these files. Throws a `ToolError` if one of the project's tools fails. */
  prepare(files: readonly string[]): void {
    for (const plugin of this.plugins.with('prepare')) plugin.prepare(files);
  }
}
