import { dirname, join } from 'node:path';
import type { Ignore } from 'ignore';
import { findUp, foldersUpFrom, readIfPresent } from '../../src/context/files.js';
import { lazyModule } from '../../src/context/lazy.js';
import { relativePath } from '../../src/source/location.js';

const ignore = lazyModule<() => Ignore>('ignore');

/** The ignore files that apply to a folder, outermost first. */
export type IgnoreRules = readonly { folder: string; rules: Ignore }[];

export function withRulesOf(folder: string, outer: IgnoreRules, file = join(folder, '.gitignore')): IgnoreRules {
  const text = readIfPresent(file);
  return text?.trim() ? [...outer, { folder, rules: ignore()().add(text) }] : outer;
}

/** The nearest file that speaks of the path decides, as in git. */
export function isIgnored(path: string, isFolder: boolean, all: IgnoreRules): boolean {
  for (const { folder, rules } of all.toReversed()) {
    const { ignored, unignored } = rules.test(relativePath(path, folder) + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** What the folders above `start` ignore. Whoever names an ignored folder wants what is in it, so then nothing. */
export function rulesAbove(start: string, root: string): IgnoreRules {
  const repository = findUp(start, '.git');
  const top = repository ? dirname(repository) : root;
  let rules = repository ? withRulesOf(top, [], join(repository, 'info', 'exclude')) : [];
  for (const folder of [...foldersUpFrom(start)].reverse()) {
    if (folder === start || relativePath(folder, top).startsWith('..')) continue;
    rules = withRulesOf(folder, rules);
  }
  return rules.filter((entry) => entry.folder === start || !isIgnored(start, true, [entry]));
}
