// Asks the project's own Vitest for its projects, their files and their config. This runs in a tool's process.

import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { removeFolder, statOf } from '../../../src/platform/files.js';
import { withSlashes } from '../../../src/platform/system.js';
import { safeGet } from '../../../src/values/kinds.js';
import { escapeRegExp } from '../../../src/values/show.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { ViteSource } from '../../modules/plugins/vite-store.js';
import { readManifest } from '../../modules/resolver/format.js';
import { findPackageSource } from '../../modules/resolver/package-files.js';
import type { Observer } from '../../tool/observer.js';
import { conditionsOf, type ViteConfig, type ViteServer, variablesOf } from '../../tool/vite-server.js';
import { ignoredInCoverage, vitestCoverageOf } from './coverage.js';
import { sortNodeFlags } from './node-flags.js';
import { createVitest, importVitest, openVitest, serverOf, type Vitest, type VitestProject } from './open-vitest.js';
import type { CompatConfig, CompatProject, IgnoredSetting } from './project.js';
import {
  changedSettings,
  numberOf,
  objectOf,
  picomatch,
  type Raw,
  requireKinds,
  stringsOf,
  unknownSettings,
} from './reading.js';
import type { TestScript } from './test-script.js';

export interface VitestRequest extends ViteSource {
  readonly script?: TestScript;
  /** The user has named paths or projects, which replace those in the `test` script. */
  readonly hasSelection: boolean;
}

export interface VitestOptions {
  readonly version: [major: number, minor: number];
  readonly globals: boolean;
  readonly hookTimeout: number;
  /** Whether `after` hooks run in reverse order. */
  readonly stacksHooks: boolean;
  /** Whether tests overlap unless they say otherwise. */
  readonly isConcurrent: boolean;
  readonly define: Raw;
  readonly snapshotSerializers: readonly string[];
  readonly passWithNoTests: boolean;
  readonly keepsClassNames: boolean;
  readonly publicDir: string;
  /** `retry` and the `tags` definitions, with each `condition` as the arguments for `new RegExp`. */
  readonly retry: unknown;
  readonly tags: readonly Raw[];
  readonly hasStrictTags: boolean;
  readonly writesNewSnapshots: boolean;
  /** By global setup: the config that it receives as `project.config`. */
  readonly setupConfigs: Readonly<Record<string, Raw>>;
  /** The settings that are passed to Vitest's own libraries unchanged. */
  readonly config: Raw;
}

const FORWARDED =
  'clearMocks mockReset restoreMocks unstubEnvs unstubGlobals fakeTimers expect snapshotFormat chaiConfig provide taskTitleValueFormatTruncate';
const APPLIED = `${FORWARDED} name root dir include exclude cliExclude project environment environmentOptions setupFiles globalSetup globals
alias env testTimeout hookTimeout retry tags strictTags testNamePattern maxConcurrency sequence.concurrent sequence.hooks sequence.shuffle snapshotSerializers passWithNoTests
projects workspace bail fileParallelism maxWorkers isolate poolOptions execArgv allowOnly css defines viteDefine _scriptDefines mode
snapshotOptions.snapshotFormat snapshotOptions.updateSnapshot server.deps.inline server.deps.inlineFiles deps.inline coverage`;
/** The settings that cannot turn a failure into a pass here, or the other way round. */
const HARMLESS = `reporters outputFile silent watch run watchExclude watchTriggerPatterns forceRerunTriggers minWorkers threads
minThreads maxThreads singleThread teardownTimeout slowTestThreshold logHeapUsage cache ui open api uiBase
onStackTrace printConsoleTrace disableConsoleIntercept hideSkippedTests diff includeTaskLocation benchmark update
expandSnapshotDiff attachmentsDir vmMemoryLimit detectAsyncLeaks fsModuleCache fsModuleCachePath config providedOptions cliOptions
sharedViteServer resolvedProjects clearScreen color snapshotOptions.expand sequence.setupFiles sequence.sequencer sequence.seed
deps.optimizer deps.web deps.external server.deps.external server.deps.cacheDir server.debug server.sourcemap
experimental.fsModuleCache experimental.fsModuleCachePath experimental.openTelemetry experimental.printImportBreakdown
experimental.importDurations.print experimental.importDurations.limit experimental.importDurations.thresholds experimental.vcsProvider
experimental.preParse experimental.diagnostics`;
/** `ignoredIn` decides on these by their values. */
const JUDGED = 'typecheck browser pool onConsoleLog';
const UNHANDLED_FIX = "an unhandled error fails its test here; handle it, and set allow: ['ignored-setting']";
const FIXES: Readonly<Record<string, string>> = {
  dangerouslyIgnoreUnhandledErrors: UNHANDLED_FIX,
  onUnhandledError: UNHANDLED_FIX,
  includeSource: 'move the tests in the sources to test files',

  'sequence.groupOrder': 'run the projects in turn with --project',
};
/** Flags in the `test` script that only say how to run or report. One-letter aliases repeat the long names. */
const UNUSED_FLAG =
  /^(.|--|run|watch|ui|api|open|standalone|reporters?|outputFile|inspect(Brk)?|changed|related|shard|update)$/;
