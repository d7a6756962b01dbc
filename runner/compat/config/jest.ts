// Asks the project's own Jest for its projects, their files and their config. This runs in the tool process.

import { basename, join, relative, resolve } from 'node:path';
import { isFile } from '../../../src/platform/files.js';
import { packageFolderOf } from '../../../src/source/location.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { JestSource, JestTransformOptions } from '../../modules/plugins/jest-transform.js';
import { readManifest } from '../../modules/resolver/format.js';
import type { Observer } from '../../tool/observer.js';
import { jestCoverageOf } from './jest-coverage.js';
import { findFiles } from './jest-files.js';
import { type Resolution, resolutionOf } from './jest-resolver.js';
import { FORWARDED, ignoredIn } from './jest-settings.js';
import {
  type ConfigLibrary,
  jestLibrary,
  jestMajor,
  type OpenJest,
  openJest,
  type ProjectConfig,
} from './open-jest.js';
import type { CompatConfig, CompatProject } from './project.js';
import { numberOf, objectOf, type Raw, stringsOf } from './reading.js';
import type { TestScript } from './test-script.js';

export interface JestRequest {
  readonly cwd: string;
  readonly env?: Readonly<Record<string, string>>;
  readonly config?: string;
  readonly script?: TestScript;
  /** The user has named paths or projects, which replace those in the script. */
  readonly hasSelection: boolean;
  readonly usesCache: boolean;
}

export interface JestOptions {
  /** The files in `__mocks__` folders, by their name within those. */
  readonly manualMocks: Record<string, string>;
  readonly resolution: Resolution;
  readonly snapshotSerializers: readonly string[];
  readonly snapshotResolver?: string;
  readonly usesModules: boolean;
  /** Jest would write no new snapshot. */
  readonly isCi: boolean;

  /** The settings that are passed to Jest's libraries unchanged. */
  readonly config: Raw;
  /** The arguments of a global setup or teardown. */
  readonly globalConfig: Raw;
  readonly projectConfig: Raw;
}

/** What all of Jest's projects share. */
interface Reading extends OpenJest {
  readonly source: JestSource;
  readonly usesCache: boolean;
  readonly configPath: string | undefined;
  readonly hasModulesFlag: boolean;
  readonly defaults: { readonly globalConfig: Raw; readonly projectConfig: ProjectConfig };
  readonly observer: Observer;
}

const MODULES_FLAG = /vm-modules/;

/** The host follows imports with these, because it must not run a custom resolver. Workers use Jest's resolver. */
function aliasesOf({ moduleNameMapper, moduleDirectories, modulePaths = [], rootDir }: ProjectConfig): Alias[] {
  // Jest replaces the whole specifier, wherever in it the pattern matches.
  const mapped = moduleNameMapper.map(([pattern, to]) => ({ pattern: `^.*?(?:${pattern}).*$`, targets: [to].flat() }));
  const targets = [...moduleDirectories, ...modulePaths]
    .filter((name) => basename(name) !== 'node_modules')
    .map((folder) => `${resolve(rootDir, folder)}/$&`);
  const fallback = { pattern: '^(?![./]|\\w+:).+', targets: [...targets, '$&'], isFallback: true };
  return targets.length > 0 ? [...mapped, fallback] : mapped;
}

function nameOf({ displayName }: ProjectConfig): string | undefined {
  return stringsOf(objectOf(displayName).name)[0];
}

function isSelected(config: ProjectConfig, { selectProjects, ignoreProjects }: Raw): boolean {
  const isAmong = (names: unknown): boolean => stringsOf(names).includes(nameOf(config) ?? '');
  return (selectProjects === undefined || isAmong(selectProjects)) && !isAmong(ignoreProjects);
}

/** Jest has resolved the environment to a file. Returns its package's name, or else its path in the project. */
function environmentOf({ testEnvironment, rootDir }: ProjectConfig): string {
  const folder = packageFolderOf(testEnvironment);
  const name = folder ? String(readManifest(join(folder, 'package.json')).name) : relative(rootDir, testEnvironment);
  return name.replace(/^jest-environment-(?=(node|jsdom)$)/, '');
}

/** Jest runs ES modules only under a flag of Node's, which need not be given to decotest. */
function usesModules(config: ProjectConfig, { hasModulesFlag }: Reading): boolean {
  const manifest = join(config.rootDir, 'package.json');
  const { type, scripts } = isFile(manifest) ? readManifest(manifest) : ({} as Raw);
  return (
    hasModulesFlag ||
    stringsOf(config.extensionsToTreatAsEsm).length > 0 ||
    (type === 'module' && MODULES_FLAG.test(JSON.stringify(scripts ?? {})))
  );
}

function transformOf(config: ProjectConfig, reading: Reading): JestTransformOptions {
  const transforms = config.transform.map(([pattern, path, options = {}]) => ({
    pattern,
    isDefault: /[\\/]node_modules[\\/]babel-jest[\\/]/.test(path) && Object.keys(options).length === 0,
  }));
  return {
    ...reading.source,
    project: reading.configs.indexOf(config),
    rootDir: config.rootDir,
    transforms,
    ignoredPatterns: stringsOf(config.transformIgnorePatterns),
    exempt: stringsOf(config.resolver),
    moduleExtensions: usesModules(config, reading) ? stringsOf(config.extensionsToTreatAsEsm) : undefined,
    usesCache: reading.usesCache,
  };
}

