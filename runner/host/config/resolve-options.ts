// Turns the flags and the configs into the options of a run.

import { basename, dirname, join, resolve } from 'node:path';
import { mapConcurrently } from '../../../src/platform/concurrency.js';
import { foldersUpFrom, isFile, isWithin, realPathOf } from '../../../src/platform/files.js';
import { compatPart } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';
import { readSource } from '../../../src/source/syntax.js';
import { importsDecotest } from '../../../src/source/test-files.js';
import type { CompatCoverage } from '../../config/coverage.js';
import { configIn, configLabel, nearestConfig } from '../../config/find-config.js';
import { listOf, type RunOptions } from '../../config/options.js';
import type { Project, ResolvedOptions, TestSource } from '../../config/project.js';
import { selectedProjects } from '../../config/select-projects.js';
import { UsageError } from '../../config/usage-error.js';
import { discover } from '../selection/discovery.js';
import { splitPattern, startsIn } from '../selection/patterns.js';
import { ConfigReader } from './config-reader.js';
import { expandProjects, type Layer, projectOf } from './projects.js';
import { rebased } from './rebase.js';

/** The host's side of runner/compat. */
export interface CompatHost {
  /**
   * Splits a project into the other runner's.
   *  `defaults` are that runner's settings for a whole run, and `coverage` is its coverage settings under decotest's own.
   * @param hasPaths The user has named paths, which replace those in the `test` script.
   */
  expand(
    project: Project,
    config: string | undefined,
    hasPaths: boolean,
  ): Promise<
    Pick<TestSource, 'projects' | 'projectsOf' | 'testFilesIn'> & { defaults: RunOptions; coverage?: CompatCoverage }
  >;
}

