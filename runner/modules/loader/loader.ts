import { Compiler } from '../compiler/compiler.js';
import { SpecifierResolver } from '../resolver/resolve.js';
import { Projects } from '../resolver/tsconfig.js';
import type { LoaderSettings } from './settings.js';

/** Finds and compiles files. The host has one too, which evaluates nothing. */
export class Loader {
  readonly resolver: SpecifierResolver;
  readonly compiler: Compiler;

  constructor(readonly settings: LoaderSettings) {
    this.resolver = new SpecifierResolver(
      new Projects(settings.dialect?.compilations),
      settings.root,
      settings.aliases,
    );
    this.compiler = new Compiler(settings, this.resolver);
  }
}