const INSTALLED = '[\\\\/]node_modules[\\\\/]';
const TYPECHECK_FIX = 'type tests are left to tsc; run `tsc --noEmit` beside decotest';
/** Where these differ from their defaults, only Vite itself knows what a module is. */
const VITE_ONLY = [
  'resolve.conditions',
  'resolve.extensions',
  'resolve.mainFields',
  'resolve.preserveSymlinks',
  'resolve.dedupe',
  'resolve.tsconfigPaths',
  'esbuild.include',
  'esbuild.exclude',
  'esbuild.loader',
  'oxc.include',
  'oxc.exclude',
  'oxc.lang',
  'esbuild.jsxInject',
  'esbuild.define',
  'oxc.jsxInject',
  'oxc.define',
  'json',
  'rawAssetsInclude',
];

function aliasesOf(given: unknown, root: string): Alias[] {
  const entries = [given ?? []].flat().flatMap((entry): [unknown, unknown][] => {
    const { find, replacement } = objectOf(entry);
    return find === undefined ? Object.entries(objectOf(entry)) : [[find, replacement]];
  });
  return entries.map(([find, replacement]) => {
    const written = String(replacement);
    // Vite resolves a relative path, or an absolute one that does not exist, from the root.
    const isFromRoot = isAbsolute(written)
      ? !statOf(`/${withSlashes(written).split('/')[1]}`)
      : /^\.\.?\//.test(written);
    const targets = isFromRoot ? [...(isAbsolute(written) ? [] : [written]), join(root, written)] : [written];
    const excludeImporters = INSTALLED;
    if (find instanceof RegExp) return { pattern: find.source, targets, excludeImporters };
    const pattern = `^${escapeRegExp(String(find))}${String(find).endsWith('/') ? '' : '(?=$|/)'}`;
    return { pattern, targets: targets.map((target) => target.replaceAll('$', '$$$$')), excludeImporters };
  });
}

function compilerOptionsOf({ esbuild, oxc }: Raw): Raw {
  const { jsx, jsxImportSource, jsxFactory, jsxFragment, tsconfigRaw } = objectOf(esbuild);
  const { runtime, importSource, pragma, pragmaFrag } = objectOf(objectOf(oxc).jsx);
  const mode = runtime ?? jsx;
  const { legacy, emitDecoratorMetadata } = objectOf(objectOf(oxc).decorator);
  return {
    jsx: mode === undefined ? undefined : mode === 'automatic' ? 'react-jsx' : 'react',
    // Before Vite 8, JSX needs `React` in scope unless a config says otherwise.
    defaultJsx: oxc === undefined ? 'react' : undefined,
    jsxImportSource: importSource ?? jsxImportSource,
    jsxFactory: pragma ?? jsxFactory,
    jsxFragmentFactory: pragmaFrag ?? jsxFragment,
    experimentalDecorators: legacy,
    emitDecoratorMetadata,
    ...objectOf(objectOf(tsconfigRaw).compilerOptions),
  };
}