function setsCompat(path: string | undefined): boolean {
  return path !== undefined && /\bcompat["']?\s*:/.test(readSource(path));
}

/** Whether a config file is recognisably decotest's. */
export function isOwnConfig(config: string): boolean {
  if (/decotest/.test(basename(config))) return true;
  return !config.endsWith('.json') && (importsDecotest(readSource(config)) || setsCompat(config));
}

/** With `compat`, `--config` names the other runner's config file, unless the file is decotest's. */
function isCompatConfig(config: string, compat: string | undefined, cwd: string): boolean {
  return !isOwnConfig(config) && (compat !== undefined || setsCompat(nearestConfig(cwd, cwd)));
}

/** The config of the innermost folder below `cwd` that has one and holds all the paths. */
function configOfPaths(paths: readonly string[], cwd: string): string | undefined {
  const bases = paths.map((path) => splitPattern(cwd, path.replace(/(:\d+){1,2}$/, '')).base);
  const folders = bases[0] ? [...foldersUpFrom(bases[0])] : [];
  const holding = folders.filter((folder) => !isWithin(cwd, folder) && bases.every((base) => isWithin(base, folder)));
  return holding.map((folder) => configIn(folder, cwd)).find(Boolean);
}

interface Start {
  readonly root: string;
  /** The folder in which the tests of a run without `projects` run. */
  readonly cwd: string;
  readonly top: Layer;
  readonly flags: RunOptions;
  readonly compatConfig: string | undefined;
}

async function start(given: RunOptions, readerFor: (root: string) => ConfigReader): Promise<Start> {
  const cwd = realPathOf(resolve(given.cwd ?? '.'));
  const named = given.config === undefined ? undefined : realPathOf(resolve(cwd, given.config));
  if (named && !isFile(named)) throw new UsageError(`the config file ${given.config} does not exist; check the path`);
  const compatConfig = named && isCompatConfig(named, given.compat, cwd) ? named : undefined;
  const chosen = compatConfig ? undefined : named;
  const above = chosen ? undefined : nearestConfig(cwd, cwd);
  const file = chosen ?? above ?? configOfPaths(listOf(given.files), cwd);
  const [root, folder] = [above ? dirname(above) : cwd, file ? dirname(file) : cwd];
  const settings = file ? await readerFor(root).read(file) : {};
  // The paths in a file named by `--config` once started at the current folder. Those that are only there still do.
  const isFromConfig = (key: string, path: string): boolean => {
    if (!chosen || isFile(join(folder, 'package.json'))) return true;
    if (key === 'files') return discover(folder, [path]).files.length > 0;
    return startsIn(folder, path) || !(startsIn(root, path) || path.startsWith('**'));
  };
  // A path that a report has printed starts at the root, and must work from a sub-folder too.
  const flags = rebased(
    given,
    cwd,
    root,
    (key, path) => key !== 'files' || startsIn(cwd, path) || !startsIn(root, path) || /^\.\.?(\/|$)/.test(path),
  );
  const options = rebased(settings, folder, root, isFromConfig);
  if (typeof options.coverage === 'object' && typeof flags.coverage === 'boolean')
    flags.coverage = { ...options.coverage, enabled: flags.coverage };
  if (flags.quiet || flags.verbose) Object.assign(options, { quiet: undefined, verbose: undefined });
  if (flags.projects) options.projects = flags.projects;
  const top = {
    options,
    folder: chosen && !options.projects && !isFile(join(folder, 'package.json')) ? cwd : folder,
    file,
    place: file ? configLabel(file, root) : 'the options of run()',
  };
  return { root, cwd: top.folder, top, flags, compatConfig };
}

async function withReader<T>(
  given: RunOptions,
  action: (readerFor: (root: string) => ConfigReader) => Promise<T>,
): Promise<T> {
  let reader: ConfigReader | undefined;
  try {
    return await action((root) => {
      reader ??= new ConfigReader(root, given.cache);
      return reader;
    });
  } finally {
    reader?.close();
  }
}

/** The options of the whole run, without loading its projects. */
export async function runOptionsOf(given: RunOptions): Promise<RunOptions & { root: string }> {
  const { root, top, flags } = await withReader(given, (readerFor) => start(given, readerFor));
  return { ...top.options, ...flags, root };
}

async function sourceOf(
  layers: readonly Layer[],
  { root, cwd, flags: { files: paths, ...flags }, compatConfig }: Start,
): Promise<TestSource & { defaults?: RunOptions; coverage?: CompatCoverage }> {
  const plain = projectOf(layers, flags, root, cwd);
  const isInherited = layers.length > 1 && !layers[0]?.options.vite;
  // Vitest has a Vite of its own.
  const project =
    plain.vite && plain.compat !== 'vitest'
      ? await (await import('./with-vite.js')).withVite(plain, isInherited)
      : plain;
  const expanded =
    project.compat && (await (compatPart() as CompatHost).expand(project, compatConfig, listOf(paths).length > 0));
  return {
    folder: project.folder,
    files: listOf(project.files),
    inheritsFiles: !layers[0]?.options.files,
    exclude: listOf(project.exclude),
    projects: [project],
    projectsOf: () => [project],
    ...expanded,
  };
}

function requireDistinctNames(sources: readonly TestSource[], places: readonly Layer[][]): void {
  const seen = new Map<string | undefined, string | undefined>();
  for (const [index, { projects }] of sources.entries())
    for (const { name } of projects) {
      const place = places[index]?.[0]?.place;
      if (seen.has(name))
        throw new UsageError(
          `two projects are named \`${name}\`: ${seen.get(name)} and ${place}; give one of them another \`name\``,
        );
      seen.set(name, place);
    }
}

export async function resolveOptions(given: RunOptions): Promise<ResolvedOptions> {
  const [started, expanded] = await withReader(given, async (readerFor) => {
    const first = await start(given, readerFor);
    return [first, await expandProjects([first.top], readerFor(first.root), first.root)] as const;
  });
  const { root, top, flags } = started;
  const sources = await mapConcurrently(expanded, (layers) => sourceOf(layers, started));
  requireDistinctNames(sources, expanded);
  const cwd = realPathOf(resolve(given.cwd ?? '.'));
  const rerunFlags = rerunFlagsOf(given);
  const options: ResolvedOptions = {
    ...(top.options.projects ? {} : sources[0]?.defaults),
    ...top.options,
    ...flags,
    ...(sources[0]?.coverage && { coverage: sources[0].coverage }),
    root,
    folder: top.folder,
    configFile: top.file,
    hasProjects: top.options.projects !== undefined,
    sources,
    projects: sources.flatMap(({ projects }) => projects),
    paths: flags.files === undefined ? undefined : listOf(flags.files),
    within: cwd === root ? undefined : relativePath(cwd, root),
    ...(rerunFlags.length > 0 && { rerunFlags }),
  };
  selectedProjects(options);
  return options;
}

/** The flags of this run that can decide a test's verdict. */
function rerunFlagsOf(given: RunOptions): string[] {
  const withValues = (['compat', 'config', 'environment', 'import', 'timeout', 'repeat'] as const).flatMap((name) =>
    listOf<string | number>(given[name]).flatMap((value) => [`--${name}`, String(value)]),
  );
  const switches = (['isolate', 'strict'] as const).flatMap((name) => {
    const value = given[name];
    return value === undefined
      ? []
      : typeof value === 'string'
        ? `--${name}=${value}`
        : `--${value ? '' : 'no-'}${name}`;
  });
  return [...withValues, ...switches];
}