/** Jest 27 has `timers` and `testURL` in place of later settings. */
function modernised(config: ProjectConfig): ProjectConfig {
  const { timers = 'real', testURL, testEnvironmentOptions } = config;
  return {
    ...config,
    ...(timers !== 'real' && { fakeTimers: { enableGlobally: true, legacyFakeTimers: timers === 'legacy' } }),
    ...(testURL !== undefined &&
      /jsdom/.test(config.testEnvironment) && {
        testEnvironmentOptions: { url: testURL, ...objectOf(testEnvironmentOptions) },
      }),
  };
}

async function projectOf(given: ProjectConfig, reading: Reading): Promise<CompatProject<JestOptions>> {
  const { globalConfig, defaults, observer } = reading;
  const config = modernised(given);
  const { tests, manualMocks, haste } = await findFiles(globalConfig, given, observer);
  const transform = transformOf(given, reading);
  const isEsm = transform.moduleExtensions !== undefined;
  const environmentOptions = objectOf(config.testEnvironmentOptions);
  const hooks = (key: string): string[] => stringsOf([config[key], globalConfig[key]]);
  return {
    name: nameOf(config) ?? basename(config.rootDir),
    root: config.rootDir,
    source: reading.configPath,
    files: tests,
    format: isEsm ? 'module' : 'commonjs',
    plugins: [{ name: 'jest-transform', options: transform }],
    // These apply to the files that decotest compiles itself.
    compilerOptions: { importsInPlace: false, esModuleInterop: true },
    environment: environmentOf(config),
    environmentOptions,
    setupFiles: stringsOf([config.setupFiles, config.setupFilesAfterEnv].flat()),
    globalSetups: hooks('globalSetup'),
    globalTeardowns: hooks('globalTeardown'),
    aliases: aliasesOf(config),
    // Node resolves the imports within an installed ES module.
    conditions: stringsOf(isEsm && environmentOptions.customExportConditions).filter(
      (name) => !/^(node(-addons)?|require|import|default|module|browser|)$/.test(name),
    ),
    env: observer.changedVariables,
    concurrency: numberOf(globalConfig.maxConcurrency),
    timeout: numberOf(config.testTimeout ?? globalConfig.testTimeout) ?? 5000,
    nameFilter: stringsOf(globalConfig.testNamePattern).map((source) => ({ source, flags: 'i' }))[0],
    settings: globalConfig.randomize ? { shuffle: true } : undefined,
    ignored: [...ignoredIn(globalConfig, defaults.globalConfig), ...ignoredIn(given, defaults.projectConfig)],
    options: {
      manualMocks,
      resolution: resolutionOf(config, jestMajor(), haste),
      snapshotSerializers: stringsOf(config.snapshotSerializers),
      snapshotResolver: stringsOf(config.snapshotResolver)[0],
      usesModules: isEsm,
      isCi: globalConfig.updateSnapshot === 'none',

      config: Object.fromEntries(FORWARDED.split(' ').map((key) => [key, config[key]])),
      globalConfig,
      projectConfig: given,
    },
  };
}

/** On a small machine Jest's default is one worker, so the resolved value alone does not say whether the suite needs that. */
function workersOf({ argv, globalConfig, defaults }: Reading, written: Raw | undefined): number | undefined {
  const workers = numberOf(globalConfig.maxWorkers);
  const mayBeInPreset = written?.preset !== undefined && !/^ts-jest\b/.test(String(written.preset));
  const mayBeSet = !written || mayBeInPreset || Boolean(argv.runInBand || argv.maxWorkers || written.maxWorkers);
  return workers !== defaults.globalConfig.maxWorkers || (workers === 1 && mayBeSet) ? workers : undefined;
}

export async function readJest(
  { cwd, env, config, script, hasSelection, usesCache }: JestRequest,
  observer: Observer,
): Promise<CompatConfig> {
  const source = { cwd, env, args: config ? ['--config', config] : (script?.args ?? []) };
  const jest = await openJest(source, hasSelection);
  const library = jestLibrary<ConfigLibrary>('jest-config');
  const initial = jest.argv.projects ? undefined : await library.readInitialOptions?.(jest.argv.config);
  const { configPath } = initial ?? (jest.argv.projects ? {} : await library.readConfig(jest.argv, cwd));
  const nodeOptions = script?.nodeOptions ?? [];
  const reading: Reading = {
    ...jest,
    source,
    usesCache,
    observer,
    configPath: configPath ?? undefined,
    hasModulesFlag: MODULES_FLAG.test(`${nodeOptions} ${process.env.NODE_OPTIONS}`),
    defaults: await observer.ignoring(() => library.readConfig({ _: [] }, { rootDir: cwd }, true, cwd)),
  };
  const projects: CompatProject[] = [];
  const selected = jest.configs.filter((one) => isSelected(one, jest.argv));
  for (const one of selected) projects.push(await projectOf(one, reading));
  if (projects.length === 0)
    throw new Error("the `test` script selects none of Jest's projects; check their `displayName`");
  const { bail, passWithNoTests } = jest.globalConfig;
  return {
    projects,
    hasProjects: stringsOf(jest.argv.projects).length > 1 || [jest.globalConfig.projects ?? []].flat().length > 0,
    coverage: jestCoverageOf(jest.globalConfig, selected),
    settings: {
      workers: workersOf(reading, initial?.config),
      bail: bail === 1 || undefined,
      passWithNoTests: passWithNoTests === true || undefined,

      nodeOptions: nodeOptions.filter((flag) => !MODULES_FLAG.test(flag)),
    },
  };
}