function needsVite({ config }: ViteServer, defaults: ViteConfig): boolean {
  const builtIn = new Set(defaults.plugins.map(({ name }) => name));
  const isUsers = ({ name, resolveId, load, transform }: Raw): boolean =>
    !builtIn.has(name) && !/^(vitest|builtin)\b/.test(String(name)) && Boolean(resolveId ?? load ?? transform);
  const differs = (path: string): boolean =>
    !isDeepStrictEqual(
      ...([config, defaults].map((all) => path.split('.').reduce(safeGet, all)) as [unknown, unknown]),
    );
  const aliases = [config.resolve.alias].flat().map(objectOf);
  return (
    config.plugins.some(isUsers) ||
    VITE_ONLY.some(differs) ||
    aliases.some(({ customResolver, replacement }) => customResolver || typeof replacement !== 'string')
  );
}

function processesCss(css: unknown): boolean {
  return css === true || [objectOf(css).include ?? []].flat().length > 0;
}

/** Mocks reach into an inlined package, and only Vite compiles one. */
function inlinesPackages(test: Raw, defaults: Raw): boolean {
  const inlined = (config: Raw): string[] => [objectOf(objectOf(config.server).deps).inline ?? []].flat().map(String);
  return inlined(test).some((pattern) => !inlined(defaults).includes(pattern));
}

function ignoredIn(test: Raw, top: Raw, defaults: Raw): IgnoredSetting[] {
  const judged = {
    browser: objectOf(test.browser).enabled,
    pool: !/^(vm)?(threads|forks)$/i.test(String(test.pool)),
    // Most such functions only filter the output, but one that throws fails the run.
    onConsoleLog: /\bthrow\b/.test(String(test.onConsoleLog ?? top.onConsoleLog)),
  };
  return [
    ...changedSettings(test, defaults, `${APPLIED} ${HARMLESS} ${JUDGED}`).map((key) => ({
      what: `the setting \`test.${key}\``,
      fix: FIXES[key],
    })),
    ...unknownSettings(judged, '', 'test.'),
    ...ignoredInCoverage(objectOf(top.coverage)),
    ...(objectOf(test.typecheck).enabled ? [{ what: 'the setting `test.typecheck`', fix: TYPECHECK_FIX }] : []),
  ];
}

/** Copies the plain data in a config. A regular expression becomes the arguments for `new RegExp`. */
function dataOf(value: unknown, outer: readonly unknown[] = []): unknown {
  if (value instanceof RegExp) return [value.source, value.flags];
  if (outer.includes(value) || typeof value === 'function' || typeof value === 'bigint') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => dataOf(item, [...outer, value]));
  return Object.fromEntries(
    Object.entries(objectOf(value)).map(([key, item]) => [key, dataOf(item, [...outer, value])]),
  );
}

function setupConfigsOf(config: Raw, root: string): [string, Raw][] {
  const { api, resolvedProjects, projects, workspace, ...rest } = config;
  return stringsOf(config.globalSetup).map((path) => [resolve(root, path), dataOf(rest) as Raw]);
}

/** The options of the project's pool. Before Vitest 4, they override those at the top level. */
function poolOf(test: Raw): Raw {
  return { ...test, ...objectOf(objectOf(test.poolOptions)[String(test.pool)]) };
}

function isSerial(test: Raw, defaults: Raw): boolean {
  const pool = poolOf(test);
  return Boolean(
    test.fileParallelism === false ||
      test.threads === false ||
      pool.singleFork ||
      pool.singleThread ||
      numberOf(pool.maxForks ?? pool.maxThreads) === 1 ||
      (numberOf(test.maxWorkers) === 1 && (defaults.maxWorkers !== 1 || objectOf(test.providedOptions).maxWorkers)),
  );
}

