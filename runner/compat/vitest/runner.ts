// `--compat vitest`.

import { currentContext, currentTest } from '../../../src/context/async-context.js';
import { definiteFailure } from '../../../src/context/owner.js';
import { toTestError } from '../../../src/errors/from-thrown.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { realTime } from '../../../src/platform/real-time.js';
import { Origin } from '../../../src/source/origin.js';
import type { Hook, Hooks, TestHooks } from '../../../src/suites/hooks.js';
import { safeGet } from '../../../src/values/kinds.js';
import { andThen } from '../../../src/values/maybe-promise.js';
import { replace } from '../../../src/values/replace.js';
import type { TestRef } from '../../events/report.js';
import { applyDefines } from '../../modules/plugins/import-meta-env.js';
import { objectOf, type Raw } from '../config/reading.js';
import type { VitestOptions } from '../config/vitest.js';
import { acceptShownSnapshots } from '../shared/accept-snapshots.js';
import { failingList, misuse, unsupported } from '../shared/calls.js';
import type { Callback, Case, Group } from '../shared/declarations.js';
import { confineExtensions } from '../shared/extensions.js';
import { type AttemptContext, Runner } from '../shared/runner.js';
import { viteAssetsPlugin } from './bundler.js';
import { FixtureScope } from './fixtures.js';
import { HookRun, type Stepping } from './hooks.js';
import { type Expect, type Library, openLibrary } from './library.js';
import { ViMocks } from './mocks.js';
import { declareSuites, type ViCase, vitestStructure } from './structure.js';
import { Tags } from './tags.js';
import { showResult, type Task, Tasks } from './tasks.js';
import { workerState } from './worker-state.js';

const GLOBALS =
  'suite test describe it chai expect assert expectTypeOf assertType vitest vi beforeAll afterAll beforeEach afterEach aroundAll aroundEach onTestFinished onTestFailed';
const RESET_METHODS = 'useRealTimers restoreAllMocks clearAllMocks unstubAllEnvs unstubAllGlobals resetConfig';

/** @param condition A function, a regular expression, or the arguments for one. */
function meetsCondition(condition: unknown, error: unknown): boolean {
  if (typeof condition === 'function') return Boolean(condition(error));
  const pattern = Array.isArray(condition) ? new RegExp(condition[0], condition[1]) : condition;
  return pattern instanceof RegExp && pattern.test(String(objectOf(error).message ?? ''));
}

export class VitestRunner extends Runner<VitestOptions> implements Stepping {
  readonly stacksHooks = this.project.options.stacksHooks;
  override readonly allowsEmptyFiles = this.project.options.passWithNoTests;

  private readonly state = workerState(this.worker, this.project, this.data, this.environment.name);
  private library!: Library;
  private api!: Raw & { expect: Expect };
  private mocks!: ViMocks;
  private removeExtensions!: () => void;
  private readonly major = this.project.options.version[0];
  private tasks = new Tasks(this.importer, this.major);
  private fileFixtures = new FixtureScope();
  private readonly suiteRuns = new WeakMap<Group, HookRun>();
  private readonly tags = new Tags(this.project.options);
  /** The tests whose last error does not meet their `retry.condition`. */
  private readonly notRetried = new WeakSet<Case>();
  /** The test that has started last, if it is still running. */
  private latest: Task | undefined;
  private readonly overlapping = new WeakMap<object, Task>();

  /** The test that the current code belongs to. */
  private get task(): Task | undefined {
    return this.overlapping.get(currentTest() ?? this) ?? this.latest;
  }

