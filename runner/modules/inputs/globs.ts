// Inputs that are named by a glob. The subject of such a key is a folder, a pattern, and any further folders from which
// the pattern may start, relative to the first. NULs separate them.

import { resolve } from 'node:path';
import { isFile, isWithin, statOf } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { withSlashes } from '../../../src/platform/system.js';
import { type WalkEntry, walk } from '../../../src/platform/walk.js';
import { relativePath } from '../../../src/source/location.js';

const picomatch = lazyModule<typeof import('picomatch')>('picomatch');

interface Search {
  readonly base: string;
  matches(path: string): boolean;
}

/** A path that exists is never taken for a glob, and a folder stands for all that is in it. */
function searchesOf(subject: string): Search[] {
  const [first = '', pattern = '', ...others] = subject.split('\0');
  return ['.', ...others].map((folder) => {
    const literal = resolve(first, folder, pattern);
    const { base: start, glob } = statOf(literal)
      ? { base: pattern, glob: '' }
      : picomatch().scan(withSlashes(pattern));
    const base = resolve(first, folder, start);
    const isMatch = glob ? picomatch()([glob, `${glob}/**`], { dot: true }) : () => true;
    return { base, matches: (path) => isWithin(path, base) && isMatch(relativePath(path, base)) };
  });
}

/** Returns a test of whether a path is one of the glob's. */
export function globMatcher(subject: string): (path: string) => boolean {
  const searches = searchesOf(subject);
  return (path) => searches.some(({ matches }) => matches(path));
}

export function filesOfGlob(subject: string): string[] {
  const files = searchesOf(subject).flatMap(({ base, matches }) => {
    if (isFile(base)) return [base].filter(matches);
    const accepts = ({ name, path, kind }: WalkEntry): boolean =>
      kind === 'folder' ? name !== 'node_modules' && name !== '.git' : matches(path);
    return walk(base, { accepts, onUnreadable() {} }).map(({ path }) => path);
  });
  return [...new Set(files)];
}

/** Returns undefined if no file matches. */
export function contentOfGlob(subject: string, digestOfFile: (path: string) => string): string | undefined {
  const [folder] = subject.split('\0');
  const lines = filesOfGlob(subject).map(
    (file) => `${relativePath(file, folder)}\0${digestOfFile(file)} ${statOf(file)?.mode}`,
  );
  return lines.length > 0 ? lines.sort().join('\0') : undefined;
}
