// Reads Vitest's config.

import { basename, isAbsolute, join, resolve } from 'node:path';
import { toTestError } from '../../../src/errors/from-thrown.js';
import { statOf } from '../../../src/platform/files.js';
import { escapeRegExp } from '../../../src/values/show.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { CompatConfig, CompatProject, IgnoredSetting } from './project.js';
import {
  ignoredThresholds,
  numberOf,
  objectOf,
  type Raw,
  requireKinds,
  searchFor,
  stringsOf,
  unknownSettings,
} from './reading.js';
import { slashed } from './test-files.js';
import { dotEnv, loadConfig, projectsOf, stubVitestConfig, type ViteConfig, vitestVersion } from './vite-config.js';

export interface VitestOptions {
  readonly version: [major: number, minor: number];
  readonly globals: boolean;
  readonly hookTimeout: number;
  /** Whether `after` hooks run in reverse order. */
  readonly stacksHooks: boolean;
  readonly define: Raw;
  readonly snapshotSerializers: readonly string[];
  readonly passWithNoTests: boolean;
  readonly keepsClassNames: boolean;
  /** The settings that are passed to Vitest's own libraries unchanged. */
  readonly config: Raw;
}

const FORWARDED =
  'clearMocks mockReset restoreMocks unstubEnvs unstubGlobals fakeTimers expect snapshotFormat chaiConfig provide taskTitleValueFormatTruncate';
const APPLIED = `${FORWARDED} name root dir include exclude environment environmentOptions setupFiles globalSetup globals alias env
  testTimeout hookTimeout retry sequence snapshotSerializers passWithNoTests projects workspace bail fileParallelism maxWorkers
  poolOptions execArgv allowOnly coverage typecheck browser css pool`;
const HARMLESS = `reporters outputFile silent watch watchExclude watchTriggerPatterns forceRerunTriggers isolate minWorkers threads
  minThreads maxThreads singleThread maxConcurrency teardownTimeout slowTestThreshold logHeapUsage cache deps server ui open api uiBase
  onConsoleLog onStackTrace printConsoleTrace disableConsoleIntercept hideSkippedTests diff includeTaskLocation benchmark update
  expandSnapshotDiff attachmentsDir experimental tags strictTags vmMemoryLimit detectAsyncLeaks transformMode testTransformMode
  injectCjsGlobals fsModuleCache`;
/** Vite plug-ins that duplicate decotest's compiler and resolver, or that do not affect tests. */
const KNOWN_PLUGIN =
  /^(vite:react|vite[-:]tsconfig-paths|vite-plugin-tsconfig-paths|swc$|unplugin-swc|(vite|unplugin)[-:]dts|@tailwindcss\/vite|vite-plugin-(checker|pwa|inspect|eslint|externalize-deps)|vite:(lib-inject-css|compression)|visualizer|@codecov\/|sentry-|nx-vite-ts-paths|nx-copy-assets)/;
const TYPECHECK_FIX = 'type tests are left to tsc; run `tsc --noEmit` beside decotest';
const OLD_EXCLUDE = [
  '**/{dist,cypress}/**',
  '**/.{idea,cache,output,temp}/**',
  '**/{karma,rollup,webpack,vite,vitest,jest,ava,babel,nyc,cypress,tsup,build,eslint,prettier}.config.*',
];

function aliasesOf(given: unknown, root: string): Alias[] {
  const entries = [given ?? []].flat().flatMap((entry): [unknown, unknown][] => {
    const { find, replacement } = objectOf(entry);
    return find === undefined ? Object.entries(objectOf(entry)) : [[find, replacement]];
  });
  return entries.map(([find, replacement]) => {
    const written = String(replacement);
    // Vite resolves a relative path, or an absolute one that does not exist, from the root.
    const isFromRoot = isAbsolute(written) ? !statOf(`/${slashed(written).split('/')[1]}`) : /^\.\.?\//.test(written);
    const targets = isFromRoot ? [...(isAbsolute(written) ? [] : [written]), join(root, written)] : [written];
    const excludeImporters = '[\\\\/]node_modules[\\\\/]';
    if (find instanceof RegExp) return { pattern: find.source, targets, excludeImporters };
    const pattern = `^${escapeRegExp(String(find))}${String(find).endsWith('/') ? '' : '(?=$|/)'}`;
    return { pattern, targets: targets.map((target) => target.replaceAll('$', '$$$$')), excludeImporters };
  });
}

