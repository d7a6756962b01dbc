// Reads Jest's config.

import { basename, dirname, isAbsolute, join, resolve } from 'node:path';
import { foldersUpFrom, isFile, statOf } from '../../../src/platform/files.js';
import { isPlainObject } from '../../../src/values/kinds.js';
import { escapeRegExp } from '../../../src/values/show.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import { readManifest } from '../../modules/resolver/format.js';
import { transformsOf } from './jest-transforms.js';
import type { CompatConfig, CompatProject, FileRules } from './project.js';
import {
  configError,
  evaluate,
  firstFile,
  ignoredThresholds,
  numberOf,
  objectOf,
  picomatch,
  type Raw,
  requireKinds,
  requirePatterns,
  resolveThrough,
  searchFor,
  stringsOf,
  unknownSettings,
} from './reading.js';
import { filesIn, filesMatching, slashed } from './test-files.js';

export interface JestOptions {
  /** The files in `__mocks__` folders, by their name within those. */
  readonly manualMocks: Record<string, string>;
  readonly snapshotSerializers: readonly string[];
  readonly snapshotResolver?: string;
  readonly usesModules: boolean;
  /** The settings that are passed to the workers unchanged. */
  readonly config: Raw;
}

const CONFIG_NAMES = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts', 'json'].map((extension) => `jest.config.${extension}`);
const DEFAULT_MATCH = ['**/__tests__/**/*.?([mc])[jt]s?(x)', '**/?(*.)+(spec|test).?([mc])[jt]s?(x)'];
const FORWARDED = 'clearMocks resetMocks restoreMocks resetModules fakeTimers snapshotFormat injectGlobals globals';
const APPLIED = `${FORWARDED} preset rootDir roots testMatch testRegex testPathIgnorePatterns modulePathIgnorePatterns moduleFileExtensions
  moduleNameMapper modulePaths moduleDirectories setupFiles setupFilesAfterEnv testEnvironment testEnvironmentOptions testTimeout transform
  snapshotSerializers snapshotResolver globalSetup globalTeardown projects displayName extensionsToTreatAsEsm maxWorkers bail passWithNoTests
  coverageThreshold testRunner`;
const HARMLESS = `$schema verbose silent reporters cache cacheDirectory collectCoverage collectCoverageFrom coverageDirectory coverageProvider
  coveragePathIgnorePatterns coverageReporters forceCoverageMatch transformIgnorePatterns watchPathIgnorePatterns watchPlugins watchman notify
  notifyMode errorOnDeprecated detectOpenHandles forceExit maxConcurrency slowTestThreshold workerIdleMemoryLimit workerThreads prettierPath
  testResultsProcessor testLocationInResults logHeapUsage noStackTrace expand randomize showSeed openHandlesTimeout sandboxInjectedGlobals ci
  waitForUnhandledRejections testFailureExitCode name id`;
/** Jest's own libraries, to whose imports `moduleNameMapper` does not apply. */
const JESTS_OWN =
  '[\\\\/]node_modules[\\\\/](@jest|@babel|@sinonjs|jest-(?!dom)[\\w-]+|expect|pretty-format|jsdom|chalk)[\\\\/]';

interface Loaded {
  readonly raw: Raw;
  readonly source: string | undefined;
  readonly folder: string;
}

/** @param path A config file, or the folder from which Jest would search upwards. */
async function load(modules: ModuleRunner, path: string): Promise<Loaded> {
  const source = isFile(path)
    ? path
    : [...foldersUpFrom(path)].map((folder) => firstFile(folder, [...CONFIG_NAMES, 'package.json'])).find(Boolean);
  if (!source) return { raw: {}, source, folder: path };
  const raw = basename(source) === 'package.json' ? (readManifest(source).jest ?? {}) : await evaluate(modules, source);
  if (typeof raw === 'string') return load(modules, resolve(dirname(source), raw));
  if (!isPlainObject(raw)) throw configError(`${basename(source)} must export a config object`);
  return { raw, source, folder: dirname(source) };
}

async function withPreset(modules: ModuleRunner, raw: Raw, root: string): Promise<Raw> {
  if (typeof raw.preset !== 'string') return raw;
  const name = raw.preset.replace('<rootDir>', root);
  const candidates = ['.json', '.js', '.cjs', '.mjs'].map((extension) => `${name}/jest-preset${extension}`);
  const path = [...candidates, name].map((one) => resolveThrough(join(root, 'package.json'), one)).find(Boolean);
  // Loading ts-jest's presets would load TypeScript, and they only name the transformer.
  const isTsJest = /^ts-jest(\/|$)/.test(name);
  if (!path && !isTsJest)
    throw configError(`the preset ${raw.preset} cannot be found; install it, or correct the path`);
  const preset: Raw = isTsJest
    ? { transform: { 'ts-jest': ['ts-jest', { useESM: name.includes('esm') }] } }
    : objectOf(await evaluate(modules, path as string));
  const joined = (key: string): unknown[] => [...stringsOf(preset[key]), ...stringsOf(raw[key])];
  const overlaid = (key: string): Raw => ({ ...objectOf(raw[key]), ...objectOf(preset[key]), ...objectOf(raw[key]) });
  return {
    ...preset,
    ...raw,
    ...Object.fromEntries(
      ['setupFiles', 'setupFilesAfterEnv', 'modulePathIgnorePatterns'].map((key) => [key, joined(key)]),
    ),
    ...Object.fromEntries(['moduleNameMapper', 'transform', 'globals'].map((key) => [key, overlaid(key)])),
  };
}

