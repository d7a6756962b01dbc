// Finds the packages of an npm, Yarn, Bun or pnpm workspace.
import { readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isFile, statOf } from '../../src/platform/files.js';
import { lazyModule } from '../../src/platform/lazy.js';
import { withSlashes } from '../../src/platform/system.js';
import { relativePath } from '../../src/source/location.js';
import { readSource } from '../../src/source/syntax.js';
import { isPlainObject, safeGet } from '../../src/values/kinds.js';
import { describeThrown, showBriefly } from '../../src/values/show.js';
import { isSkippedFolder } from '../host/selection/discovery.js';
import { globOf, splitPattern } from '../host/selection/patterns.js';
import { readManifest } from '../modules/resolver/format.js';

const picomatch = lazyModule<typeof import('picomatch')>('picomatch');
const yaml = lazyModule<typeof import('yaml')>('yaml');

const PNPM_FILE = 'pnpm-workspace.yaml';

export interface Workspace {
  /** The value for the `projects` setting. */
  readonly projects: string[];
  /** The packages' folders, relative to the root and sorted. */
  readonly packages: string[];
}

function pnpmPackages(path: string): unknown {
  try {
    return safeGet(yaml().parse(readSource(path), { logLevel: 'error' }), 'packages');
  } catch (thrown) {
    throw new Error(`${PNPM_FILE} is not valid YAML: ${describeThrown(thrown).split(/:?\n/)[0]}`);
  }
}

function manifestPackages(path: string): unknown {
  const { workspaces } = readManifest(path);
  return isPlainObject(workspaces) ? workspaces.packages : workspaces;
}

function declaredGlobs(root: string): string[] {
  // pnpm ignores `workspaces`, so its own file comes first.
  for (const [file, key, read] of [
    [PNPM_FILE, 'packages', pnpmPackages],
    ['package.json', 'workspaces', manifestPackages],
  ] as const) {
    const globs = isFile(join(root, file)) ? read(join(root, file)) : undefined;
    if (globs === undefined || globs === null) continue;
    if (Array.isArray(globs) && globs.every((glob) => typeof glob === 'string' && glob !== '')) return globs;
    throw new Error(`\`${key}\` in ${file} must be a list of globs, but is ${showBriefly(globs)}`);
  }
  return [];
}

const normalized = (glob: string): string => posix.normalize(withSlashes(glob)).replace(/\/$/, '');

/** Returns a folder and the folders below it. Links are followed only if `depth` is finite, since they may loop. */
function foldersIn(folder: string, depth: number): string[] {
  const entries = depth > 0 ? readdirSync(folder, { withFileTypes: true }) : [];
  const inner = entries
    .filter(({ name }) => !isSkippedFolder(name))
    .filter((entry) => (Number.isFinite(depth) ? statOf(join(folder, entry.name)) : entry)?.isDirectory());
  return [folder, ...inner.flatMap(({ name }) => foldersIn(join(folder, name), depth - 1))];
}

function foldersMatching(root: string, pattern: string): string[] {
  const { base, glob } = splitPattern(root, pattern);
  if (!statOf(base)?.isDirectory()) return [];
  const depth = glob === '' ? 0 : glob.includes('**') ? Number.POSITIVE_INFINITY : glob.split('/').length;
  const matches = picomatch()(globOf(root, pattern));
  return foldersIn(base, depth)
    .map((folder) => relativePath(folder, root))
    .filter((folder) => folder !== '' && matches(folder))
    .sort();
}

/** Returns undefined unless the folder is the root of a workspace that has a package besides the root's own. */
export function findWorkspace(root: string): Workspace | undefined {
  const globs = declaredGlobs(root);
  const negations = globs
    .filter((glob) => glob.startsWith('!'))
    .map((glob) => normalized(glob.slice(1)))
    .map((glob) => ({ glob: `!${glob}`, matches: picomatch()(globOf(root, glob)) }));
  const isPackage = (folder: string): boolean =>
    isFile(join(root, folder, 'package.json')) && !negations.some(({ matches }) => matches(folder));
  const included = globs
    .filter((glob) => !glob.startsWith('!'))
    .map(normalized)
    .filter((glob) => glob !== '.')
    .flatMap((glob) => {
      const folders = foldersMatching(root, glob);
      // As a project glob, `**` would also match each folder inside a package, so the packages are listed instead.
      if (glob.includes('**')) return folders.filter(isPackage).map((folder) => ({ glob: folder, folders: [folder] }));
      return folders.some(isPackage) ? { glob, folders } : [];
    });
  if (included.length === 0) return undefined;
  const folders = [...new Set(included.flatMap(({ folders }) => folders))].sort();
  const used = [...included, ...negations.filter(({ matches }) => folders.some((folder) => matches(folder)))];
  return { projects: [...new Set(used.map(({ glob }) => glob))], packages: folders.filter(isPackage) };
}
