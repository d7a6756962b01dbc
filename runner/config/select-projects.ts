import { escapeRegExp } from '../../src/values/show.js';
import { didYouMean } from '../../src/values/suggest.js';
import { listOf } from './options.js';
import type { Project, ResolvedOptions } from './project.js';
import { UsageError } from './usage-error.js';

/** Applies `--project`. A name that matches nothing is an error, since its tests would be left out in silence. */
export function selectedProjects({ projects, project }: ResolvedOptions): readonly Project[] {
  const matching = (pattern: string): Project[] => {
    const wanted = new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`);
    const found = projects.filter(({ name, parentName }) => [name, parentName].some((one) => one && wanted.test(one)));
    if (found.length > 0) return found;
    const names = projects.flatMap(({ name }) => name ?? []);
    const advice =
      names.length > 0
        ? didYouMean(pattern, names) || `; the projects are ${names.join(', ')}`
        : '; the config has no `projects`';
    throw new UsageError(`--project ${pattern} matches no project${advice}`);
  };
  const patterns = listOf(project);
  const included = patterns.filter((pattern) => pattern[0] !== '!').flatMap(matching);
  const excluded = patterns.filter((pattern) => pattern[0] === '!').flatMap((pattern) => matching(pattern.slice(1)));
  return projects.filter((one) => (included.length === 0 || included.includes(one)) && !excluded.includes(one));
}