function fileRulesOf(config: Raw, root: string, roots: readonly string[]): FileRules {
  const patterns = (key: string): string[] =>
    stringsOf(config[key]).map((text) => text.replaceAll('<rootDir>', escapeRegExp(slashed(root))));
  const testRegex = patterns('testRegex');
  const globs = testRegex.length > 0 ? ['**'] : stringsOf(config.testMatch ?? DEFAULT_MATCH);
  const local = (glob: string): string => glob.replace(/^<rootDir>\/*/, './').replace(`${slashed(root)}/`, './');
  const extensions = stringsOf(config.moduleFileExtensions ?? 'js mjs cjs jsx ts mts cts tsx'.split(' '));
  return {
    searches: globs
      .filter((glob) => glob[0] !== '!')
      .flatMap((glob) =>
        glob.startsWith('**') ? roots.map((folder) => ({ folder, glob })) : searchFor(local(glob), root),
      ),
    required: [
      testRegex,
      roots.map((folder) => `^${escapeRegExp(slashed(folder))}/`),
      [`\\.(${extensions.map(escapeRegExp).join('|')})$`],
    ],
    ignoredPatterns: [...patterns('testPathIgnorePatterns'), ...patterns('modulePathIgnorePatterns')],
    ignoredGlobs: globs.filter((glob) => glob[0] === '!').map((glob) => local(glob.slice(1)).replace(/^\.\//, '')),
    base: root,
    includesDotFiles: true,
  };
}

function aliasesOf(config: Raw, root: string): Alias[] {
  const inRoot = (path: string): string => path.replace('<rootDir>', () => root.replaceAll('$', '$$$$'));
  // Jest replaces the whole specifier, wherever in it the pattern matches.
  const mapped = Object.entries(objectOf(config.moduleNameMapper)).map(([pattern, targets]) => ({
    pattern: `^.*?(?:${pattern}).*$`,
    targets: stringsOf(targets).map(inRoot),
    excludeImporters: JESTS_OWN,
  }));
  const folders = [...stringsOf(config.moduleDirectories), ...stringsOf(config.modulePaths)].filter(
    (name) => basename(name) !== 'node_modules',
  );
  const targets = folders.map((folder) => `${resolve(root, inRoot(folder))}/$&`);
  return folders.length > 0
    ? [...mapped, { pattern: '^(?![./]|\\w+:).+', targets: [...targets, '$&'], isFallback: true }]
    : mapped;
}

function validate(raw: Raw): void {
  requireKinds(raw, {
    'a list':
      'setupFiles setupFilesAfterEnv roots projects moduleFileExtensions modulePaths moduleDirectories snapshotSerializers',
    'an object': 'moduleNameMapper transform globals fakeTimers testEnvironmentOptions snapshotFormat',
    'a number': 'testTimeout',
    'a string': 'rootDir preset testEnvironment globalSetup globalTeardown',
    'true or false': 'clearMocks resetMocks restoreMocks resetModules injectGlobals',
  });
  for (const name of ['testRegex', 'testPathIgnorePatterns', 'modulePathIgnorePatterns'])
    requirePatterns(name, stringsOf(raw[name]));
  for (const name of ['moduleNameMapper', 'transform']) requirePatterns(name, Object.keys(objectOf(raw[name])));
}

async function projectOf(
  modules: ModuleRunner,
  { raw, source, folder }: Loaded,
  top: Raw,
): Promise<CompatProject<JestOptions>> {
  const root = resolve(folder, String(raw.rootDir ?? '.').replace('<rootDir>', folder));
  validate(raw);
  const config = await withPreset(modules, raw, root);
  const inRoot = (path: string): string => path.replace('<rootDir>', root);
  const paths = (value: unknown): string[] =>
    stringsOf(value)
      .map(inRoot)
      .map((path) => (path[0] === '.' || isAbsolute(path) ? resolve(root, path) : path));
  const roots = stringsOf(config.roots ?? '<rootDir>').map((path) => resolve(root, inRoot(path)));
  const { usesModules, ignored, ...compilation } = await transformsOf(modules, config, root);

  const files = fileRulesOf(config, root, roots);
  const mocks = filesMatching({
    ...files,
    searches: roots.map((folder) => ({ folder, glob: '**/__mocks__/**' })),
    required: files.required?.slice(1),
    ignoredPatterns: stringsOf(config.modulePathIgnorePatterns).map(inRoot),
  });
  const { type, scripts } = isFile(join(root, 'package.json')) ? readManifest(join(root, 'package.json')) : ({} as Raw);
  const runsModules = type === 'module' && /vm-modules/.test(JSON.stringify([scripts, process.env.NODE_OPTIONS]));
  const conditions = stringsOf(objectOf(config.testEnvironmentOptions).customExportConditions);
  const isEsm = usesModules || stringsOf(config.extensionsToTreatAsEsm).length > 0 || runsModules;
  return {
    ...compilation,
    format: isEsm ? 'module' : 'commonjs',
    name: String(objectOf(config.displayName).name ?? config.displayName ?? basename(root)),
    root,
    source,
    files: filesMatching(files),
    environment: String(config.testEnvironment ?? 'node'),
    environmentOptions: objectOf(config.testEnvironmentOptions),
    setupFiles: [...paths(config.setupFiles), ...paths(config.setupFilesAfterEnv)],
    globalSetups: [...paths(top.globalSetup), ...paths(config.globalSetup)],
    globalTeardowns: [...paths(top.globalTeardown), ...paths(config.globalTeardown)],
    aliases: aliasesOf(config, root),
    conditions: conditions.filter((name) => !/^(node(-addons)?|require|import|default|module|browser|)$/.test(name)),
    env: {},
    timeout: numberOf(config.testTimeout ?? top.testTimeout) ?? 5000,
    ignored: [
      ...ignored,
      ...unknownSettings(config, `${APPLIED} ${HARMLESS}`),
      ...unknownSettings({ testRunner: !/circus/.test(String(config.testRunner ?? 'circus')) }, ''),
      ...unknownSettings({ customExportConditions: conditions.includes('browser') }, '', 'testEnvironmentOptions.'),
      ...ignoredThresholds('coverageThreshold', top.coverageThreshold, top.collectCoverage === true),
    ],
    options: {
      manualMocks: Object.fromEntries(
        mocks.map((path) => [slashed(path).replace(/.*\/__mocks__\/(.*)\.\w+$/, '$1'), path]),
      ),
      snapshotSerializers: paths(config.snapshotSerializers),
      snapshotResolver: paths(config.snapshotResolver)[0],
      usesModules: isEsm,
      config: Object.fromEntries(FORWARDED.split(' ').map((key) => [key, config[key]])),
    },
  };
}

/** Returns the config files and folders that an entry of `projects` matches. */
function pathsOf(entry: string, root: string): string[] {
  const pattern = entry.replace(/^<rootDir>\/*/, './');
  if (statOf(resolve(root, pattern))) return [resolve(root, pattern)];
  const { folder, glob } = searchFor(pattern, root);
  if (!glob) throw configError(`the project ${entry} does not exist; check the path`);
  const matches = picomatch()(glob.replace(/\/$/, ''));
  const files = filesIn(folder).filter((path) => /^(jest.*\.([cm]?[jt]s|json)|package\.json)$/.test(basename(path)));
  return [...new Set([...files, ...files.map(dirname)])].filter(
    (path) => path !== folder && matches(slashed(path.slice(folder.length + 1))),
  );
}

export async function readJest(modules: ModuleRunner, root: string, config: string | undefined): Promise<CompatConfig> {
  const top = await load(modules, config ?? root);
  const { raw } = top;
  const base = resolve(top.folder, String(raw.rootDir ?? '.'));
  const loaded: Loaded[] = Array.isArray(raw.projects) ? [] : [top];
  for (const entry of Array.isArray(raw.projects) ? raw.projects : []) {
    if (typeof entry !== 'string') {
      // Jest resolves a relative `rootDir` of an inline project from the working directory.
      const rootDir = resolve(root, String(objectOf(entry).rootDir ?? base).replace('<rootDir>', base));
      loaded.push({ ...top, raw: { ...objectOf(entry), rootDir } });
    } else for (const path of pathsOf(entry, base)) loaded.push(await load(modules, path));
  }
  const projects: CompatProject<JestOptions>[] = [];
  for (const one of loaded) projects.push(await projectOf(modules, one, raw));
  return {
    projects,
    hasProjects: Array.isArray(raw.projects),
    settings: {
      workers: numberOf(raw.maxWorkers) === 1 ? 1 : undefined,
      bail: raw.bail === true || raw.bail === 1 || undefined,
      passWithNoTests: raw.passWithNoTests === true || undefined,
    },
  };
}
