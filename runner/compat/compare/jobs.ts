// Decides which runners a comparison starts, where, and on which files.

import { resolve } from 'node:path';
import { isFile, isWithin, statOf } from '../../../src/platform/files.js';
import { withSlashes } from '../../../src/platform/system.js';
import { escapeRegExp } from '../../../src/values/show.js';
import { COMPAT_NAMES } from '../../config/defaults.js';
import { isInTestScript } from '../../config/detect-runner.js';
import type { Project, ResolvedOptions } from '../../config/project.js';
import { selectedProjects } from '../../config/select-projects.js';
import { UsageError } from '../../config/usage-error.js';
import { splitPattern } from '../../host/selection/patterns.js';
import { picomatch } from '../config/reading.js';
import type { Job } from './command-line.js';

export interface PlannedJob extends Job {
  /** Returns decotest's name for one of the runner's projects. */
  projectNameOf(name: string | undefined): string | undefined;
}

function patternOf({ base, glob }: { base: string; glob: string }): string {
  const start = `^${escapeRegExp(withSlashes(base))}`;
  return glob === '' ? `${start}(/|$)` : `${start}/${picomatch().makeRe(glob).source.slice(1)}`;
}

/** The name that the other runner has for a project. */
function innerNameOf({ name, parentName }: Project): string | undefined {
  return parentName ? name?.slice(parentName.length + 1) : name;
}

export function jobsOf(options: ResolvedOptions, config: string | undefined): PlannedJob[] {
  const { root, within, hasProjects } = options;
  const paths = options.paths ?? (within ? [within] : undefined);
  const withLine = paths?.find((path) => /:\d+$/.test(path) && !statOf(resolve(root, path)));
  if (withLine) throw new UsageError(`decotest compare runs whole files; leave the line number out of \`${withLine}\``);
  const parts = paths?.map((path) => splitPattern(root, path));
  const patterns = parts?.map(patternOf);
  const selected = selectedProjects(options);
  const jobs = new Map<string, PlannedJob>();
  for (const { projects, folder, testFilesIn } of options.sources) {
    const wanted = projects.filter((project) => selected.includes(project));
    const [first] = wanted;
    const isOnPath = parts?.some(({ base }) => isWithin(base, folder) || isWithin(folder, base)) ?? true;
    if (!first || (hasProjects && !isOnPath)) continue;
    // A project without `compat` may have another runner's tests too, which decotest would then leave out.
    const runner = first.compat ?? COMPAT_NAMES.find((name) => isInTestScript(folder, name));
    const key = `${runner} ${first.cwd}`;
    if (!runner || (jobs.has(key) && !first.compat)) continue;
    // In a folder that it is given, Mocha would also load the helpers that its `spec` leaves out.
    const isInSuite = ({ base, glob }: { base: string; glob: string }): boolean =>
      glob === '' && !isFile(base) && [folder, ...(testFilesIn?.(folder) ?? [])].some((path) => isWithin(path, base));
    jobs.set(key, {
      runner,
      cwd: first.cwd,
      config,
      patterns,
      projects: wanted.length < projects.length ? wanted.flatMap((project) => innerNameOf(project) ?? []) : [],
      specs:
        runner !== 'mocha' || !parts || parts.every(isInSuite)
          ? []
          : parts
              .filter(({ base }) => !hasProjects || isWithin(base, folder))
              .map(({ base, glob }) => (glob ? `${withSlashes(base)}/${glob}` : base)),
      projectNameOf: (name) =>
        projects.length === 1 ? first.name : (projects.find((project) => innerNameOf(project) === name)?.name ?? name),
    });
  }
  return [...jobs.values()];
}
