import { escapeRegExp } from '../../src/values/show.js';
import { didYouMean } from '../../src/values/suggest.js';
import { listOf } from './options.js';
import type { Project, ResolvedOptions } from './project.js';
import { UsageError } from './usage-error.js';

/** Applies `--project`. A name that matches nothing is an error, since its tests would be left out in silence. */
export function selectedProjects({ projects, project }: ResolvedOptions): readonly Project[] {
  const matching = (pattern: string): Project[] => {
    // A folder's name may spell its accents in another way than the keyboard does, as on macOS.
    const wanted = new RegExp(`^${pattern.normalize().split('*').map(escapeRegExp).join('.*')}$`);
    const found = projects.filter(({ name, parentName }) =>
      [name, parentName].some((one) => one && wanted.test(one.normalize())),
    );
    if (found.length > 0) return found;
    const names = projects.flatMap(({ name }) => name ?? []);
    const advice =
      names.length > 0
        ? didYouMean(pattern, names) || `; the projects are ${names.join(', ')}`
        : "; this folder's config has no `projects`, so in a workspace run it from the root";
    throw new UsageError(`--project ${pattern} matches no project${advice}`);
  };
  const patterns = listOf(project);
  const included = patterns.filter((pattern) => pattern[0] !== '!').flatMap(matching);
  const excluded = patterns.filter((pattern) => pattern[0] === '!').flatMap((pattern) => matching(pattern.slice(1)));
  const selected = projects.filter(
    (one) => (included.length === 0 || included.includes(one)) && !excluded.includes(one),
  );
  if (selected.length === 0 && excluded.length > 0)
    throw new UsageError(`--project ${patterns.join(' --project ')} leaves no project; exclude fewer of them`);
  return selected;
}
