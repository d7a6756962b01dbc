import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';
import { UsageError } from '../../config/usage-error.js';

/** The files that differ from where this branch left `reference`: committed, staged, unstaged, deleted or untracked. */
export function changedSince(reference: string, root: string): string[] {
  const git = (cwd: string, ...args: string[]): string | undefined => {
    const { status, stdout, error } = spawnSync('git', args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 30 });
    if (error) throw new UsageError(`--changed needs git, which did not start (${error.message}); install it`);
    return status === 0 ? stdout.replace(/\n$/, '') : undefined;
  };
  const top = git(root, 'rev-parse', '--show-toplevel');
  if (top === undefined)
    throw new UsageError(
      '--changed needs a git repository, and git finds none here that it may read; run `git status` to see why',
    );
  const list = (...args: string[]): string[] => {
    const names = git(top, ...args);
    if (names === undefined) throw new UsageError(`--changed: \`git ${args.join(' ')}\` failed; run it to see why`);
    return names
      .split('\0')
      .filter(Boolean)
      .map((name) => resolve(top, name));
  };
  const untracked = list('ls-files', '-z', '--others', '--exclude-standard');
  const commit = git(top, 'rev-parse', '--verify', '--quiet', '--end-of-options', `${reference}^{commit}`);
  // Before the first commit, everything is new.
  if (commit === undefined && reference === 'HEAD') return [...untracked, ...list('ls-files', '-z')];
  if (commit === undefined)
    throw new UsageError(`--changed: git knows no commit \`${reference}\`; check the name, or fetch it`);
  const base = git(top, 'merge-base', commit, 'HEAD') ?? commit;
  return [...untracked, ...list('diff', '-z', '--name-only', '--no-renames', base, '--')];
}
