import { dirname } from 'node:path';
import { Loader } from '../modules/loader/loader.js';
import { type LoaderOptions, loaderOptions } from '../modules/loader/options.js';
import { aliasPlugin, prefixAliases } from '../modules/plugins/aliases.js';
import { wantedCoverage } from './coverage.js';
import type { Project } from './project.js';

/** Coverage needs every file to run, and a debugger should show the code without probes. */
export function isRecorded({ incremental, coverage, inspectBrk }: Project): boolean {
  return Boolean(incremental) && !wantedCoverage(coverage) && !inspectBrk;
}

export function loaderOptionsOf(options: Project): LoaderOptions {
  const { root, folder, cache, inspectBrk, coverage, alias = {}, modules } = options;
  return {
    ...loaderOptions(root, cache),
    root: folder,
    ...modules,
    plugins: [{ name: 'aliases', aliases: prefixAliases(alias, root) }, ...(modules?.plugins ?? [])],
    isDebugged: inspectBrk,
    probes: isRecorded(options) || undefined,
    coverage: wantedCoverage(coverage) !== undefined,
  };
}

/** Returns a loader that resolves and compiles as the workers' do. The host evaluates nothing with it. */
export function hostLoader(options: Project, given: LoaderOptions = loaderOptionsOf(options)): Loader {
  const loader = new Loader(given);
  loader.plugins.add(aliasPlugin(options.hostAliases ?? []));
  return loader;
}

export function toolCacheOf({ root, cache }: Project): { folder?: string; versions: string } {
  const { cacheFolder, versions } = loaderOptions(root, cache);
  return { folder: cacheFolder && dirname(cacheFolder), versions };
}
