// The base class of the Vitest, Jest and Mocha runners. It turns a file's declarations into decotest's test tree.

import { join } from 'node:path';
import { generatorError } from '../../../src/arguments/require.js';
import type { TestError } from '../../../src/errors/test-error.js';
import type { FixtureContext } from '../../../src/fixtures/definition.js';
import { NO_FIXTURES } from '../../../src/fixtures/plan.js';
import { isFile, readIfPresent } from '../../../src/platform/files.js';
import { snapshotPathOf } from '../../../src/snapshots/file.js';
import { nextOrder } from '../../../src/suites/declarations.js';
import type { Hook, Hooks, TestHooks } from '../../../src/suites/hooks.js';
import { type CaseSpec, makeCase, makeSuite, type TestSuite, type TestTree } from '../../../src/suites/tree.js';
import type { TestRef } from '../../events/report.js';
import { importFile } from '../../modules/loader/import-file.js';
import type { ModuleRunner } from '../../modules/loader/module-runner.js';
import type { Exports } from '../../modules/loader/namespaces.js';
import { aliasPlugin } from '../../modules/plugins/aliases.js';
import type { CompatRunner, WorkerContext } from '../../worker/collection/compat.js';
import { noteSetupGlobals } from '../../worker/isolation/properties.js';
import { knownEnvironment } from '../config/environments.js';
import type { CompatData, CompatProject } from '../config/project.js';
import { afterMicrotasks, misuse } from './calls.js';
import { Case, Declarations, type DeclaredHook, Group, type HookKind, innermostFocus } from './declarations.js';

export type AttemptContext = NonNullable<FixtureContext['test']>;

const DEFAULT_CONCURRENCY = 5;

export abstract class Runner<Options> implements CompatRunner {
  readonly allowsEmptyFiles: boolean = false;
  readonly evaluatesPackages: boolean = true;
  readonly watchedObjects: Record<string, unknown> = {};
  /** Vitest and Jest drop what a file leaves running, and their suites count on it. */
  readonly drainMs: number | undefined = 250;
  environment: CompatRunner['environment'];
  readonly modules: ModuleRunner;
  readonly project: CompatProject<Options>;
  protected readonly data: CompatData;
  /** The path from which the config's bare specifiers are resolved. */
  readonly importer: string;
  /** The current file's declarations. Any that are made before the first file are discarded. */
  file = new Declarations('');

  /** Without isolation a package loads once, but a hook that it declares, as Testing Library does, is for each file. */
  private readonly hooksOfPackages = new Map<DeclaredHook, HookKind>();
  private readonly cases = new WeakMap<CaseSpec, Case>();

  constructor(readonly worker: WorkerContext) {
    this.modules = worker.modules;
    this.data = worker.options.compat as CompatData;
    const { project, environment, environmentOptions } = this.data;
    this.project = project as CompatProject<Options>;
    this.importer = join(this.project.root, 'package.json');
    this.environment = {
      name: knownEnvironment(environment).name,
      options: environmentOptions,
      importer: this.importer,
    };
    Object.assign(process.env, this.project.env, this.data.env);
  }

  abstract start(): Promise<void>;
  abstract endFile(notPassed: readonly TestRef[] | undefined): Promise<void>;
  /** Runs a test's function. */
  protected abstract call(test: Case): unknown;
  protected abstract hooksOfGroup(group: Group): Hooks;
  protected abstract hooksOfTest(test: Case, attempt: AttemptContext): TestHooks;
  protected abstract limitOf(test: Case): number;

  sharesPackage(_folder: string): boolean {
    return false;
  }

  /** Whether the code that runs now will not run again for the next file, so that its effects have to stay. */
  protected get isLasting(): boolean {
    return this.file.path === '' || (this.worker.options.isolate !== 'packages' && this.modules.packages.isLoading);
  }

  protected beginFile(path: string): Promise<void> | undefined {
    this.file = new Declarations(path, () => this.modules.progress());
    return undefined;
  }

  /** Completes the declarations, once the file has been evaluated. */
  protected async finishDeclaring(): Promise<void> {}

  protected focused(root: Group): Case[] {
    return innermostFocus(root);
  }

  protected inOrder(group: Group): (Group | Case)[] {
    return group.children;
  }

  private concurrencyOf({ isConcurrent }: Group | Case): number | undefined {
    return isConcurrent ? (this.project.concurrency ?? DEFAULT_CONCURRENCY) : undefined;
  }

  protected errorsOf(_group: Group): TestError[] {
    return [];
  }

  /** Whether the config's filter on names selects a test. */
  protected isNamed(fullName: string): boolean {
    const { nameFilter } = this.project;
    return (
      !nameFilter || new RegExp(nameFilter.source, nameFilter.flags).test(fullName) !== Boolean(nameFilter.isInverted)
    );
  }

  protected retriesOf(test: Case): number | undefined {
    return test.inherited('retries') ?? this.data.retries ?? this.project.retries;
  }

  protected pause(): Promise<void> {
    return afterMicrotasks();
  }

