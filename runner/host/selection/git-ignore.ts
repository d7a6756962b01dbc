import { spawnSync } from 'node:child_process';
import { basename, dirname, join, resolve } from 'node:path';
import type { Ignore } from 'ignore';
import { findUp, foldersUpFrom, readIfPresent, statOf } from '../../../src/platform/files.js';
import { lazyModule, once } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';

const ignore = lazyModule<(options: { ignorecase: boolean }) => Ignore>('ignore');

/** The ignore files that apply to a folder, outermost first. */
export type IgnoreRules = readonly { folder: string; rules: Ignore }[];

/** As git does where nothing tells it otherwise: if the file system does. */
function ignoresCase(file: string): boolean {
  return statOf(join(dirname(file), basename(file).toUpperCase()))?.ino === statOf(file)?.ino;
}

export function withRulesOf(folder: string, outer: IgnoreRules, file = join(folder, '.gitignore')): IgnoreRules {
  const text = readIfPresent(file);
  return text?.trim() ? [...outer, { folder, rules: ignore()({ ignorecase: ignoresCase(file) }).add(text) }] : outer;
}

/** The nearest file that speaks of the path decides, as in git. */
export function isIgnored(path: string, isFolder: boolean, all: IgnoreRules): boolean {
  for (const { folder, rules } of all.toReversed()) {
    const { ignored, unignored } = rules.test(relativePath(path, folder) + (isFolder ? '/' : ''));
    if (ignored || unignored) return ignored;
  }
  return false;
}

/** A nearer file has taken this folder back in, so an outer rule that names it no longer hides what is in it. */
function takingBack(inner: string, all: IgnoreRules): IgnoreRules {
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

/**
 * What git itself ignores in a folder. Only git knows all that has a say: the files that are tracked in spite of a rule,
 * `core.ignoreCase`, and the user's own excludes. Undefined where it gives no answer, or ignores the folder as a whole.
 */
function askGit(folder: string): ReadonlySet<string> | undefined {
  // In a hook, these would point git at the repository of the hook, wherever the folder is.
  const env = { ...process.env, GIT_DIR: undefined, GIT_WORK_TREE: undefined, GIT_INDEX_FILE: undefined };
  const args = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory'];
  const { status, stdout } = spawnSync('git', args, { cwd: folder, env, encoding: 'utf8', maxBuffer: 2 ** 30 });
  const names = status === 0 ? stdout.split('\0').filter(Boolean) : undefined;
  if (!names || names.some((name) => name === './' || name.startsWith('../'))) return undefined;
  return new Set(names.map((name) => resolve(folder, name)));
}

/** What is ignored in one folder of a walk, by git's word where there is one, and else by the ignore files. */
export class Ignoring {
  private constructor(
    private readonly byGit: ReadonlySet<string> | undefined,
    private readonly rules: () => IgnoreRules,
  ) {}

  static at(start: string, root: string): Ignoring {
    return new Ignoring(
      findUp(start, '.git') ? askGit(start) : undefined,
      once(() => rulesAbove(start, root)),
    );
  }

  /** For a folder with entries of these names. Git does not look behind a link, nor into another repository. */
  within(folder: string, names: readonly string[], how: 'start' | 'link' | 'folder'): Ignoring {
    const isRepository = how !== 'start' && names.includes('.git');
    const outer = isRepository ? (): IgnoreRules => [] : once(() => takingBack(folder, this.rules()));
    const rules = names.includes('.gitignore') ? once(() => withRulesOf(folder, outer())) : outer;
    return new Ignoring(isRepository ? askGit(folder) : how === 'link' ? undefined : this.byGit, rules);
  }

  ignores(path: string, isFolder: boolean): boolean {
    return this.byGit ? this.byGit.has(path) : isIgnored(path, isFolder, this.rules());
  }
}
