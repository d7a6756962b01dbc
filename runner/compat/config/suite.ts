// The host's side of another runner's projects: finds their files, and prepares each run.

import { dirname, isAbsolute, join, resolve } from 'node:path';
import type { Doubt } from '../../../src/context/doubt.js';
import { isFile, isWithin, readIfPresent } from '../../../src/platform/files.js';
import { once } from '../../../src/platform/lazy.js';
import { relativePath } from '../../../src/source/location.js';
import { importsDecotest } from '../../../src/source/test-files.js';
import { groupBy } from '../../../src/values/group-by.js';
import { type CompatCoverage, wantedCoverage } from '../../config/coverage.js';
import type { CompatName } from '../../config/defaults.js';
import { hostLoader, isRecorded } from '../../config/loader-options.js';
import { listOf } from '../../config/options.js';
import type { PlannedRun, Project, StartedRun, Unit } from '../../config/project.js';
import { UsageError } from '../../config/usage-error.js';
import { HelperWorker } from '../../host/pool/helper-worker.js';
import type { Inputs } from '../../modules/inputs/inputs.js';
import { loaderOptions } from '../../modules/loader/options.js';
import type { PluginSpec } from '../../modules/plugins/index.js';
import { coverageOf } from './coverage.js';
import { commentedEnvironment, knownEnvironment } from './environments.js';
import type { GlobalSetups } from './global-setup.js';
import type { JestOptions } from './jest.js';
import type { MochaOptions } from './mocha.js';
import { SharedFiles } from './mocha-shared-files.js';
import type { CompatConfig, CompatData, CompatProject, IgnoredSetting } from './project.js';
import { ignoredThresholds } from './reading.js';
import type { VitestOptions } from './vitest.js';

/** Vitest and Jest hoist their mocks. A Jest project without a Babel config may have JSX in any file. */
export function pluginsOf(runner: CompatName): PluginSpec[] {
  if (runner === 'jest') return [{ name: 'hoist-mocks', object: 'jest' }, { name: 'jsx-in-js' }];
  return runner === 'vitest' ? [{ name: 'hoist-mocks', object: 'vi' }] : [];
}

export class ProjectSuite {
  /** Each of the other runner's projects, by the project that stands for it. */
  readonly projects = new Map<Project, CompatProject>();
  /** By path: the projects that list the file. */
  private readonly members = new Map<string, Project[]>();

  /** The run's coverage settings, if the other runner's config adds to decotest's own. */
  readonly coverage: CompatCoverage | undefined;

  /**
   * @param own decotest's config and flags, without the other runner's config.
   * @param askForFiles Asks Mocha which files it would run if it were given a folder.
   */
  constructor(
    private readonly runner: CompatName,
    private readonly config: CompatConfig,
    private readonly own: Project,
    private readonly askForFiles: (folder: string) => readonly string[],
  ) {
    // Coverage belongs to the whole run, so one of several decotest projects cannot set it.
    this.coverage = own.name === undefined ? coverageOf(config.coverage, own) : undefined;
    const workers = own.workers === undefined ? config.settings.workers : undefined;
    const workerLimit = own.workerLimit ?? (workers === undefined ? undefined : { workers });
    const planRun = (units: readonly Unit[]): PlannedRun => this.plan(units);
    for (const project of config.projects) {
      const ownLimit = own.workers === undefined && project.settings?.workers;
      const limit = workerLimit ?? (ownLimit ? { workers: ownLimit } : undefined);
      this.projects.set({ ...this.projectOf(project), workerLimit: limit, planRun }, project);
    }
    for (const [project, { files }] of this.projects)
      for (const file of files) this.members.set(file, [...(this.members.get(file) ?? []), project]);
  }

  private get mocha(): MochaOptions | undefined {
    return this.runner === 'mocha' ? (this.config.projects[0]?.options as MochaOptions) : undefined;
  }