  async loadShared(): Promise<void> {
    this.modules.loader.plugins.add(aliasPlugin(this.project.aliases));
    if (!this.evaluatesPackages || this.worker.options.isolate) return;
    const packageLoading = (): (() => void) => {
      const hooksOfRoot = (): [DeclaredHook, HookKind][] =>
        Object.entries(this.file.root.hooks).flatMap(([kind, hooks]) =>
          hooks.map((hook): [DeclaredHook, HookKind] => [hook, kind as HookKind]),
        );
      const before = new Map(hooksOfRoot());
      return () => {
        for (const [hook, kind] of hooksOfRoot()) if (!before.has(hook)) this.hooksOfPackages.set(hook, kind);
      };
    };
    this.modules.loader.plugins.add({ name: 'hooks-of-packages', packageLoading });
  }

  numbersSnapshotsByName(path: string): boolean {
    if (this.data.runner === 'mocha') return false;
    return isFile(snapshotPathOf(path)) || /(?<!Inline)Snapshot\(/.test(readIfPresent(path) ?? '');
  }

  /** Loads a path or a package that the config names. */
  async load(specifier: string): Promise<Exports> {
    const { modules } = this;
    const target = modules.targets.resolve(specifier, this.importer);
    return { ...(await (target.file ? importFile(modules, target.file) : modules.importActual(target))).exports };
  }

  async collect(path: string, importTests: () => Promise<unknown>): Promise<TestSuite> {
    const { modules, project } = this;
    await this.beginFile(path);
    const { file } = this;
    for (const [hook, kind] of this.hooksOfPackages) file.root.hooks[kind].push(hook);
    try {
      // Setup files run for each test file, even without isolation.
      if (project.setupFiles.length > 0 && !this.worker.options.isolate)
        modules.registry.forget((loaded) => project.setupFiles.some((setup) => loaded.startsWith(setup)));
      for (const setup of project.setupFiles) await this.load(setup);
      if (project.setupFiles.length > 0) noteSetupGlobals();
      await importTests();
      await this.finishDeclaring();
    } finally {
      file.current = undefined;
    }
    return this.suiteOf(file.root, new Set(this.focused(file.root)));
  }

  /** Wraps a user's hook as a step for the engine. */
  step(declared: DeclaredHook, group: Group, limitMs: number, action: () => unknown): Hook {
    return {
      description: `running \`${declared.name}\`${group.parent ? ` of \`${group.names.join(' > ')}\`` : ''}`,
      limitMs: this.limited(limitMs),
      locate: () => declared.locate(),
      run: async () => {
        await action();
        await this.pause();
      },
    };
  }

  /** Under a debugger, and with `--timeout 0`, nothing has a limit. */
  limited(limitMs: number): number {
    return this.data.timeout === 0 || !(limitMs < 2 ** 31) ? 0 : Math.max(0, limitMs);
  }

  private suiteOf(group: Group, focused: ReadonlySet<Case>): TestSuite {
    const { path, root } = this.file;
    const children = this.inOrder(group).map(
      (child): TestTree =>
        child instanceof Group
          ? this.suiteOf(child, focused)
          : makeCase(child.name, this.specOf(child, focused), nextOrder()),
    );
    const testHooks = (spec: CaseSpec, attempt: AttemptContext): TestHooks =>
      this.hooksOfTest(this.cases.get(spec) ?? this.standInFor(spec, attempt, root), attempt);
    const spec = {
      hooks: this.hooksOfGroup(group),
      testHooks,
      errors: this.errorsOf(group),
      concurrency: this.concurrencyOf(group),
      locate: () => group.locate(path),
    };
    return makeSuite(group.name, children, spec, nextOrder());
  }

  /** Makes a `Case` for a native decotest test, so that it gets the hooks of the file and of the setup files. */
  private standInFor(spec: CaseSpec, { info }: AttemptContext, root: Group): Case {
    const parent = info.suite.reduce((outer, name) => new Group(name, outer, 'run'), root);
    this.cases.set(spec, new Case(info.name, parent, 'run'));
    return this.cases.get(spec) as Case;
  }

  private specOf(test: Case, focused: ReadonlySet<Case>): CaseSpec {
    const { path } = this.file;
    const modes = [...test.ancestors, test].map(({ mode }) => mode);
    const skipReason = modes.includes('todo') ? 'to do' : modes.includes('skip') ? '' : undefined;
    const limitMs = (): number => this.limited(this.limitOf(test));
    const retries = (): number | undefined => this.retriesOf(test);
    const spec: CaseSpec = {
      plan: NO_FIXTURES,
      body: async () => {
        const problem = generatorError(test.fn);
        if (problem) throw misuse(problem.replace(/, and move.*/, ''));
        await this.call(test);
        await this.pause();
      },
      // These are getters because a hook may still change the values.
      get timeout() {
        return limitMs();
      },
      get retries() {
        return retries();
      },
      repeats: test.repeats,
      concurrency: this.concurrencyOf(test),
      tags: test.tags,
      skip: skipReason === undefined ? undefined : () => skipReason,
      only: focused.has(test),
      shouldFail: test.fails
        ? { acceptsTimeout: true, writtenAs: this.data.runner === 'jest' ? '.failing' : '.fails' }
        : undefined,
      locate: () => test.locate(path),
    };
    this.cases.set(spec, test);
    return spec;
  }
}
