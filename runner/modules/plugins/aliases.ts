import { isBuiltin } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { statOf } from '../../../src/platform/files.js';
import { escapeRegExp } from '../../../src/values/show.js';
import type { Plugin } from '../compiler/plugin.js';
import { findPackage, isPath } from '../resolver/resolve.js';

/** A specifier that matches `pattern` is replaced, as by `String.replace`, with the first target that exists. */
export interface Alias {
  readonly pattern: string;
  readonly targets: readonly string[];
  /** A pattern of the importers that the alias does not apply to. */
  readonly excludeImporters?: string;
  /** The alias applies only if no installed package has that name. */
  readonly isFallback?: boolean;
}

/** Converts the `alias` setting. The longest prefix comes first, so that `@app/db` is not hidden by `@app`. */
export function prefixAliases(prefixes: Readonly<Record<string, string>>, root: string): Alias[] {
  const entries = Object.entries(prefixes).sort(([a], [b]) => b.length - a.length);
  return entries.map(([prefix, target]) => {
    const isLocal =
      /^\.\.?([\\/]|$)/.test(target) || (!isAbsolute(target) && statOf(resolve(root, target)) !== undefined);
    const replacement = (isLocal ? resolve(root, target) : target).replace(/\/\*?$/, '');
    return {
      pattern: `^${escapeRegExp(prefix.replace(/\/\*?$/, ''))}(?=$|/)`,
      targets: [replacement.replaceAll('$', '$$$$')],
    };
  });
}

export function aliasPlugin(given: readonly Alias[]): Plugin {
  const aliases = given.map(({ pattern, excludeImporters = '(?!)', ...rest }) => ({
    ...rest,
    pattern: new RegExp(pattern),
    excluded: new RegExp(excludeImporters),
  }));
  return {
    name: 'aliases',
    resolve(specifier, importer, resolver) {
      const alias = aliases.find(({ pattern, excluded }) => pattern.test(specifier) && !excluded.test(importer));
      if (!alias || (alias.isFallback && (isBuiltin(specifier) || findPackage(specifier, importer)))) return undefined;
      const targets = alias.targets.map((target) => specifier.replace(alias.pattern, target));
      const exists = (target: string): unknown =>
        !isPath(target) || resolver.probe(resolve(dirname(importer), target), true);
      return targets.find(exists) ?? targets[0];
    },
  };
}