  private projectOf(project: CompatProject): Project {
    const { runner, config, own } = this;
    const { name, conditions = [] } = project;
    const { required = [], firstFiles = [] } = this.mocha ?? {};
    const { snapshotSerializers = [], snapshotResolver = '' } = project.options as Partial<JestOptions>;
    // Jest lets several projects have one name.
    const namesakes = config.projects.filter((other) => other.name === name);
    const unique = namesakes.indexOf(project) > 0 ? `${name} #${namesakes.indexOf(project) + 1}` : name;
    return {
      ...config.settings,
      ...project.settings,
      ...own,
      // Vitest and Jest give each file fresh packages, and a verdict that depends on that must be theirs.
      ...(runner !== 'mocha' &&
        typeof (own.isolate ?? project.settings?.isolate) !== 'boolean' && { isolate: 'packages' }),
      ...(this.coverage && { coverage: this.coverage }),
      forbidsOnly: project.forbidsOnly,
      ...(config.hasProjects && { name: own.name ? `${own.name}/${unique}` : unique, parentName: own.name }),
      nodeOptions: [
        ...listOf(config.settings.nodeOptions),
        ...listOf(project.settings?.nodeOptions),
        ...conditions.map((one) => `--conditions=${one}`),
        ...listOf(own.nodeOptions),
      ],
      folder: config.hasProjects ? project.root : own.folder,
      modules: this.modulesOf(project, own.environment ?? project.environment),
      setupFiles: [...project.setupFiles, ...required, ...firstFiles, ...snapshotSerializers, snapshotResolver].filter(
        isAbsolute,
      ),
      hostAliases: project.aliases,
      commonFiles: [
        own.commonFiles,
        config.sources ?? [],
        project.source ?? [],
        project.globalSetups.filter(isAbsolute),
      ].flat(),
      globalSetups: project.globalSetups,
      mockFolder: '__mocks__',
      ...(this.mocha && !this.mocha.isParallel && { isSharedFile: (path) => this.isSharedFile(path) }),
      hasSlowFiles: runner !== 'mocha',
    };
  }

  /** Vite compiles in one way for a server, and in another for a DOM. */
  private modulesOf(project: CompatProject, environment: string): Project['modules'] {
    const { runner, config, own } = this;
    const { format, tsconfig, compilerOptions: options = {} } = project;
    const vite = {
      ...config.vitest,
      cwd: own.cwd,
      vitestProject: config.projects.indexOf(project),
      ssr: knownEnvironment(environment).name === 'node',
    };
    const first: readonly PluginSpec[] =
      runner === 'vitest' && (project.needsVite || own.vite)
        ? [{ name: 'vite', options: vite }]
        : (own.modules?.plugins ?? []);
    return {
      format,
      plugins: [...first, ...(project.plugins ?? []), ...pluginsOf(runner)],
      tsconfigOverride: { tsconfig, options },
    };
  }

  testFilesIn(folder: string): string[] {
    const broken = this.config.broken?.find(({ root }) => isWithin(root, folder) || isWithin(folder, root));
    if (broken)
      throw new UsageError(
        `the config of the project in ${relativePath(broken.root, this.own.root) || '.'} did not load: ${broken.message}`,
      );
    const all = [...this.members.keys()];
    // The other runner's config may name files outside its folder.
    if (folder === this.own.folder) return all;
    const found = all.filter((file) => isWithin(file, folder));
    const { mocha } = this;
    // Mocha runs the files of any folder that it is given, even outside `spec`.
    if (!mocha || (mocha.hasSpec && found.length > 0)) return found;
    return [...this.askForFiles(folder)];
  }

  /** The projects that list the file, or else the innermost around it. */
  projectsOf(path: string): Project[] {
    const listing = this.members.get(path) ?? [];
    const depthOf = ({ folder }: Project): number => (isWithin(path, folder) ? folder.length : 0);
    return listing.length > 0 ? listing : [...this.projects.keys()].sort((a, b) => depthOf(b) - depthOf(a)).slice(0, 1);
  }

