import { Loader } from '../modules/loader/loader.js';
import { type LoaderOptions, loaderOptions } from '../modules/loader/options.js';
import { aliasPlugin, prefixAliases } from '../modules/plugins/aliases.js';
import { wantedCoverage } from './coverage.js';
import type { ResolvedOptions } from './options.js';

export function loaderOptionsOf(options: ResolvedOptions): LoaderOptions {
  const { root, cache, inspectBrk, coverage, alias = {}, modules } = options;
  return {
    ...loaderOptions(root, cache),
    ...modules,
    plugins: [{ name: 'aliases', aliases: prefixAliases(alias, root) }, ...(modules?.plugins ?? [])],
    inlineMaps: inspectBrk,
    coverage: wantedCoverage(coverage) !== undefined,
  };
}

/** Returns a loader that resolves and compiles as the workers' do. The host evaluates nothing with it. */
export function hostLoader(options: ResolvedOptions, given: LoaderOptions = loaderOptionsOf(options)): Loader {
  const loader = new Loader(given);
  loader.plugins.add(aliasPlugin(options.hostAliases ?? []));
  return loader;
}
