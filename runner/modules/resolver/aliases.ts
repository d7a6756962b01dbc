import { isAbsolute, resolve } from 'node:path';
import { statOf } from '../../../src/platform/files.js';
import { escapeRegExp } from '../../../src/values/show.js';
import type { Alias } from '../../config/dialect.js';
import type { ResolvedOptions } from '../../config/options.js';

/** Takes the place of a whole specifier, or of its beginning up to a slash. */
export function prefixAlias(prefix: string, target: string, root: string): Alias {
  const isLocal =
    /^\.\.?([\\/]|$)/.test(target) || (!isAbsolute(target) && statOf(resolve(root, target)) !== undefined);
  const replacement = (isLocal ? resolve(root, target) : target).replace(/\/\*?$/, '');
  return {
    pattern: `^${escapeRegExp(prefix.replace(/\/\*?$/, ''))}(?=$|/)`,
    targets: [replacement.replaceAll('$', '$$$$')],
  };
}

/** The longest first, so that `@app/db` is not hidden by `@app`. */
export function aliasesOf({ alias = {}, root, compatSuite }: ResolvedOptions): Alias[] {
  const own = Object.entries(alias)
    .sort(([a], [b]) => b.length - a.length)
    .map(([prefix, target]) => prefixAlias(prefix, target, root));
  return [...own, ...(compatSuite?.aliases ?? [])];
}
