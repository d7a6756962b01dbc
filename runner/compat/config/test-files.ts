// Finds the test files that another runner would. Like those runners, it does not read .gitignore.

import { basename, relative, sep } from 'node:path';
import { isFile, isWithin, realPathOf } from '../../../src/platform/files.js';
import { type WalkEntry, walk } from '../../../src/platform/walk.js';
import type { FileRules } from './project.js';
import { picomatch } from './reading.js';

export function slashed(path: string): string {
  return path.replaceAll(sep, '/');
}

export function filesIn(folder: string, isSkipped: (folder: string) => boolean = () => false): string[] {
  const accepts = ({ name, path, kind, isLink }: WalkEntry): boolean =>
    kind === 'folder'
      ? !/^(node_modules|\.git)$/.test(name) && !isSkipped(path) && !(isLink && isWithin(folder, realPathOf(path)))
      : kind === 'file';
  return walk(folder, { accepts }).map(({ path }) => path);
}

export function filesMatching(rules: FileRules): string[] {
  const { base, includesDotFiles: dot } = rules;
  const anyOf = (patterns: readonly string[]): ((path: string) => boolean) => {
    const compiled = patterns.map((pattern) => new RegExp(pattern));
    return (path) => compiled.some((pattern) => pattern.test(slashed(path)));
  };
  const globs = rules.ignoredGlobs.flatMap((glob) => [glob, `${glob.replace(/\/(\*\*)?$/, '')}/**`]);
  const isInGlobs = globs.length > 0 ? picomatch()(globs, { dot: true }) : () => false;
  const isIgnored = (path: string): boolean => isInGlobs(slashed(relative(base, path)));
  const isInPatterns = anyOf(rules.ignoredPatterns ?? []);
  const required = (rules.required ?? []).filter(({ length }) => length > 0).map(anyOf);
  const isSkipped = (folder: string): boolean => (!dot && basename(folder)[0] === '.') || isIgnored(folder);
  const found = rules.searches.flatMap(({ folder, glob }) => {
    if (!glob) return isFile(folder) ? [folder] : [];
    const matches = picomatch()(glob, { dot });
    return filesIn(folder, isSkipped).filter((path) => matches(slashed(path.slice(folder.length + 1))));
  });
  return [...new Set(found)].filter(
    (path) => required.every((holds) => holds(path)) && !isIgnored(path) && !isInPatterns(path),
  );
}
