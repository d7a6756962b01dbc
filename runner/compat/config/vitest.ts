// Asks the project's own Vitest for its projects, their files and their config. This runs in a tool's process.

import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, isAbsolute, join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { removeFolder, statOf } from '../../../src/platform/files.js';
import { safeGet } from '../../../src/values/kinds.js';
import { escapeRegExp } from '../../../src/values/show.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { ViteSource } from '../../modules/plugins/vite-store.js';
import { readManifest } from '../../modules/resolver/format.js';
import { findPackageSource } from '../../modules/resolver/package-files.js';
import type { Observer } from '../../tool/observer.js';
import { conditionsOf, type ViteConfig, type ViteServer, variablesOf } from '../../tool/vite-server.js';
import { createVitest, openVitest, serverOf, type Vitest, type VitestProject } from './open-vitest.js';
import type { CompatConfig, CompatProject, IgnoredSetting } from './project.js';
import {
  changedSettings,
  ignoredThresholds,
  numberOf,
  objectOf,
  picomatch,
  type Raw,
  requireKinds,
  stringsOf,
  unknownSettings,
} from './reading.js';
import { slashed } from './test-files.js';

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
  readonly publicDir: string;
  /** The settings that are passed to Vitest's own libraries unchanged. */
  readonly config: Raw;
}

const FORWARDED =
  'clearMocks mockReset restoreMocks unstubEnvs unstubGlobals fakeTimers expect snapshotFormat chaiConfig provide taskTitleValueFormatTruncate';
const APPLIED = `${FORWARDED} name root dir include exclude environment environmentOptions setupFiles globalSetup globals alias env
testTimeout hookTimeout retry.count retry sequence.hooks snapshotSerializers passWithNoTests projects workspace bail fileParallelism maxWorkers
poolOptions execArgv allowOnly css defines viteDefine _scriptDefines snapshotOptions.snapshotFormat  mode`;
/** The settings that cannot turn a failure into a pass here, or the other way round. */
const HARMLESS = `reporters outputFile silent watch run watchExclude watchTriggerPatterns forceRerunTriggers isolate minWorkers threads
minThreads maxThreads singleThread maxConcurrency teardownTimeout slowTestThreshold logHeapUsage cache deps server ui open api uiBase
onConsoleLog onStackTrace printConsoleTrace disableConsoleIntercept hideSkippedTests diff includeTaskLocation benchmark update
expandSnapshotDiff attachmentsDir experimental tags strictTags vmMemoryLimit detectAsyncLeaks transformMode testTransformMode
injectCjsGlobals fsModuleCache config coverage typecheck browser pool providedOptions cliOptions sharedViteServer resolvedProjects clearScreen color
snapshotOptions.updateSnapshot snapshotOptions.expand sequence.setupFiles sequence.concurrent sequence.shuffle sequence.sequencer
sequence.seed sequence.groupOrder`;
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
    const isFromRoot = isAbsolute(written) ? !statOf(`/${slashed(written).split('/')[1]}`) : /^\.\.?\//.test(written);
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

function ignoredIn(test: Raw, top: Raw, defaults: Raw): IgnoredSetting[] {
  const coverage = objectOf(top.coverage);
  const isOtherPool = !/^(vm)?(threads|forks)$/i.test(String(test.pool));
  return [
    ...changedSettings(test, defaults, `${APPLIED} ${HARMLESS}`).map((key) => ({
      what: `the setting \`test.${key}\``,
    })),
    ...unknownSettings({ browser: objectOf(test.browser).enabled, pool: isOtherPool }, '', 'test.'),
    ...ignoredThresholds('test.coverage.thresholds', coverage.thresholds, coverage.enabled === true),
    ...(objectOf(test.typecheck).enabled ? [{ what: 'the setting `test.typecheck`', fix: TYPECHECK_FIX }] : []),
  ];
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
  const found = await project.globTestFiles();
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
    needsVite: processesCss(test.css) || needsVite(server, serverOf(defaults).config),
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
    ignored: ignoredIn(test, top, defaults.config),
    options: {
      version: [major, minor],
      globals: test.globals === true,
      hookTimeout: numberOf(test.hookTimeout) ?? 10_000,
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
      config: Object.fromEntries(FORWARDED.split(' ').map((key) => [key, test[key]])),
    },
  };
}

function settingsOf(test: Raw, defaults: Raw): CompatConfig['settings'] {
  const pools = Object.values(objectOf(test.poolOptions)).map(objectOf);
  const isSerial =
    test.fileParallelism === false ||
    test.threads === false ||
    [test, ...pools].some((pool) => pool.singleFork || pool.singleThread);
  const nodeOptions = [test, ...pools].flatMap(({ execArgv }) => stringsOf(execArgv));
  return {
    workers:
      isSerial ||
      (numberOf(test.maxWorkers) === 1 && (defaults.maxWorkers !== 1 || objectOf(test.providedOptions).maxWorkers))
        ? 1
        : undefined,
    bail: numberOf(test.bail) === 1 || undefined,
    passWithNoTests: test.passWithNoTests === true || undefined,
    allowOnly: test.allowOnly === defaults.allowOnly ? undefined : test.allowOnly === true,
    nodeOptions: nodeOptions.length > 0 ? nodeOptions : undefined,
  };
}

export async function readVitest(source: ViteSource, observer: Observer): Promise<CompatConfig> {
  const { vitest, broken } = await openVitest(source, observer);
  // What the config has changed shows against that of an empty folder.
  const defaults = await observer.ignoring(() => {
    const empty = mkdtempSync(join(tmpdir(), 'decotest-vitest-'));
    return createVitest({ config: false, root: empty }).finally(() => removeFolder(empty));
  });
  const projects: CompatProject[] = [];
  for (const project of vitest.projects) projects.push(await projectOf(project, vitest, defaults, observer));
  const hasProjects = broken.length > 0 || vitest.projects.length !== 1 || Boolean(vitest.projects[0]?.config.name);
  return { projects, broken, hasProjects, settings: settingsOf(vitest.config, defaults.config) };
}
