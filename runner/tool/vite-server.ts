// Starts the project's own Vite, without a port, a watcher or its optimiser.

import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compatPart } from '../../src/platform/lazy.js';
import { safeGet } from '../../src/values/kinds.js';
import type { ViteFacts, ViteSource } from '../modules/plugins/vite-store.js';
import { findPackageSource } from '../modules/resolver/package-files.js';
import type { Observer } from './observer.js';

/** The part of Vite's API that is the same from version 5 on. */
export interface ViteServer {
  readonly config: ViteConfig;
  readonly pluginContainer: {
    /** What plug-ins have passed to `addWatchFile`. Since Vite 6. */
    readonly watchFiles?: { add(path: string): unknown };
    buildStart(options: object): Promise<void>;
    resolveId(
      id: string,
      importer: string | undefined,
      options: object,
    ): Promise<{ id: string; external?: unknown } | null>;
    load(id: string, options: object): Promise<string | Output | null | undefined>;
    transform(code: string, id: string, options: object): Promise<Output>;
  };
  readonly environments?: Record<string, { pluginContainer: ViteServer['pluginContainer'] }>;
}

export interface Output {
  readonly code: string;
  readonly moduleType?: string;
  readonly map?: { mappings?: string; sources?: (string | null)[]; sourceRoot?: string } | string | null;
}

export interface ViteConfig extends Record<string, unknown> {
  readonly root: string;
  readonly publicDir: string;
  readonly configFile?: string;
  readonly configFileDependencies: string[];
  readonly env: Record<string, unknown>;
  readonly define?: Record<string, unknown>;
  readonly plugins: Record<string, unknown>[];
  readonly resolve: Record<string, unknown> & { conditions: string[] };
  readonly ssr?: { resolve?: { conditions?: string[] } };
}

export interface OpenVite {
  readonly server: ViteServer;
  /** The installed packages that Vite is to compile too: `true` for all, or names and patterns. */
  readonly inline: unknown;
}

export interface CompatVite {
  openVitestServer(source: ViteSource, observer: Observer): Promise<OpenVite>;
}

/** Imports a package as a file in the current folder would. */
export async function importOfProject<Exports>(specifier: string, advice: string): Promise<Exports> {
  const path = findPackageSource(specifier, resolve('package.json'), 'import');
  if (!path) throw new Error(`${advice}; install it with \`npm install --save-dev ${specifier.split('/')[0]}\``);
  return import(pathToFileURL(path).href);
}

/** Vite bundles its config in native code, where the observer cannot see what it reads. */
export function noteConfig({ config }: ViteServer, observer: Observer): void {
  for (const file of [config.configFile ?? [], config.configFileDependencies].flat())
    observer.noteLoaded(resolve(file));
}

export async function openVite(source: ViteSource, observer: Observer): Promise<OpenVite> {
  if (source.vitestProject !== undefined) return (compatPart() as CompatVite).openVitestServer(source, observer);
  // Plug-ins and configs look for this to tell that they serve tests.
  process.env.VITEST = 'true';
  type Api = { createServer(config: object): Promise<ViteServer> };
  const { createServer } = await importOfProject<Api>('vite', "the setting `vite` needs the project's own Vite");
  const unoptimised = (config: { optimizeDeps?: object }): void => {
    config.optimizeDeps = { ...config.optimizeDeps, noDiscovery: true, include: [] };
  };
  const configEnvironment = (
    name: string,
    config: { optimizeDeps?: object; resolve?: { conditions?: string[] } },
  ): void => {
    unoptimised(config);
    // A plug-in may have left this out for Vitest to add. Svelte cannot mount a component without it.
    if (name === 'client' && config.resolve?.conditions)
      config.resolve.conditions = [...config.resolve.conditions, 'browser'];
  };
  const server = await createServer({
    configFile: source.config,
    mode: 'test',
    logLevel: 'silent',
    appType: 'custom',
    server: { middlewareMode: true, hmr: false, ws: false, watch: null, preTransformRequests: false },
    plugins: [
      {
        name: 'decotest',
        config: { order: 'post', handler: unoptimised },
        configEnvironment: { order: 'post', handler: configEnvironment },
      },
    ],
  });
  noteConfig(server, observer);
  // Plug-ins name the packages that need compiling in any of these places.
  const paths = ['ssr.noExternal', 'environments.ssr.resolve.noExternal', 'test.server.deps.inline'];
  return { server, inline: paths.flatMap((path) => path.split('.').reduce(safeGet, server.config) ?? []) };
}

/** The export conditions that Vitest would pass to Node, apart from those that Node has anyway. */
export function conditionsOf({ config, environments }: ViteServer): string[] {
  const all = (environments ? config.ssr?.resolve?.conditions : config.resolve.conditions) ?? [];
  return all
    .filter((name) => !/^(node|module|import|require|default)$/.test(name))
    .map((name) => (name === 'development|production' ? (config.env.PROD ? 'production' : 'development') : name));
}

/** The variables of `import.meta.env` that do not come from the environment. */
export function variablesOf({ env }: ViteConfig): Record<string, string> {
  return Object.fromEntries(
    Object.entries(env).filter(
      (entry): entry is [string, string] => typeof entry[1] === 'string' && entry[1] !== process.env[entry[0]],
    ),
  );
}

export async function describeVite(source: ViteSource, observer: Observer): Promise<ViteFacts> {
  const { server } = await openVite(source, observer);
  return { conditions: conditionsOf(server), env: variablesOf(server.config), define: server.config.define ?? {} };
}
