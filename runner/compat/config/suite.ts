// The host's side of another runner's projects: finds their files, and prepares each run.

import { resolve } from 'node:path';
import type { Doubt } from '../../../src/context/doubt.js';
import { readIfPresent } from '../../../src/platform/files.js';
import { relativePath } from '../../../src/source/location.js';
import { importsDecotest } from '../../../src/source/test-files.js';
import { plural } from '../../../src/values/show.js';
import { wantedCoverage } from '../../config/coverage.js';
import type { CompatName } from '../../config/defaults.js';
import type { ModuleOptions, StartedRun } from '../../config/extension.js';
import type { ResolvedOptions } from '../../config/options.js';
import { UsageError } from '../../config/usage-error.js';
import { HelperWorker } from '../../host/pool/helper-worker.js';
import { loaderOptions } from '../../modules/loader/options.js';
import type { Alias } from '../../modules/plugins/aliases.js';
import type { PluginSpec } from '../../modules/plugins/index.js';
import type { TsconfigOverride } from '../../modules/resolver/tsconfig.js';
import { commentedEnvironment, knownEnvironment } from './environments.js';
import type { GlobalSetups } from './global-setup.js';
import type { MochaOptions } from './mocha.js';
import type { CompatConfig, CompatData, CompatProject, FileGroup, IgnoredSetting } from './project.js';
import { filesMatching, isWithin } from './test-files.js';

