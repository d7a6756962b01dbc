// A workspace's package may be imported through its build, which git does not see. Its sources then stand for that.

import { dirname, join } from 'node:path';
import { foldersUpFrom, isFile, isWithin, realPathOf } from '../../../src/platform/files.js';
import { isDependency, relativePath } from '../../../src/source/location.js';
import { readManifest } from '../../modules/resolver/format.js';
import { findPackage } from '../../modules/resolver/resolve.js';
import { isSkippedFolder } from './discovery.js';
import { isIgnored, rulesAbove, withRulesOf } from './git-ignore.js';

/** The folder of the file's package, if the file is a build that git ignores and the importer is outside that package. */
export function builtPackageOf(file: string, importer: string, root: string): string | undefined {
  const holders = [...foldersUpFrom(dirname(file))].filter((folder) => !isWithin(importer, folder));
  // A build may have a package.json of its own, so the outermost is the package.
  const folder = holders.findLast((one) => isFile(join(one, 'package.json')));
  if (!folder) return undefined;
  const isBuilt = relativePath(dirname(file), folder).split('/').some(isSkippedFolder);
  return isBuilt || isIgnored(file, false, withRulesOf(folder, rulesAbove(folder, root))) ? folder : undefined;
}

/** The folder and those of the linked packages that it depends on, which its build may have bundled. */
export function withLinkedDependencies(start: string): string[] {
  const folders = new Set([start]);
  for (const folder of folders) {
    const manifest = join(folder, 'package.json');
    const { dependencies, devDependencies, peerDependencies } = isFile(manifest) ? readManifest(manifest) : {};
    for (const name of Object.keys(Object.assign({}, dependencies, devDependencies, peerDependencies))) {
      const installed = findPackage(name, manifest);
      if (installed && !isDependency(realPathOf(installed))) folders.add(realPathOf(installed));
    }
  }
  return [...folders];
}