function compilerOptionsOf({ esbuild, oxc }: Raw, plugins: readonly string[]): Raw {
  const { jsx, jsxImportSource, jsxFactory, jsxFragment, tsconfigRaw } = objectOf(esbuild);
  const { runtime, importSource, pragma, pragmaFrag } = objectOf(objectOf(oxc).jsx);
  const mode = runtime ?? jsx ?? (plugins.some((name) => name.startsWith('vite:react')) ? 'automatic' : undefined);
  const { legacy, emitDecoratorMetadata } = objectOf(objectOf(oxc).decorator);
  return {
    jsx: mode === undefined ? undefined : mode === 'automatic' ? 'react-jsx' : 'react',
    jsxImportSource: importSource ?? jsxImportSource,
    jsxFactory: pragma ?? jsxFactory,
    jsxFragmentFactory: pragmaFrag ?? jsxFragment,
    experimentalDecorators: legacy,
    emitDecoratorMetadata,
    ...objectOf(objectOf(tsconfigRaw).compilerOptions),
  };
}

async function pluginNames(given: unknown): Promise<string[]> {
  const plugin = await given;
  if (Array.isArray(plugin)) return (await Promise.all(plugin.map(pluginNames))).flat();
  return plugin && objectOf(plugin).apply !== 'build' ? [String(Reflect.get(plugin, 'name'))] : [];
}

function ignoredIn(raw: Raw, test: Raw, plugins: readonly string[]): IgnoredSetting[] {
  const { typecheck, browser, sequence, pool } = test;
  const coverage = objectOf(test.coverage);
  const { conditions, mainFields, preserveSymlinks } = objectOf(raw.resolve);
  const families = new Map(plugins.toReversed().map((name) => [name.replace(/^(vite:\w+|[^:]+).*/, '$1'), name]));
  return [
    ...unknownSettings(test, `${APPLIED} ${HARMLESS}`, 'test.'),
    ...unknownSettings(objectOf(sequence), 'hooks setupFiles concurrent shuffle seed groupOrder', 'test.sequence.'),
    ...unknownSettings(
      { conditions: stringsOf(conditions).includes('browser'), mainFields, preserveSymlinks },
      '',
      'resolve.',
    ),
    ...unknownSettings({ jsxInject: objectOf(raw.esbuild).jsxInject }, '', 'esbuild.'),
    ...unknownSettings(
      { browser: objectOf(browser).enabled, pool: !/^(vm)?(threads|forks)$/i.test(String(pool ?? 'forks')) },
      '',
      'test.',
    ),
    ...ignoredThresholds('test.coverage.thresholds', coverage.thresholds, coverage.enabled === true),
    ...(objectOf(typecheck).enabled ? [{ what: 'the setting `test.typecheck`', fix: TYPECHECK_FIX }] : []),
    ...[...families.values()]
      .filter((name) => !KNOWN_PLUGIN.test(name))
      .map((name) => ({ what: `the plug-in \`${name}\`` })),
  ];
}

