// Starts the project's own Vitest as far as its config and its Vite servers. This runs in a tool's process.

import { basename, dirname } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { withSlashes } from '../../../src/platform/system.js';
import { type WalkEntry, walk } from '../../../src/platform/walk.js';
import { relativePath } from '../../../src/source/location.js';
import { rethrow } from '../../../src/values/maybe-promise.js';
import { describeThrown } from '../../../src/values/show.js';
import { splitPattern } from '../../host/selection/patterns.js';
import type { ViteSource } from '../../modules/plugins/vite-store.js';
import type { Observer } from '../../tool/observer.js';
import { importOfProject, noteConfig, type OpenVite, type ViteServer } from '../../tool/vite-server.js';
import { objectOf, picomatch, type Raw } from './reading.js';

export interface VitestProject {
  readonly config: Raw;
  /** Since Vitest 3; before, `server`. */
  readonly vite?: ViteServer;
  readonly server: ViteServer;
  readonly name?: string;
  getName(): string;
  globTestFiles(filters: string[]): Promise<string[] | { testFiles: string[] }>;
}

export interface Vitest extends Pick<VitestProject, 'config' | 'vite' | 'server'> {
  readonly projects: VitestProject[];
  close(): Promise<void>;
}

export interface BrokenProject {
  readonly root: string;
  readonly message: string;
}

export function serverOf(holder: Pick<VitestProject, 'vite' | 'server'>): ViteServer {
  return holder.vite ?? holder.server;
}

interface VitestApi {
  createVitest(mode: string, options: object, vite: object): Promise<Vitest>;
  parseCLI?(argv: string[]): { filter: string[]; options: Raw };
}

export function importVitest(): Promise<VitestApi> {
  Object.assign(process.env, { VITEST: 'true', TEST: 'true' });
  return importOfProject<VitestApi>('vitest/node', "--compat vitest needs the project's own Vitest");
}

/** @param editProjects Changes the list of projects that the config gives. */
export async function createVitest(options: object, editProjects?: (entries: unknown[]) => unknown[]): Promise<Vitest> {
  const api = await importVitest();
  const edit = ({ test }: { test?: Raw }): void => {
    if (Array.isArray(test?.projects)) test.projects = editProjects?.(test.projects);
  };
  const plugins = editProjects ? [{ name: 'vitest:decotest', config: { order: 'pre', handler: edit } }] : [];
  return api.createVitest(
    'test',
    { watch: false, run: true, ui: false, api: false, ...options },
    { plugins, logLevel: 'silent' },
  );
}

/** The folders and config files that an entry of `projects` names. */
function pathsOf(entry: string): string[] {
  const { base, glob } = splitPattern(process.cwd(), entry.replace(/\/$/, ''));
  if (glob === '') return [base];
  const [matches, found] = [picomatch()(glob), [] as string[]];
  const accepts = ({ name, path, kind }: WalkEntry): boolean =>
    name !== 'node_modules' &&
    name[0] !== '.' &&
    (matches(relativePath(path, base)) ? !found.push(path) : kind === 'folder');
  walk(base, { accepts });
  return found.filter((path) => !isFile(path) || /^vite(st)?\..*[jt]s$/.test(basename(path)));
}

interface OpenVitest {
  readonly vitest: Vitest;
  readonly broken: BrokenProject[];
}

export async function openVitest(source: ViteSource, observer: Observer): Promise<OpenVitest> {
  const opened = await withSoundProjects(source);
  for (const holder of [opened.vitest, ...opened.vitest.projects]) noteConfig(serverOf(holder), observer);
  // Vite does not tell what a broken config has imported.
  if (opened.broken.length > 0) observer.noteUnknown();
  return opened;
}

/** Vitest stops at a project whose config is broken. That need not stop a run of the others, so each is tried alone. */
async function withSoundProjects({ config, vitestOptions }: ViteSource): Promise<OpenVitest> {
  // Vitest changes the objects that it is given.
  const options = { config, ...structuredClone(vitestOptions) };
  try {
    return { vitest: await createVitest(options), broken: [] };
  } catch (thrown) {
    let entries: unknown[] = [];
    const keep = (all: unknown[]): unknown[] => {
      entries = all;
      return [{}];
    };
    await createVitest(options, keep).catch(() => rethrow(thrown));
    const broken: (BrokenProject & { path: string })[] = [];
    for (const path of entries.flatMap((entry) =>
      typeof entry === 'string' && entry[0] !== '!' ? pathsOf(entry) : [],
    ))
      await createVitest(options, () => [withSlashes(path)]).catch((error) =>
        broken.push({
          path,
          root: isFile(path) ? dirname(path) : path,
          message: describeThrown(error?.errors?.[0] ?? error),
        }),
      );
    const isSound = (path: string): boolean => broken.every((one) => one.path !== path);
    const sound = (all: unknown[]): unknown[] =>
      all.flatMap((entry) =>
        typeof entry === 'string' && entry[0] !== '!' ? pathsOf(entry).filter(isSound).map(withSlashes) : [entry],
      );
    return { vitest: await createVitest(options, sound).catch(() => rethrow(thrown)), broken };
  }
}

export async function openVitestServer(source: ViteSource, observer: Observer): Promise<OpenVite> {
  const project = (await openVitest(source, observer)).vitest.projects[source.vitestProject as number] as VitestProject;
  return { server: serverOf(project), inline: objectOf(objectOf(project.config.server).deps).inline };
}
