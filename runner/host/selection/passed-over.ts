// Doubts about configs that a run does not apply, though its tests may rely on them.

import { dirname, resolve } from 'node:path';
import type { Doubt } from '../../../src/context/doubt.js';
import { foldersUpFrom, isWithin } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { COMPAT_NAMES } from '../../config/defaults.js';
import { runnerConfigsIn, runnerOfProject } from '../../config/detect-runner.js';
import { configLabel, configsIn } from '../../config/find-config.js';
import type { Project, ResolvedOptions, TestSource, Unit } from '../../config/project.js';

/** A config in a folder between a test file and its project is passed over, though the file may rely on it. */
export function passedOverConfigs(units: readonly Unit[], { root, projects }: ResolvedOptions): Doubt[] {
  const seen = new Set(projects.map(({ folder }) => folder));
  const configs: string[] = [];
  for (const { file } of units)
    for (const folder of foldersUpFrom(dirname(resolve(root, file)))) {
      if (seen.has(folder) || isWithin(root, folder)) break;
      seen.add(folder);
      configs.push(...configsIn(folder));
    }
  return configs.map((config) => ({
    code: 'ignored-setting',
    message: `${configLabel(config, root)} is not applied to the tests in its folder, because that is not a project`,
    fix: `add '${relativePath(dirname(config), root)}' to \`projects\` in the root's config; in a workspace, \`decotest init\` writes that`,
  }));
}

/** With `projects`, each reads the other runner's config from its own folder, so the one at the root may go unread. */
export function passedOverRunnerConfigs(selected: readonly Project[], options: ResolvedOptions): Doubt[] {
  if (!options.hasProjects || options.config !== undefined) return [];
  return COMPAT_NAMES.flatMap((runner) => {
    const projects = selected.filter(({ compat }) => compat === runner);
    const [config] = projects.length > 0 ? runnerConfigsIn(options.folder, runner) : [];
    const isRead = ({ compat, cwd }: Project): boolean => compat === runner && cwd === options.folder;
    if (!config || options.projects.some(isRead)) return [];
    const missing = projects.find(
      ({ cwd, commonFiles }) => !commonFiles.includes(config) && runnerConfigsIn(cwd, runner).length === 0,
    );
    if (!missing) return [];
    return {
      code: 'ignored-setting',
      message: `the ${runner} config in ${relativePath(config, options.root)} is not applied to the project \`${missing.name}\`, which looks for one in its own folder`,
      fix: `remove \`projects\` from decotest's config, so that this one chooses the tests, or give each package a ${runner} config`,
    };
  });
}

/** A package in which nothing was found may have another runner's tests, whose names decotest does not look for. */
export function passedOverRunner({ folder, projects: [project] }: TestSource, root: string): Doubt[] {
  const runner = project?.compat || folder === root ? undefined : runnerOfProject(folder);
  if (!runner) return [];
  return [
    {
      code: 'unclaimed-file',
      message: `the project \`${project?.name}\` has no test file, but uses ${runner}, whose tests did not run`,
      fix: `set compat: '${runner}' in a decotest config in ${relativePath(folder, root)}, or leave that folder out of \`projects\``,
    },
  ];
}