const ROOT_HOOK = /^(before|after|beforeEach|afterEach|setup|teardown|suiteSetup|suiteTeardown)\s*\(/m;
const HAS_TESTS = /(?<![.\w$])(describe|context|it|specify|suite|test)(\.\w+)?\s*\(|@(suite|test)\b/;

/** Vitest and Jest hoist their mocks, and accept JSX in any file. */
export function pluginsOf(runner: CompatName): PluginSpec[] {
  return runner === 'mocha'
    ? []
    : [{ name: 'hoist-mocks', object: runner === 'jest' ? 'jest' : 'vi' }, { name: 'jsx-in-js' }];
}

export class ProjectSuite {
  readonly modules: ModuleOptions;
  readonly hostAliases: Alias[];
  readonly commonFiles: string[];
  private readonly projects: readonly CompatProject[];
  /** Each project's test files, as they were last found. */
  private members: Set<string>[] | undefined;

  /** @param own decotest's config and flags, without the other runner's config. */
  constructor(
    private readonly runner: CompatName,
    private readonly config: CompatConfig,
    private readonly own: ResolvedOptions,
  ) {
    const { projects, format, sources = [] } = config;
    this.projects = projects;
    this.hostAliases = projects.flatMap(({ aliases }) => aliases);
    const { required = [], firstFiles = [] } = this.mocha ?? {};
    const ofProjects = projects.flatMap(({ source, setupFiles, globalSetups }) =>
      [source ?? [], setupFiles, globalSetups].flat(),
    );
    this.commonFiles = [...new Set([...sources, ...ofProjects, ...required, ...firstFiles])];
    this.modules = { format, plugins: pluginsOf(runner), tsconfigOverrides: this.tsconfigOverrides() };
  }

  private get mocha(): MochaOptions | undefined {
    return this.runner === 'mocha' ? (this.projects[0]?.options as MochaOptions) : undefined;
  }

  /** A source file uses the compiler options of its innermost project, and a test file those of its own project. */
  private tsconfigOverrides(): TsconfigOverride[] {
    const of = ({ tsconfig, compilerOptions: options = {} }: CompatProject, within: string) => ({
      within,
      tsconfig,
      options,
    });
    const inner = this.projects.toSorted((a, b) => b.root.length - a.root.length);
    const byFolder = inner.map((project) => of(project, project.root));
    const isAlike = new Set(inner.map((project) => JSON.stringify(of(project, '')))).size <= 1;
    const byFile = (isAlike ? [] : this.findMembers().flatMap((files) => [...files])).flatMap((file) => {
      const own = of(this.projects[this.projectOf(file)] as CompatProject, file);
      const usual = byFolder.find(({ within }) => isWithin(file, within));
      return JSON.stringify({ ...usual, within: file }) === JSON.stringify(own) ? [] : own;
    });
    return [...byFile, ...byFolder, ...inner.slice(-1).map((project) => of(project, this.own.root))];
  }

  private findMembers(): Set<string>[] {
    this.members = this.projects.map(({ files }) => new Set(filesMatching(files)));
    return this.members;
  }

  testFilesIn(folder: string): string[] {
    const broken = this.config.broken?.find(({ root }) => isWithin(root, folder) || isWithin(folder, root));
    if (broken)
      throw new UsageError(
        `the config of the project in ${relativePath(broken.root, this.own.root) || '.'} did not load: ${broken.message}`,
      );
    const found = [...new Set(this.findMembers().flatMap((files) => [...files]))].filter((file) =>
      isWithin(file, folder),
    );
    const [{ mocha }, [project]] = [this, this.projects];
    // Mocha runs the files of any folder that it is given, even outside `spec`.
    if (!mocha || !project || folder === this.own.root || (mocha.hasSpec && found.length > 0)) return found;
    return filesMatching({ ...project.files, searches: [{ folder, glob: mocha.folderGlob }] });
  }

  private projectOf(path: string): number {
    const listed = (this.members ?? this.findMembers()).findIndex((files) => files.has(path));
    if (listed >= 0) return listed;
    const depths = this.projects.map(({ root }) => (isWithin(path, root) ? root.length : 0));
    return depths.indexOf(Math.max(...depths));
  }

  async start(files: readonly string[]): Promise<StartedRun> {
    const { runner, projects, own } = this;
    const groups: FileGroup[] = [];
    const indexes = new Map<string, number>();
    const groupOf: CompatData['groupOf'] = {};
    for (const file of files) {
      const group = this.fileGroupOf(resolve(own.root, file));
      const key = JSON.stringify(group);
      if (!indexes.has(key)) indexes.set(key, groups.push(group) - 1);
      if (indexes.get(key)) groupOf[file] = indexes.get(key) as number;
    }
    const used = [...new Set(groups.map(({ project }) => projects[project] as CompatProject))];
    const setsUpInWorker = runner === 'mocha' && !own.isolate && (own.workers ?? this.config.settings.workers) === 1;
    const { inherited, end } = await this.setUp(setsUpInWorker ? [] : used);
    const workerData: CompatData = {
      ...inherited,
      runner,
      projects,
      groups,
      groupOf,
      timeout: own.inspectBrk ? 0 : own.timeout,
      retries: own.retries,
      sharedFiles: this.sharedFiles(files),
      setsUpInWorker,
      hasNodeEnv: 'NODE_ENV' in process.env,
    };
    const ordered = files.toSorted((a, b) => (groupOf[a] ?? 0) - (groupOf[b] ?? 0));
    return { files: ordered, workerData, end, doubts: this.doubts(files, used, groups) };
  }

  private fileGroupOf(path: string): FileGroup {
    const project = this.projectOf(path);
    const { environment, environmentOptions } = this.projects[project] as CompatProject;
    const commented = this.mocha ? {} : commentedEnvironment(this.runner, path);
    const name = commented.name ?? this.own.environment ?? environment;
    const configured =
      this.runner === 'vitest' ? environmentOptions[name === 'happy-dom' ? 'happyDOM' : name] : environmentOptions;
    return { project, environment: name, environmentOptions: { ...(configured as object), ...commented.options } };
  }

  /** Finds the files with root hooks or only setup code. Mocha loads all files first, so these affect every test. */
  private sharedFiles(files: readonly string[]): string[] {
    const { mocha, own } = this;
    if (!mocha) return [];
    const [usual = new Set<string>()] = this.members ?? this.findMembers();
    const chosen = files.map((file) => resolve(own.root, file));
    const loaded = new Set([...(mocha.hasSpec || chosen.every((path) => usual.has(path)) ? usual : []), ...chosen]);
    const isShared = (text: string): boolean =>
      ROOT_HOOK.test(text) || !(HAS_TESTS.test(text) || importsDecotest(text));
    return [...mocha.firstFiles, ...[...loaded].sort().filter((path) => isShared(readIfPresent(path) ?? ''))];
  }

  private doubts(files: readonly string[], used: readonly CompatProject[], groups: readonly FileGroup[]): Doubt[] {
    const { own, members = [] } = this;
    const hasOwnThresholds = typeof own.coverage === 'object' && own.coverage.thresholds !== undefined;
    const matters = ({ onlyWithCoverage }: IgnoredSetting): boolean =>
      onlyWithCoverage === undefined ||
      (!hasOwnThresholds && (!onlyWithCoverage || wantedCoverage(own.coverage) !== undefined));
    const where = ({ source }: CompatProject): string => (source ? ` (${relativePath(source, own.root)})` : '');
    const inSeveral = files.filter((file) => members.filter((all) => all.has(resolve(own.root, file))).length > 1);
    const messages = [
      ...used.flatMap((project) =>
        project.ignored
          .filter(matters)
          .map(({ what, fix }) => ({ message: `${what}${where(project)} is not applied`, fix })),
      ),
      ...groups
        .filter(({ environment }) => !knownEnvironment(environment).isExact)
        .map(({ environment }) => ({
          message: `the environment \`${environment}\` is not applied; the tests run in '${knownEnvironment(environment).name}'`,
          fix: undefined,
        })),
      ...inSeveral.slice(0, 1).map((file) => ({
        message: `${file} is in several projects, and runs only in the first (${plural(inSeveral.length, 'such file')})`,
        fix: 'run the other projects with a --config each',
      })),
    ];
    const usualFix = "see that the tests do not rely on it, and then remove it or set allow: ['ignored-setting']";
    const fixes = new Map(messages.map(({ message, fix = usualFix }) => [message, fix]));
    return Array.from(fixes, ([message, fix]) => ({ code: 'ignored-setting', message, fix }));
  }

  private async setUp(
    used: readonly CompatProject[],
  ): Promise<{ inherited: Pick<CompatData, 'env' | 'provided'>; end(): Promise<void> }> {
    const { runner, own, modules } = this;
    const argument: GlobalSetups = {
      runner,
      root: own.root,
      aliases: runner === 'vitest' ? used.flatMap(({ aliases }) => aliases) : [],
      setups: [...new Set(used.flatMap(({ globalSetups }) => globalSetups))],
      teardowns: [...new Set(used.flatMap(({ globalTeardowns = [] }) => globalTeardowns))],
    };
    if (argument.setups.length + argument.teardowns.length === 0 || own.list)
      return { inherited: { env: {}, provided: {} }, end: async () => {} };
    // Starting a database may take any time, and none of these runners limits it.
    const worker = new HelperWorker({ loader: { ...loaderOptions(own.root, own.cache), ...modules }, timeout: 0 });
    const end = async (): Promise<void> => {
      await worker.ask({ name: 'tearDown', argument }, 'the global teardown failed').finally(() => worker.close());
    };
    try {
      const inherited = (await worker.ask({ name: 'setUp', argument }, 'the global setup failed')) as CompatData;
      return { inherited, end };
    } catch (thrown) {
      await end().catch(() => {});
      throw thrown;
    }
  }
}