  async start(): Promise<void> {
    const { modules, project, importer, state } = this;
    const { version, globals, define } = project.options;
    const id = process.env.DECOTEST_WORKER_ID;
    Object.assign(process.env, {
      VITEST: 'true',
      TEST: 'true',
      VITEST_MODE: 'RUN',
      VITEST_POOL_ID: id,
      VITEST_WORKER_ID: id,
    });
    // Vitest makes `process.exit` throw this error, and tests catch it to check for an exit.
    replace(process, 'exit', (exit) => (code) => {
      if (currentContext().owner) throw new Error(`process.exit unexpectedly called with "${code ?? 0}"`);
      return exit.call(process, code);
    });
    const isProduction = process.env.NODE_ENV === 'production';
    Object.assign(state.metaEnv, { DEV: !isProduction, PROD: isProduction, SSR: this.environment.name === 'node' });
    applyDefines(define, state.metaEnv);
    modules.loader.plugins.add(viteAssetsPlugin(project.root, state.metaEnv, project.options));
    this.library = await openLibrary(modules, importer, version[0], state);
    const { library } = this;
    const { vi, chai } = library.exports;
    Object.assign(chai.config, state.config.chaiConfig);
    this.mocks = new ViMocks(modules, library, project.root);
    Object.assign(vi, this.mocks.methods);
    const open = (): typeof this.file => this.file;
    const defaultLimit = (key: string): number => state.config[key] as number;
    this.api = {
      ...library.exports,
      ...vitestStructure({
        library,
        provided: state.providedContext,
        open,
        defaultLimit,
        tags: this.tags,
        isConcurrent: project.options.isConcurrent,
      }),
      expect: this.openExpect(),
      onTestFinished: (fn: Callback) => this.afterTest('onFinished', fn),
      onTestFailed: (fn: Callback) => this.afterTest('onFailed', fn),
      bench: unsupported('bench()', 'run benchmarks with Vitest'),
      recordArtifact: unsupported('recordArtifact()'),
    };
    if (globals)
      Object.assign(globalThis, Object.fromEntries(GLOBALS.split(' ').map((name) => [name, this.api[name]])));
    modules.loader.plugins.add({
      name: 'vitest',
      resolve: (specifier) => (specifier === 'vitest' ? library.path : undefined),
      wrapDynamicImport: (loading) => this.mocks.track(loading),
    });
    modules.registry.replacements.set(
      library.path,
      Object.assign(() => this.api, { reachesPackages: true }),
    );
    // Hoisted `vi.mock` calls read this module before any other import, so it must already be loaded.
    await modules.import('vitest', importer);
  }

  /** A Chai plug-in must extend the instance that Vitest's `expect` is built on. */
  override sharesPackage(folder: string): boolean {
    return /node_modules[\\/](vitest|@vitest[\\/][^\\/]+)$/.test(folder) || folder === this.library.chaiFolder;
  }

  /** Creates an `expect` that is bound to the running test. Only Vitest's runner can bind the global one. */
  private openExpect(): Expect {
    const { expect: usual, createExpect, chai } = this.library.exports;
    const task = (): Task => this.task ?? this.tasks.outside;
    const running = new Proxy(
      {},
      {
        get: (_none, key) => Reflect.get(task(), key),
        set: (_none, key, value) => Reflect.set(task(), key, value),
      },
    );
    const expect = Object.setPrototypeOf(createExpect(running), usual);
    const states: WeakMap<object, unknown> = Reflect.get(globalThis, Symbol.for('matchers-object'));
    states.set(expect, states.get(usual));
    this.removeExtensions = confineExtensions(expect, () => this.isLasting, this.worker.options.isolate === 'packages');
    const registered = (name: string): unknown => Reflect.get(globalThis, Symbol.for(name));
    Object.assign(this.watchedObjects, {
      expect,
      'expect.not': expect.not,
      'vitest.expect': usual,
      vi: this.library.exports.vi,
      'chai.config': chai.config,
      'chai.assert': safeGet(chai, 'assert'),
      'chai.Assertion.prototype': chai.Assertion.prototype,
      "Vitest's matchers": safeGet(registered('$$jest-matchers-object'), 'matchers'),
      "Vitest's asymmetric matchers": registered('asymmetric-matchers-object'),
    });
    return expect;
  }

  private afterTest(list: 'onFinished' | 'onFailed', fn: Callback, task = this.task): void {
    if (!task) throw TestError.custom(`onTest${list.slice(2)}() can be called only while a test runs`);
    task[list] = [...(task[list] ?? []), fn];
  }

