// Finds the files that another runner would. It does not ask git, because they do not.
import { type Dirent, readdirSync, realpathSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import { isFile, statOf } from '../../../src/platform/files.js';
import type { FileRules } from './project.js';
import { picomatch } from './reading.js';

export function slashed(path: string): string {
  return path.replaceAll(sep, '/');
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

/** Lists each folder once, however many projects look into it. */
export class Listing {
  private readonly entries = new Map<string, Dirent[]>();

  *filesIn(folder: string, isSkipped: (folder: string) => boolean = () => false): Generator<string> {
    if (!this.entries.has(folder))
      this.entries.set(folder, statOf(folder)?.isDirectory() ? readdirSync(folder, { withFileTypes: true }) : []);
    for (const entry of this.entries.get(folder) as Dirent[]) {
      const path = join(folder, entry.name);
      const target = entry.isSymbolicLink() ? statOf(path) : entry;
      if (target?.isFile()) yield path;
      else if (!target?.isDirectory() || /^(node_modules|\.git)$/.test(entry.name) || isSkipped(path)) continue;
      else if (!entry.isSymbolicLink() || !isWithin(realpathSync.native(folder), realpathSync.native(path)))
        yield* this.filesIn(path, isSkipped);
    }
  }

  matching(rules: FileRules): string[] {
    const { base, seesDotFiles: dot } = rules;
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
      return [...this.filesIn(folder, isSkipped)].filter((path) => matches(slashed(path.slice(folder.length + 1))));
    });
    return [...new Set(found)].filter(
      (path) => required.every((holds) => holds(path)) && !isIgnored(path) && !isInPatterns(path),
    );
  }
}