  private plan(units: readonly Unit[]): PlannedRun {
    const { runner, own } = this;
    const groups = [
      ...groupBy(units, (unit) => JSON.stringify([unit.project.name, this.environmentOf(unit)])).values(),
    ];
    const used = [...new Set(units.map(({ project }) => this.projects.get(project) as CompatProject))];
    const setsUpInWorker =
      runner === 'mocha' &&
      !own.isolate &&
      (own.workerLimit?.workers ?? own.workers ?? this.config.settings.workers) === 1;
    const { project } = units[0] as Unit;
    const resolver = once(() => hostLoader(project).resolver);
    const syntax = once(() => new SharedFiles((specifier, importer) => resolver().find(specifier, importer)));
    const hasSetup = (name: string): boolean =>
      !this.mocha || syntax().mayHaveGlobalFixture(resolver().find(name, join(own.cwd, 'package.json')) ?? name);
    const setUps = setsUpInWorker
      ? []
      : used.map((one) => ({ ...one, globalSetups: one.globalSetups.filter(hasSetup) }));

    const selected = new Set(units.map(({ file }) => resolve(own.root, file)));
    const sharedFiles = this.sharedFiles(selected, setsUpInWorker, syntax);
    const dataOf = ([first]: [Unit, ...Unit[]]): CompatData => ({
      env: {},
      provided: {},
      ...this.environmentOf(first),
      runner,
      project: this.forWorkers(this.projects.get(first.project) as CompatProject),
      timeout: own.inspectBrk ? 0 : own.timeout,
      retries: own.retries,
      sharedFiles,
      setsUpInWorker,
      hasNodeEnv: 'NODE_ENV' in { ...process.env, ...own.env },
    });
    const started = groups.map((group) => {
      const workerData = dataOf(group);
      return {
        units: this.mocha && !own.shuffle ? this.inMochaOrder(group) : group,
        workerData,
        steadyData: this.steadyPartOf(workerData),
        modules: this.modulesOf(this.projects.get(group[0].project) as CompatProject, workerData.environment),
      };
    });
    return {
      groups: started,
      start: (onRecorded) => this.setUp(setUps, project, onRecorded),
      doubts: this.doubts(
        used,
        started.map(({ workerData }) => workerData),
      ),
    };
  }

  private steadyPartOf({ project, sharedFiles, ...data }: CompatData): object {
    const { globalConfig, projectConfig } = project.options as Partial<JestOptions>;
    const options = {
      ...(project.options as object),
      globalConfig: { ...globalConfig, seed: undefined, maxWorkers: undefined },
      projectConfig: { ...projectConfig, id: undefined, name: undefined, cacheDirectory: undefined },
    };
    return { ...data, project: { ...project, options }, sharedFiles: sharedFiles.map(({ path }) => path) };
  }

  /** `--filter` replaces the runner's own filter on names. */
  private forWorkers(project: CompatProject): CompatProject {
    const hasFilter = listOf(this.own.filter).length > 0;
    // A lone project is named after its folder, which differs from one checkout to the next.
    const name = this.config.hasProjects ? project.name : '';
    return { ...project, name, files: [], ...(hasFilter && { nameFilter: undefined }) };
  }

  private environmentOf({ file, project }: Unit): Pick<CompatData, 'environment' | 'environmentOptions'> {
    const { environment, environmentOptions } = this.projects.get(project) as CompatProject;
    const commented = this.mocha ? {} : commentedEnvironment(this.runner, resolve(project.root, file));
    const name = commented.name ?? this.own.environment ?? environment;
    const configured =
      this.runner === 'vitest' ? environmentOptions[name === 'happy-dom' ? 'happyDOM' : name] : environmentOptions;
    return { environment: name, environmentOptions: { ...(configured as object), ...commented.options } };
  }

  /**
   * Mocha loads all files before any test runs, so their root hooks and top-level code affect every test. A single shared
   * worker does the same with the selected files. Any other file is loaded first only if its syntax calls for that.
   */
  private sharedFiles(
    selected: ReadonlySet<string>,
    isOneWorker: boolean,
    syntax: () => SharedFiles,
  ): CompatData['sharedFiles'] {
    const { mocha, members } = this;
    if (!mocha || mocha.isParallel) return [];
    const usual = mocha.hasSpec || [...selected].every((path) => members.has(path)) ? members.keys() : [];
    const all = [...new Set([...mocha.firstFiles, ...usual, ...selected])];
    const isShared = (path: string): boolean =>
      mocha.firstFiles.includes(path) ||
      (isOneWorker && selected.has(path) && !importsDecotest(readIfPresent(path) ?? '')) ||
      syntax().isShared(path);
    const isAlone = (path: string): boolean => selected.size === 1 && selected.has(path);
    return all
      .filter((path) => !isAlone(path) && isShared(path))
      .map((path) => ({ path, isSelected: selected.has(path) }));
  }

