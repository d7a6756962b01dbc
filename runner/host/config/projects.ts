// Expands the setting `projects` into a list of configs, each laid over the ones that enclose it.

import { basename, dirname, join, resolve } from 'node:path';
import type { Doubt } from '../../../src/context/doubt.js';
import { isFile, isWithin, realPathOf, statOf } from '../../../src/platform/files.js';
import { lazyModule } from '../../../src/platform/lazy.js';
import { type WalkEntry, walk } from '../../../src/platform/walk.js';
import { relativePath } from '../../../src/source/location.js';
import { showBriefly } from '../../../src/values/show.js';
import { checkRunOptions } from '../../config/check-options.js';
import { wantedCoverage } from '../../config/coverage.js';
import { configIn, configLabel, configsIn } from '../../config/find-config.js';
import { listOf, type ProjectSettings, type RunOptions } from '../../config/options.js';
import type { Project } from '../../config/project.js';
import { UsageError } from '../../config/usage-error.js';
import { readManifest } from '../../modules/resolver/format.js';
import { isSkippedFolder } from '../selection/discovery.js';
import { globOf, splitPattern, startsIn } from '../selection/patterns.js';
import type { ConfigReader } from './config-reader.js';
import { rebased } from './rebase.js';

const picomatch = lazyModule<typeof import('picomatch')>('picomatch');

/** One config, with its paths rebased to the root. */
export interface Layer {
  readonly options: RunOptions;
  readonly folder: string;
  readonly file?: string;
  /** Where it is written, for messages. */
  readonly place: string;
}

/** The folders and config files that an entry of `projects` names. */
function pathsOf(entry: string, { folder, place }: Layer): string[] {
  const { base, glob } = splitPattern(folder, entry.replace(/\/$/, ''));
  if (glob === '' || isFile(resolve(folder, entry))) return [realPathOf(resolve(folder, entry))];
  const matches = picomatch()(glob);
  const depth = glob.includes('**') ? Number.POSITIVE_INFINITY : glob.split('/').length;
  // `packages/*` must not take a stray script for a config, while `configs/*.ts` asks for scripts.
  const isConfig = (name: string): boolean =>
    /\.[cm]?[jt]s$/.test(name) && (/^decotest\..*config/.test(name) || /\.[^/]*$/.test(glob));
  const found: string[] = [];
  const accepts = ({ name, path, kind }: WalkEntry): boolean => {
    const inner = relativePath(path, base);
    if (kind === 'folder' ? name === 'node_modules' || name[0] === '.' : !isConfig(name)) return false;
    if (matches(inner)) found.push(path);
    return kind === 'folder' && inner.split('/').length < depth && !isSkippedFolder(name);
  };
  walk(base, { accepts });
  // `packages/**` means the packages, and not each folder inside them.
  const kept = found.filter(
    (path) =>
      Number.isFinite(depth) || isFile(path) || isFile(join(path, 'package.json')) || configsIn(path).length > 0,
  );
  if (kept.length === 0)
    throw new UsageError(
      `\`${entry}\` in \`projects\` (${place}) matches no folder and no config file; correct it, or remove it`,
    );
  return kept.map(realPathOf).sort();
}

function inlineLayer(entry: ProjectSettings, index: number, outer: Layer, root: string): Layer {
  const place = `projects[${index}] of ${outer.place}`;
  const { root: given = '.', ...settings } = entry;
  const folder = typeof given === 'string' ? realPathOf(resolve(outer.folder, given)) : '';
  if (!statOf(folder)?.isDirectory())
    throw new UsageError(`the setting \`root\` (${place}) must be a folder, but is ${showBriefly(given)}`);
  const options = checkRunOptions(settings, (key) => `the setting \`${key}\` (${place})`, true);
  const ofRun = ['reporters', 'coverage', 'bail', 'capture', 'quiet', 'verbose'].find((key) => key in options);
  if (ofRun)
    throw new UsageError(`the setting \`${ofRun}\` (${place}) belongs to the whole run; move it out of \`projects\``);
  // A path starts at the project's `root`, as in Vitest, unless it is there only from the config.
  const fromConfig = rebased(
    options,
    outer.folder,
    folder,
    (_key, path) => !startsIn(folder, path) && startsIn(outer.folder, path),
  );
  return { options: rebased(fromConfig, folder, root), folder, file: outer.file, place };
}

