import { isAbsolute, resolve } from 'node:path';
import { statOf } from '../../src/platform/files.js';
import { escapeRegExp } from '../../src/values/show.js';
import type { Resolved } from '../settings/options.js';

/** A specifier that matches `pattern` is replaced, as by `String.replace`, with the first target that exists. */
export interface Alias {
  readonly pattern: string;
  readonly targets: readonly string[];
}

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
export function aliasesOf({ alias = {}, root }: Pick<Resolved, 'alias' | 'root'>): Alias[] {
  return Object.entries(alias)
    .sort(([a], [b]) => b.length - a.length)
    .map(([prefix, target]) => prefixAlias(prefix, target, root));
}