  protected override async beginFile(path: string): Promise<void> {
    super.beginFile(path);
    this.tags.beginFile(path);
    this.tasks = new Tasks(path, this.major);
    this.fileFixtures = new FixtureScope();
    Object.assign(this.state, { filepath: path, current: this.tasks.file });
    Reflect.get(this.api.expect, 'setState')({ currentTestName: undefined, ...(this.major < 2 && { testPath: path }) });
    for (const specifier of this.project.options.snapshotSerializers)
      this.api.expect.addSnapshotSerializer((await this.load(specifier)).default as object);
  }

  protected override async finishDeclaring(): Promise<void> {
    await declareSuites(this.file, this.file.root, this.api.test);
    if (this.project.nameFilter)
      for (const test of this.file.root.cases)
        if (!this.isNamed(test.names.join(this.major < 5 ? ' ' : ' > '))) test.mode = 'skip';
    await this.library.testRunner.onBeforeRunSuite(this.tasks.file);
  }

  async endFile(notPassed: readonly TestRef[] | undefined): Promise<void> {
    const { tasks, library } = this;
    const { vi } = library.exports;
    for (const name of RESET_METHODS.split(' ')) {
      try {
        vi[name]?.();
      } catch {
        // The spied object has since been frozen or removed, which is not a test failure.
      }
    }
    this.mocks.endFile();

    this.removeExtensions();
    this.latest = undefined;
    if (!notPassed) return;
    tasks.listSkipped(notPassed.map(({ suite, name }) => [...suite, name]));
    await library.testRunner.onAfterRunSuite(tasks.file);
    await library.testRunner.onAfterRunFiles();
    for (const error of tasks.file.result.errors ?? [])
      throw misuse(`${objectOf(error).message ?? error}remove them with --update-snapshots`);
  }

  protected override errorsOf(group: Group): TestError[] {
    const isSkipped = [...group.ancestors, group].some(({ mode }) => mode === 'skip' || mode === 'todo');
    if (!group.parent || group.children.length > 0 || isSkipped || this.allowsEmptyFiles) return [];
    const message = `the suite \`${group.names.join(' > ')}\` has no test; write one, or mark it with describe.todo`;
    return [new TestError(ErrorKind.Custom, message, { origin: Origin.at(group.locate(this.file.path)) })];
  }

  /** Before version 4, a focused suite runs whole, even where one of its tests is focused too. */
  protected override focused(root: Group): Case[] {
    if (this.major >= 4) return super.focused(root);
    return root.cases.filter((test) => [...test.ancestors, test].some(({ mode }) => mode === 'only'));
  }

  protected override retriesOf(test: Case): number | undefined {
    return this.notRetried.has(test) ? 0 : super.retriesOf(test);
  }

  protected limitOf(test: Case): number {
    return test.limitMs ?? this.project.timeout;
  }

  protected async call(test: Case): Promise<void> {
    const task = this.tasks.of(test);
    await test.fn?.call(undefined, task.context);
    await Promise.all(task.promises ?? []);
  }

  protected hooksOfGroup(group: Group): Hooks {
    const { tasks, suiteRuns, fileFixtures: scope } = this;
    const begin = (): HookRun => {
      const outer = group.parent && suiteRuns.get(group.parent);
      const run = new HookRun(
        this,
        scope,
        { ...tasks.of(group) },
        ({ fixtures }) => fixtures?.in(group),
        (one) => tasks.of(one),
        outer,
      );
      suiteRuns.set(group, run);
      return run;
    };
    return {
      before: () => begin().before([group], 'beforeAll'),
      *after() {
        const run = suiteRuns.get(group) as HookRun;
        yield* run.after([group], 'afterAll');
        yield* run.closeArounds();
        if (!group.parent) yield* scope.teardowns.toReversed();
      },
    };
  }