/** Returns, for each project, its own layer and then those that enclose it. */
export async function expandProjects(layers: readonly Layer[], reader: ConfigReader, root: string): Promise<Layer[][]> {
  const outer = layers[0] as Layer;
  const entries = outer.options.projects;
  if (!entries) return [[...layers]];
  const unwanted = entries.flatMap((entry) =>
    typeof entry === 'string' && entry[0] === '!' ? globOf(outer.folder, entry.slice(1)) : [],
  );
  const isUnwanted =
    unwanted.length > 0
      ? picomatch()(unwanted.flatMap((glob) => [glob, `${glob}/**`, glob.replace(/\/\*\*$/, '')]))
      : () => false;
  const seen = new Set<string>();
  const projects: Layer[][] = [];
  for (const [index, entry] of entries.entries()) {
    const inner = typeof entry === 'string' ? [] : [inlineLayer(entry, index, outer, root)];
    for (const path of typeof entry !== 'string' || entry[0] === '!' ? [] : pathsOf(entry, outer)) {
      const [folder, found] = isFile(path) ? [dirname(path), path] : [path, configIn(path, root)];
      if (isUnwanted(relativePath(path, outer.folder) || '.') || seen.has(found ?? folder)) continue;
      seen.add(found ?? folder);
      // `'.'` is the enclosing config's own folder.
      const file = layers.some((layer) => layer.file === found) ? undefined : found;
      const options = file ? rebased(await reader.read(file), folder, root) : {};
      inner.push({ options, folder, file, place: file ? configLabel(file, root) : relativePath(folder, root) || '.' });
    }
    for (const layer of inner) projects.push(...(await expandProjects([layer, ...layers], reader, root)));
  }
  if (projects.length === 0)
    throw new UsageError(`\`projects\` (${outer.place}) has no project; name one, or remove it`);
  return projects;
}

export function packageNameIn(folder: string): string | undefined {
  const path = join(folder, 'package.json');
  const name = isFile(path) ? readManifest(path).name : undefined;
  return typeof name === 'string' && name !== '' ? name : undefined;
}

/** Lays a project's layers over each other, and the flags over them all. Lists add up, and objects are merged. */
export function projectOf(layers: readonly Layer[], flags: RunOptions, root: string, cwd: string): Project {
  const [own, ...enclosing] = layers as [Layer, ...Layer[]];
  const configs = layers.map(({ options }) => options).reverse();
  const joined = <Key extends 'exclude' | 'inputs' | 'import' | 'allow' | 'nodeOptions'>(key: Key) =>
    configs.flatMap((config) => listOf<string>(config[key]));
  const merged = (key: 'env' | 'alias'): Record<string, string> =>
    Object.assign({}, ...configs.map((config) => config[key]));
  const { bail, capture, coverage, reporters, quiet, verbose, ui } = { ...configs[0], ...flags };
  const hasThresholds =
    enclosing.length > 0 && typeof own.options.coverage === 'object' && own.options.coverage.thresholds;
  const ignoredThresholds: Doubt = {
    code: 'ignored-setting',
    message: `the coverage thresholds in ${own.place} are not applied, because coverage belongs to the whole run`,
    fix: `give the root's \`coverage.thresholds\` the key '${relativePath(own.folder, root)}/**'`,
  };
  const rootThresholds = Object.keys((typeof coverage === 'object' && coverage.thresholds) || {});
  const isCovered = rootThresholds.some((key) => isWithin(resolve(root, key), own.folder));
  const { incremental, isolate }: RunOptions = Object.assign({}, ...configs, flags);
  const workers = enclosing.length > 0 ? own.options.workers : undefined;
  return {
    ...Object.assign({}, ...configs),
    ...{
      exclude: joined('exclude'),
      inputs: joined('inputs'),
      import: joined('import'),
      allow: joined('allow'),
      nodeOptions: joined('nodeOptions'),
    },
    ...{ env: merged('env'), alias: merged('alias') },
    ...flags,
    ...{ bail, capture, coverage, reporters, quiet, verbose, ui },
    ...(incremental && !isolate && { isolate: 'modules' }),
    name: enclosing.length > 0 ? (own.options.name ?? packageNameIn(own.folder) ?? basename(own.folder)) : undefined,
    root,
    folder: own.folder,
    cwd: enclosing.length > 0 ? own.folder : cwd,
    fixtureLevels: (flags.fixtures ? [flags] : configs.toReversed()).map(({ fixtures }) => listOf(fixtures)),
    commonFiles: layers.flatMap(({ file }) => file ?? []),
    workerLimit: workers === undefined ? undefined : { workers },
    doubts: hasThresholds && !isCovered && wantedCoverage(coverage) ? [ignoredThresholds] : [],
  };
}