function projectSettingsOf(test: Raw, top: Raw, defaults: Raw): CompatProject['settings'] {
  const pool = { ...poolOf({ ...top, pool: test.pool }), ...poolOf(test) };
  const isShared = pool.isolate === false && !/^vm/.test(String(test.pool));
  return {
    ...(isShared && { isolate: false }),
    ...(objectOf(test.sequence).shuffle === true && { shuffle: true }),
    ...(isSerial(test, defaults) && { workers: 1 }),
    nodeOptions: stringsOf(pool.execArgv),
  };
}

/** A pattern of the names of the files that the globs could match, or of all if that cannot be told. */
function namePattern(globs: readonly string[]): string {
  const names = globs.filter((glob) => glob[0] !== '!').map((glob) => glob.slice(glob.lastIndexOf('/') + 1));
  const isWhole = (name: string): boolean =>
    !name.includes('**') && name.split(/[{(]/).length === name.split(/[})]/).length && /\..*[^*]$/.test(name);
  return names.every(isWhole) ? names.map((name) => picomatch().makeRe(name, { dot: true }).source).join('|') : '';
}

async function projectOf(
  project: VitestProject,
  vitest: Vitest,
  defaults: Vitest,
  filters: string[],
  observer: Observer,
): Promise<CompatProject<VitestOptions>> {
  const [test, top, server] = [project.config, vitest.config, serverOf(project)];
  const vite = server.config;
  const root = resolve(String(test.root));
  requireKinds(test, {
    'a number': 'testTimeout hookTimeout',
    'a string': 'environment',
    'an object': 'environmentOptions',
  });
  observer.listingPattern = namePattern([...stringsOf(test.include), ...stringsOf(test.includeSource)]);
  const found = await project.globTestFiles(filters);
  observer.listingPattern = undefined;
  const { version } = readManifest(
    findPackageSource('vitest/package.json', resolve('package.json'), 'require') as string,
  );
  const [major = 0, minor = 0] = String(version).split('.').map(Number);
  const paths = (value: unknown): string[] => stringsOf(value).map((path) => resolve(root, path));
  const values = Object.entries(objectOf(test.defines)).map(([name, value]) => [name, JSON.stringify(value)]);
  const env = {
    ...observer.changedVariables,
    ...variablesOf(serverOf(vitest).config),
    ...objectOf(top.env),
    ...variablesOf(vite),
    ...objectOf(test.env),
  };
  const pattern = top.testNamePattern ?? test.testNamePattern;
  const publicDir = vite.publicDir || join(root, 'public');
  const fromRoot = {
    pattern: '^/.*',
    targets: ['$&', ...[root, publicDir].map((folder) => `${folder.replaceAll('$', '$$$$')}$&`)],
    excludeImporters: INSTALLED,
  };
  return {
    name: (project.name ?? project.getName()) || basename(root),
    root,
    source: vite.configFile ?? serverOf(vitest).config.configFile,
    files: (Array.isArray(found) ? found : found.testFiles).map((path) => resolve(path)),
    format: 'module',
    needsVite:
      processesCss(test.css) || inlinesPackages(test, defaults.config) || needsVite(server, serverOf(defaults).config),
    environment: String(test.environment),
    environmentOptions: objectOf(test.environmentOptions),
    setupFiles: paths(test.setupFiles),
    globalSetups: [...new Set([...paths(top.globalSetup), ...paths(test.globalSetup)])],
    aliases: [...aliasesOf(vite.resolve.alias, root), fromRoot],
    conditions: conditionsOf(server),
    compilerOptions: compilerOptionsOf(vite),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, String(value)])),
    timeout: numberOf(test.testTimeout) ?? 5000,
    retries: numberOf(objectOf(test.retry).count ?? test.retry),
    nameFilter: pattern instanceof RegExp ? { source: pattern.source, flags: pattern.flags } : undefined,
    forbidsOnly: test.allowOnly === false,
    concurrency: numberOf(test.maxConcurrency) || undefined,
    settings: projectSettingsOf(test, top, defaults.config),
    ignored: ignoredIn(test, top, defaults.config),
    options: {
      version: [major, minor],
      globals: test.globals === true,
      hookTimeout: numberOf(test.hookTimeout) ?? 10_000,
      isConcurrent: objectOf(test.sequence).concurrent === true,
      stacksHooks: objectOf(test.sequence).hooks === 'stack',
      define: {
        ...vite.define,
        ...objectOf(test.viteDefine),
        ...objectOf(test._scriptDefines),
        ...Object.fromEntries(values),
      },
      snapshotSerializers: paths(test.snapshotSerializers),
      passWithNoTests: (test.passWithNoTests ?? top.passWithNoTests) === true,
      keepsClassNames: objectOf(objectOf(test.css).modules).classNameStrategy === 'non-scoped',
      publicDir,
      retry: dataOf(test.retry),
      tags: dataOf(test.tags ?? []) as Raw[],
      hasStrictTags: 'tags' in defaults.config && test.strictTags !== false,
      writesNewSnapshots: objectOf(top.snapshotOptions).updateSnapshot !== 'none',
      setupConfigs: Object.fromEntries([...setupConfigsOf(top, root), ...setupConfigsOf(test, root)]),
      config: Object.fromEntries(FORWARDED.split(' ').map((key) => [key, test[key]])),
    },
  };
}