  /** What a deleted file did is not known, so any script that is gone from a folder of tests may have had root hooks. */
  private isSharedFile(path: string): boolean {
    const [project] = this.members.get(path) ?? [];
    if (!project)
      return (
        /\.[cm]?[jt]sx?$/.test(path) &&
        !isFile(path) &&
        [...this.members.keys()].some((file) => isWithin(path, dirname(file)))
      );
    const { resolver } = hostLoader(project);
    return new SharedFiles((specifier, importer) => resolver.find(specifier, importer)).isShared(path);
  }

  /** Sorts units as Mocha orders their files. */
  private inMochaOrder<Units extends Unit[]>(units: Units): Units {
    const places = new Map(Array.from(this.members.keys(), (path, index) => [path, index]));
    const placeOf = ({ file }: Unit): number => places.get(resolve(this.own.root, file)) ?? places.size;
    return units.sort((a, b) => placeOf(a) - placeOf(b));
  }

  private doubts(used: readonly CompatProject[], groups: readonly CompatData[]): Doubt[] {
    const { own } = this;
    const hasOwnThresholds = typeof own.coverage === 'object' && own.coverage.thresholds !== undefined;
    const matters = ({ onlyWithCoverage }: IgnoredSetting): boolean =>
      onlyWithCoverage === undefined ||
      (!hasOwnThresholds && (!onlyWithCoverage || wantedCoverage(own.coverage) !== undefined));
    const where = ({ source }: CompatProject): string => (source ? ` (${relativePath(source, own.root)})` : '');
    const { thresholds, enabled = false } = this.config.coverage ?? {};
    const key = this.runner === 'jest' ? 'coverageThreshold' : 'test.coverage.thresholds';
    const unapplied = own.name === undefined ? [] : ignoredThresholds(key, thresholds, enabled);
    const messages = [
      ...used.flatMap((project) =>
        [...project.ignored, ...unapplied].filter(matters).map(({ what, fix, isInScript }) => ({
          message: `${what}${isInScript ? '' : where(project)} is not applied`,
          fix,
        })),
      ),
      ...groups
        .filter(({ environment }) => !knownEnvironment(environment).isExact)
        .map(({ environment }) => ({
          message: `the environment \`${environment}\` is not applied; the tests run in '${knownEnvironment(environment).name}'`,
          fix: undefined,
        })),
    ];
    const usualFix = "see that the tests do not rely on it, and then remove it or set allow: ['ignored-setting']";
    const fixes = new Map(messages.map(({ message, fix = usualFix }) => [message, fix]));
    return Array.from(fixes, ([message, fix]) => ({ code: 'ignored-setting', message, fix }));
  }

  private async setUp(
    used: readonly CompatProject[],
    project: Project,
    onRecorded: (inputs: Inputs) => void,
  ): Promise<StartedRun> {
    const { runner, own } = this;
    const argument: GlobalSetups = {
      runner,
      root: own.folder,
      aliases: runner === 'vitest' ? used.flatMap(({ aliases }) => aliases) : [],
      setups: [...new Set(used.flatMap(({ globalSetups }) => globalSetups))],
      vitestProjects:
        runner === 'vitest'
          ? Object.fromEntries(
              used.flatMap(({ globalSetups, options }) =>
                globalSetups.map((path) => [path, (options as VitestOptions).setupConfigs[path]]),
              ),
            )
          : undefined,
      teardowns: [...new Set(used.flatMap(({ globalTeardowns = [] }) => globalTeardowns))],
      projects: runner === 'jest' ? used.map((project) => ({ ...project, files: [] })) : [],
      workers: own.workerLimit?.workers ?? own.workers ?? this.config.settings.workers,
    };
    if (argument.setups.length + argument.teardowns.length === 0 || own.list)
      return { inherited: {}, end: async () => {} };
    // Starting a database may take any time, and none of these runners limits it.
    const worker = new HelperWorker(
      {
        loader: {
          ...loaderOptions(own.root, own.cache),
          root: own.cwd,
          ...project.modules,
          probes: isRecorded(project) || undefined,
        },
        env: own.env,
        timeout: 0,
      },
      (note) => note.type === 'recorded' && onRecorded(note.recorded.common),
    );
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