  protected hooksOfTest(test: Case, attempt: AttemptContext): TestHooks {
    const { tasks } = this;
    const task = tasks.of(test);
    const { testRunner } = this.library;
    const { written, fixtures } = test as ViCase;
    const [groups, all, scope] = [test.ancestors, fixtures?.in(test.parent), new FixtureScope(this.fileFixtures)];
    const context = this.contextOf(task, attempt);
    const outer = groups.map((group) => this.suiteRuns.get(group)).findLast(Boolean);
    const run = new HookRun(
      this,
      scope,
      context,
      () => all,
      (group) => tasks.of(group),
      outer,
    );
    const limitMs = this.limited(this.state.config.hookTimeout as number);
    const begin = (): void => {
      if ([...groups, test].some(({ isConcurrent }) => isConcurrent)) this.overlapping.set(attempt, task);
      this.latest = Object.assign(task, { context, promises: undefined, onFinished: undefined, onFailed: undefined });
      task.result = { state: 'run', errors: failingList(), retryCount: attempt.info.attempt - 1 };
      this.state.current = task;
      if (this.major < 3) void testRunner.onBeforeRunTask(task);
      testRunner.onBeforeTryTask(task, { retry: attempt.info.attempt - 1, repeats: 0 });
      if (this.worker.options.isLive) acceptShownSnapshots(this.api.expect.getState().snapshotState);
    };
    const countAssertions = (): void => {
      try {
        testRunner.onAfterTryTask(task);
      } catch (thrown) {
        // The stack shows only where the assertions were counted, so it is dropped.
        const message = toTestError(thrown).message.replace(/^Error: /, '');
        const error = new TestError(ErrorKind.Assertion, message, { unlocated: true });
        currentContext().owner?.record(definiteFailure(error));
      }
    };
    const callbacks = (name: string, all: Callback[] = []): Hook[] =>
      all
        .toReversed()
        .map((fn) => ({ description: `running \`${name}\``, limitMs, run: async () => void (await fn(context)) }));
    const end = (): void => {
      this.overlapping.delete(attempt);
      if (this.latest === task) this.latest = undefined;
    };
    const testLimitMs = this.limitOf(test);
    const { delay, condition } = objectOf((test as ViCase).retry ?? this.project.options.retry);
    const checkCondition = (): void => {
      if (!meetsCondition(condition, task.result.errors?.at(-1))) this.notRetried.add(test);
    };
    const wait = (): Promise<void> => new Promise((resolve) => void realTime.setTimeout(resolve, Number(delay)));
    return {
      *before() {
        if (delay && attempt.info.attempt > 1) yield { description: 'waiting to retry', limitMs: 0, run: wait };

        yield { description: 'clearing the mocks', run: begin };
        yield* run.before(groups, 'beforeEach');
        yield* run.fixturesFor(written?.[0], written?.[1] ?? 0, all, testLimitMs);
      },
      around: (body) =>
        andThen(run.enter(body), (value) => {
          countAssertions();
          return value;
        }),
      *after(failed, errors) {
        const judge = (): void => showResult(task, errors?.() ?? []);
        judge();
        yield* run.after(groups, 'afterEach');
        yield* scope.teardowns.toReversed();
        yield* callbacks('onTestFinished', task.onFinished);
        judge();
        if (failed()) yield* callbacks('onTestFailed', task.onFailed);
        yield* run.closeArounds();
        judge();
        if (condition && failed()) yield { description: 'checking `retry.condition`', run: checkCondition };
        end();
      },
    };
  }

  private contextOf(task: Task, attempt: AttemptContext): Raw {
    const context = Object.assign(unsupported('done()', 'Vitest has none either; return a promise').bind(undefined), {
      task,
      skip: (condition?: unknown, note?: string) =>
        condition === false || attempt.info.skip(typeof condition === 'string' ? condition : note),
      annotate: async (message: string, type?: unknown) => ({
        message,
        type: typeof type === 'string' ? type : 'notice',
      }),
      onTestFinished: (fn: Callback) => this.afterTest('onFinished', fn, task),
      onTestFailed: (fn: Callback) => this.afterTest('onFailed', fn, task),
    });
    Object.defineProperty(context, 'signal', { get: () => attempt.signal, configurable: true });
    return this.library.testRunner.extendTaskContext(context) as unknown as Raw;
  }
}