function settingsOf(test: Raw, defaults: Raw, script: TestScript | undefined): CompatConfig['settings'] {
  const { preloads, loaders, others } = sortNodeFlags(script?.nodeOptions ?? []);
  const nodeOptions = [
    ...others,
    ...(script?.nodeOptions ?? []).filter((flag) =>
      [...preloads, ...loaders].some((name) => flag.endsWith(`=${name}`)),
    ),
  ];
  return {
    workers: isSerial(test, defaults) ? 1 : undefined,
    bail: numberOf(test.bail) === 1 || undefined,
    passWithNoTests: test.passWithNoTests === true || undefined,
    allowOnly: (test.allowOnly === true && defaults.allowOnly !== true) || undefined,
    nodeOptions: nodeOptions.length > 0 ? nodeOptions : undefined,
  };
}

/** Parses the arguments in the `test` script as Vitest's command does. */
async function commandOf({ script, hasSelection }: VitestRequest): Promise<{ filters: string[]; options: Raw }> {
  const args = script?.args ?? [];
  if (args.every((arg) => /^(--)?(run|watch)$/.test(arg))) return { filters: [], options: {} };
  const { parseCLI } = await importVitest();
  // Early releases of Vitest 1 cannot parse them. An unknown option names them in a doubt.
  if (!parseCLI) return { filters: [], options: { [args.join(' ')]: true } };
  const { filter, options } = parseCLI(['vitest', ...args]);
  const { exclude, project, ...rest } = options;
  return {
    filters: hasSelection ? [] : filter.map((one) => withSlashes(one).replace(/:\d+$/, '')),
    options: {
      ...Object.fromEntries(Object.entries(rest).filter(([key]) => !UNUSED_FLAG.test(key))),
      ...(exclude !== undefined && { cliExclude: stringsOf(exclude) }),
      ...(project !== undefined && !hasSelection && { project }),
    },
  };
}

export async function readVitest(request: VitestRequest, observer: Observer): Promise<CompatConfig> {
  const { cwd, env, config, script } = request;
  const { filters, options } = await commandOf(request);
  const source: ViteSource = { cwd, env, config, vitestOptions: options };
  const { vitest, broken } = await openVitest(source, observer);
  // What the config has changed shows against that of an empty folder.
  const defaults = await observer.ignoring(() => {
    const empty = mkdtempSync(join(tmpdir(), 'decotest-vitest-'));
    return createVitest({ config: false, root: empty }).finally(() => removeFolder(empty));
  });
  const projects: CompatProject<VitestOptions>[] = [];
  for (const project of vitest.projects) projects.push(await projectOf(project, vitest, defaults, filters, observer));
  return {
    projects,
    broken,
    hasProjects: broken.length > 0 || vitest.projects.length !== 1 || Boolean(vitest.projects[0]?.config.name),
    vitest: source,
    settings: settingsOf(vitest.config, defaults.config, script),
    coverage: vitestCoverageOf(vitest.config, defaults.config),
  };
}
