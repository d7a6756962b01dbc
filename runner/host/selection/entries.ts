// The files that workers load by name, from which all imports start.

import { resolve } from 'node:path';
import { isFile, realPathOf } from '../../../src/platform/files.js';
import { folderFixturesOf } from '../../config/folder-fixtures.js';
import { classPathOf, listOf } from '../../config/options.js';
import type { Project, Unit } from '../../config/project.js';

/** The modules that each of a project's workers loads, whichever files it runs. */
export function commonModules({ root, import: imports, fixtureLevels, setupFiles = [] }: Project): string[] {
  const named = [
    ...listOf(imports),
    ...fixtureLevels.flat().map((entry) => classPathOf(entry)?.[0] ?? entry),
    ...setupFiles,
  ].map((path) => resolve(root, path));
  const spellings = named.flatMap((path) => [path.replace(/\.([cm]?)js$/, '.$1ts'), `${path}.ts`, `${path}.js`]);
  return [...named, ...spellings.filter(isFile)].map(realPathOf);
}

/** The files that a unit's worker loads for it, before their imports. */
export function entriesOf({ file, project }: Unit): string[] {
  return [resolve(project.root, file), ...folderFixturesOf(file, project.root)].map(realPathOf);
}