async function projectOf(
  { raw, folder, source }: ViteConfig,
  version: VitestOptions['version'],
): Promise<CompatProject<VitestOptions>> {
  const test = objectOf(raw.test);
  requireKinds(raw, { 'an object': 'test define' });
  requireKinds(test, {
    'a number': 'testTimeout hookTimeout',
    'a string': 'root dir environment',
    'an object': 'environmentOptions',
  });
  const root = resolve(folder, String(test.root ?? raw.root ?? '.'));
  const base = resolve(root, String(test.dir ?? '.'));
  const plugins = await pluginNames(raw.plugins);
  const include = stringsOf(test.include ?? '**/*.{test,spec}.?(c|m)[jt]s?(x)');
  const exclude = stringsOf(test.exclude ?? (version[0] < 4 ? OLD_EXCLUDE : []));
  const environment = String(test.environment ?? 'node');
  const paths = (value: unknown): string[] =>
    stringsOf(value).map((path) => (path[0] === '.' || statOf(resolve(root, path)) ? resolve(root, path) : path));
  const env = {
    ...dotEnv(resolve(root, String(raw.envDir ?? '.')), stringsOf(raw.envPrefix ?? 'VITE_')),
    ...objectOf(test.env),
  };
  return {
    name: String(objectOf(test.name).label ?? test.name ?? basename(root)),
    root,
    source,
    files: {
      searches: include.filter((glob) => glob[0] !== '!').map((glob) => searchFor(glob, base)),
      ignoredGlobs: [...exclude, ...include.filter((glob) => glob[0] === '!').map((glob) => glob.slice(1))].map(
        (glob) => glob.replace(`${slashed(base)}/`, '').replace(/^\.\//, ''),
      ),
      base,
      includesDotFiles: true,
    },
    format: 'module',
    environment,
    environmentOptions: objectOf(test.environmentOptions),
    setupFiles: paths(test.setupFiles),
    globalSetups: paths(test.globalSetup),
    aliases: [...aliasesOf(test.alias, root), ...aliasesOf(objectOf(raw.resolve).alias, root)],
    conditions: [raw.resolve, objectOf(raw.ssr).resolve].flatMap((resolve) => stringsOf(objectOf(resolve).conditions)),
    compilerOptions: compilerOptionsOf(raw, plugins),
    env: {
      BASE_URL: String(raw.base ?? '/'),
      MODE: 'test',
      ...Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)])),
    },
    timeout: numberOf(test.testTimeout) ?? 5000,
    retries: numberOf(objectOf(test.retry).count ?? test.retry),
    ignored: ignoredIn(raw, test, plugins),
    options: {
      version,
      globals: test.globals === true,
      hookTimeout: numberOf(test.hookTimeout) ?? 10_000,
      stacksHooks: (objectOf(test.sequence).hooks ?? (version[0] < 2 ? 'parallel' : 'stack')) === 'stack',
      define: objectOf(raw.define),
      snapshotSerializers: paths(test.snapshotSerializers),
      passWithNoTests: test.passWithNoTests === true,
      keepsClassNames: objectOf(objectOf(test.css).modules).classNameStrategy === 'non-scoped',
      config: Object.fromEntries(FORWARDED.split(' ').map((key) => [key, test[key]])),
    },
  };
}

function settingsOf(test: Raw): CompatConfig['settings'] {
  const pools = Object.values(objectOf(test.poolOptions)).map(objectOf);
  const isSerial =
    test.fileParallelism === false ||
    test.threads === false ||
    [test, ...pools].some((pool) => pool.singleFork || pool.singleThread);
  const nodeOptions = [test, ...pools].flatMap(({ execArgv }) => stringsOf(execArgv));
  return {
    workers: isSerial || numberOf(test.maxWorkers) === 1 ? 1 : undefined,
    bail: numberOf(test.bail) === 1 || undefined,
    passWithNoTests: test.passWithNoTests === true || undefined,
    allowOnly: test.allowOnly === true || undefined,
    nodeOptions: nodeOptions.length > 0 ? nodeOptions : undefined,
  };
}

export async function readVitest(
  modules: ModuleRunner,
  root: string,
  config: string | undefined,
): Promise<CompatConfig> {
  const version = vitestVersion(root);
  Object.assign(process.env, { VITEST: 'true', TEST: 'true' });
  stubVitestConfig(modules, root);
  const top = await loadConfig(modules, config ?? root);
  const projects: CompatProject[] = [];
  const broken: { root: string; message: string }[] = [];
  for (const { folder, load } of await projectsOf(modules, { ...top, folder: root }, version[0])) {
    try {
      projects.push(await projectOf(await load(), version));
    } catch (thrown) {
      broken.push({ root: folder, message: toTestError(thrown).message });
    }
  }
  // The root config's global setups, environment variables and coverage settings apply to all its projects.
  const whole = await projectOf({ ...top, folder: root }, version);
  const ofCoverage = whole.ignored.filter(({ what }) => what.includes('coverage'));
  return {
    projects: projects.map((project) => ({
      ...project,
      env: { ...whole.env, ...project.env },
      globalSetups: [...whole.globalSetups, ...project.globalSetups],
      ignored: [...project.ignored, ...ofCoverage],
    })),
    broken,
    hasProjects: projects.length !== 1 || 'projects' in objectOf(top.raw.test),
    settings: settingsOf(objectOf(top.raw.test)),
  };
}
