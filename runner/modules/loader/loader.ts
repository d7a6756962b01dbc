import { Compiler } from '../compiler/compiler.js';
import { SpecifierResolver } from '../resolver/resolve.js';
import { Tsconfigs } from '../resolver/tsconfig.js';
import type { LoaderOptions } from './options.js';

/** Finds and compiles files. The host has one too, which evaluates nothing. */
export class Loader {
  readonly resolver: SpecifierResolver;
  readonly compiler: Compiler;

  constructor(readonly options: LoaderOptions) {
    this.resolver = new SpecifierResolver(
      new Tsconfigs(options.dialect?.tsconfigOverrides),
      options.root,
      options.aliases,
    );
    this.compiler = new Compiler(options, this.resolver);
  }
}
