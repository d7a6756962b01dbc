import { spawnSync } from 'node:child_process';
import { basename, dirname, join, resolve } from 'node:path';
import type { Ignore } from 'ignore';
import { findUp, foldersUpFrom, isWithin, readIfPresent, realPathOf, statOf } from '../../../src/platform/files.js';
import { lazyModule, once } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';

const ignore = lazyModule<(options: { ignorecase: boolean }) => Ignore>('ignore');

/** The ignore files that apply to a folder, outermost first. */
export type IgnoreRules = readonly { folder: string; rules: Ignore }[];

/** Whether the file system ignores case, which is git's default for matching ignore rules. */
function ignoresCase(file: string): boolean {
  return statOf(join(dirname(file), basename(file).toUpperCase()))?.ino === statOf(file)?.ino;
}

export function withRulesOf(folder: string, outer: IgnoreRules, file = join(folder, '.gitignore')): IgnoreRules {
  const text = readIfPresent(file);
  return text?.trim() ? [...outer, { folder, rules: ignore()({ ignorecase: ignoresCase(file) }).add(text) }] : outer;
}

/** The nearest ignore file with a matching rule decides, as in git. */
export function isIgnored(path: string, isFolder: boolean, all: IgnoreRules): boolean {
  for (const { folder, rules } of all.toReversed()) {
    const { ignored, unignored } = rules.test(relativePath(path, folder) + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** Un-ignores `inner` in the outer rules. A nearer ignore file has re-included it, so they must not hide its files. */
function unignore(inner: string, all: IgnoreRules): IgnoreRules {
  return all.map(({ folder, rules }) => {
    const path = `${relativePath(inner, folder)}/`;
    if (inner === folder || !rules.ignores(path)) return { folder, rules };
    return {
      folder,
      rules: ignore()({ ignorecase: false })
        .add(rules)
        .add(`!/${path.replace(/[\\*?[\] ]/g, '\\$&')}`),
    };
  });
}

/** Returns the rules of the folders above `start`, except those that ignore `start`: it was named explicitly. */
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

/**
 * Asks git what it ignores in a folder. Only git knows about tracked files that match a rule, `core.ignoreCase`
 * and the user's global excludes. Returns undefined if git fails, or ignores the whole folder.
 */
function askGit(folder: string): ReadonlySet<string> | undefined {
  // In a git hook, these variables would point git at the hook's repository, wherever the folder is.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const args = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
  const { status, stdout } = spawnSync('git', args, { cwd: folder, env, encoding: 'utf8', maxBuffer: 2 ** 30 });
  const names = status === 0 ? stdout.split('\0').filter(Boolean) : undefined;
  if (!names || names.some((name) => name === './' || name.startsWith('../'))) return undefined;
  return new Set(names.map((name) => resolve(folder, name)));
}

/** Decides what is ignored in one folder of a walk: by git's answer if there is one, or else by the ignore files. */
export class IgnoreFilter {
  constructor(
    private readonly byGit: ReadonlySet<string> | undefined,
    private readonly rules: () => IgnoreRules,
  ) {}

  /** Returns the filter for a subfolder with these entries. Git does not follow links or enter other repositories. */
  within(folder: string, names: readonly string[], how: 'start' | 'link' | 'folder'): IgnoreFilter {
    const isRepository = how !== 'start' && names.includes('.git');
    const outer = isRepository ? (): IgnoreRules => [] : once(() => unignore(folder, this.rules()));
    const rules = names.includes('.gitignore') ? once(() => withRulesOf(folder, outer())) : outer;
    return new IgnoreFilter(isRepository ? askGit(folder) : how === 'link' ? undefined : this.byGit, rules);
  }

  ignores(path: string, isFolder: boolean): boolean {
    return this.byGit ? this.byGit.has(path) : isIgnored(path, isFolder, this.rules());
  }
}

/** Makes the filter with which a search starts. Git's answer for the root serves the plain folders below it. */
export class IgnoreFilters {
  private readonly ofRoot = once(() => (findUp(this.root, '.git') ? askGit(this.root) : undefined));

  constructor(readonly root: string) {}

  at(start: string): IgnoreFilter {
    const { root } = this;
    const between = [...foldersUpFrom(start)].filter((folder) => folder !== root && isWithin(folder, root));
    const isPlain =
      isWithin(start, root) && realPathOf(start) === start && !between.some((folder) => statOf(join(folder, '.git')));
    const isCovered = isPlain && !between.some((folder) => this.ofRoot()?.has(folder));
    const byGit = isCovered ? this.ofRoot() : findUp(start, '.git') ? askGit(start) : undefined;
    return new IgnoreFilter(
      byGit,
      once(() => rulesAbove(start, root)),
    );
  }
}
