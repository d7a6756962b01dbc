// Paths and globs as users write them.
import { isAbsolute, resolve } from 'node:path';
import { realPathOf, statOf } from '../../../src/platform/files.js';
import { withSlashes } from '../../../src/platform/system.js';
import { relativePath } from '../../../src/source/location.js';

const SPECIAL = /[\\^$*+?.()[\]{}|!@]/g;
/** A segment such as `(auth)` is literal: web frameworks name folders so, and as a glob group it is pointless. */
const IN_PARENTHESES = /^\([^*?|[\]{}\\]*\)[^*?|[\]{}\\]*$/;

function isOutside(path: string, root: string): boolean {
  const way = relativePath(path, root);
  return way === '..' || way.startsWith('../') || isAbsolute(way);
}

/** The path in the case that it has on disk, and within the root if it leads there through a link. */
export function resolveInRoot(root: string, given: string): string {
  const path = resolve(root, given);
  const real = realPathOf(path);
  return real.toLowerCase() === path.toLowerCase() || (isOutside(path, root) && !isOutside(real, root)) ? real : path;
}

/** Splits a pattern into its longest existing prefix, which is never treated as a glob, and the glob after it. */
export function splitPattern(root: string, pattern: string): { base: string; glob: string } {
  const parts = withSlashes(pattern).split('/');
  const startOf = (length: number): string => (length === 0 ? '.' : `${parts.slice(0, length).join('/')}/`);
  let length = parts.length;
  while (length > 0 && !statOf(resolve(root, startOf(length)))) length--;
  const rest = parts.slice(length).map((part) => (IN_PARENTHESES.test(part) ? part.replace(SPECIAL, '\\$&') : part));
  return { base: resolveInRoot(root, startOf(length)), glob: rest.join('/') };
}

/** The pattern as a glob from the root. */
export function globOf(root: string, pattern: string): string {
  if (pattern.startsWith('!')) return pattern;
  const { base, glob } = splitPattern(root, pattern);
  const start = relativePath(base, root).replace(SPECIAL, (mark) => (mark === '.' ? mark : `\\${mark}`));
  return [start, glob].filter(Boolean).join('/') || '**';
}

/** Whether the first part of a path or a glob exists in the folder. */
export function startsIn(folder: string, pattern: string): boolean {
  return splitPattern(folder, pattern).base !== folder;
}
