// `--compat jest`.

import { createRequire } from 'node:module';
import { join } from 'node:path';
import { currentTest } from '../../../src/context/async-context.js';
import { once } from '../../../src/platform/lazy.js';
import { createModule, requireCache } from '../../../src/platform/node-internals.js';
import { realTime } from '../../../src/platform/real-time.js';
import { recording } from '../../../src/platform/recording.js';
import type { Hook, Hooks, TestHooks } from '../../../src/suites/hooks.js';
import { isThenable, safeGet } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import type { TestRef } from '../../events/report.js';
import { LOADER_VARIABLE } from '../../modules/loader/cache-folder.js';
import { type Exports, unwrapDefault, withDefault } from '../../modules/loader/namespaces.js';
import type { WorkerContext } from '../../worker/collection/compat.js';
import type { JestOptions } from '../config/jest.js';
import { JestResolver, type ResolverLibrary } from '../config/jest-resolver.js';
import { objectOf, resolveThrough } from '../config/reading.js';
import { callWithDone, failingList, misuse } from '../shared/calls.js';
import { type Callback, type Case, Group, type HookKind } from '../shared/declarations.js';
import { confineExtensions, type Extensible } from '../shared/extensions.js';
import { type AttemptContext, Runner } from '../shared/runner.js';
import { EnvCopy } from './env-copy.js';
import { type JestState, jestObject, type Mocker } from './jest-object.js';
import { Libraries } from './libraries.js';
import { JestMocks } from './mocks.js';
import { resolverPlugin } from './resolver.js';
import { JestSnapshots, SNAPSHOT_MATCHERS, snapshotLibrary, usualSnapshotPath } from './snapshots.js';
import { jestFocus, jestStructure } from './structure.js';
import { JestTimers } from './timers.js';

interface Expect extends Extensible {
  setState(state: object): void;
  extractExpectedAssertionsErrors(): { error: Error }[];
}

export class JestRunner extends Runner<JestOptions> implements JestState {
  mocks!: JestMocks;
  timers!: JestTimers;
  limitMs: number | undefined;
  retries: number | undefined;
  private readonly libraries = new Libraries(this.importer, this.modules.packages);
  /** The path from which the modules that the config names are loaded, as if by a test. */
  private readonly configImporter = join(this.project.root, 'jest.config.js');
  private readonly concurrentNames = new WeakMap<object, string>();
  private env: EnvCopy | undefined;
  private madeMocker: Mocker | undefined;
  private expect!: Expect;
  private snapshots: JestSnapshots | undefined;
  private removeExtensions!: () => void;
  /** The `this` of a test and its hooks. */
  private context = {};
  /** The timeout of the test or hook that was last started in this file. */
  private runningLimitMs: number | undefined;

  constructor(worker: WorkerContext) {
    super(worker);
    const { environment, importer } = this;
    const wrapper = environment.name === 'jsdom' ? 'jest-environment-jsdom' : '@happy-dom/jest-environment';
    environment.importer =
      resolveThrough(importer, wrapper) ??
      resolveThrough(importer, 'jest', '@jest/core', 'jest-config', wrapper) ??
      importer;
    const { customExportConditions, userAgent, ...options } = environment.options;
    environment.options = { url: 'http://localhost/', ...options };
    environment.isJest = true;
    // Other environments, such as jest-fixed-jsdom, exist to bring Node's globals back.
    environment.hidesNodeGlobals = /^jsdom$|jest-environment-jsdom([\\/]|$)/.test(this.data.environment);
    if (environment.name === 'node') Object.assign(globalThis, options);
  }

  get seed(): number {
    recording.listener?.seed();
    return this.worker.options.seed;
  }

  get mocker(): Mocker {
    type Library = { ModuleMocker: new (global: object) => Mocker };
    this.madeMocker ??= new (this.libraries.get<Library>('jest-mock').ModuleMocker)(globalThis);
    return this.madeMocker;
  }

  async start(): Promise<void> {
    const { libraries, modules, project, importer } = this;
    const { config, manualMocks } = project.options;
    process.env.JEST_WORKER_ID = process.env.DECOTEST_WORKER_ID;
    // Jest's transformers do not apply to the processes and threads that a test starts.
    const plugins = modules.loader.options.plugins?.filter(({ name }) => name !== 'jest-transform');
    process.env[LOADER_VARIABLE] = JSON.stringify({ ...modules.loader.options, plugins });
    const globals: Exports = {};
    const automock = (actual: unknown): unknown =>
      this.mocker.generateFromMetadata?.(this.mocker.getMetadata?.(actual));
    this.mocks = new JestMocks(modules, manualMocks, automock);
    this.timers = new JestTimers(libraries, config, () => this.mocker);
    this.expect = this.openExpect();
    this.excuseTransforms();
    const open = (): typeof this.file => this.file;
    const jest = jestObject(this);
    Object.assign(Object.defineProperty(globals, '__esModule', { value: true }), jestStructure(open, libraries), {
      expect: this.expect,
      jest,
    });
    Object.assign(globalThis, config.globals, config.injectGlobals === false ? {} : globals);
    // Hoisted `jest.mock` calls read this module before any other import, so it must already be loaded.
    modules.loader.plugins.add({
      name: 'jest',
      resolve: (specifier) => (specifier === '@jest/globals' ? 'decotest-jest-globals' : undefined),
      require: (request) => (request === '@jest/globals' ? { exports: globals } : undefined),
    });
    for (const id of ['decotest-jest-globals', '@jest/globals'])
      modules.registry.replacements.set(
        id,
        Object.assign(() => globals, { reachesPackages: true }),
      );
    await modules.import('@jest/globals', importer);
  }

  private openExpect(): Expect {
    const { libraries } = this;
    const loaded = libraries.get<Expect & { default?: Expect }>('expect');
    const expect = loaded.default ?? loaded;
    const library = once(() => snapshotLibrary(libraries));
    const lazily = (name: string): Callback =>
      function (...args) {
        return library()[name]?.apply(this, args);
      };
    expect.extend(Object.fromEntries(SNAPSHOT_MATCHERS.map((name) => [name, lazily(name)])));
    expect.addSnapshotSerializer = lazily('addSerializer');
    const { matchers } = Reflect.get(globalThis, Symbol.for('$$jest-matchers-object'));
    this.removeExtensions = confineExtensions(expect, () => this.isLasting);
    Object.assign(this.watchedObjects, { expect, 'expect.not': safeGet(expect, 'not'), "Jest's matchers": matchers });
    return expect;
  }

  override async loadShared(): Promise<void> {
    await super.loadShared();
    const { plugins } = this.modules.loader;
    const { resolution, usesModules } = this.project.options;
    const environment = { name: this.environment.name, options: this.data.environmentOptions };
    const resolver = new JestResolver(this.libraries.get<ResolverLibrary>('jest-resolve'), resolution, environment);
    plugins.add(resolverPlugin(resolver, plugins, usesModules));
    this.env = new EnvCopy();
  }

  override async load(path: string): Promise<Exports> {
    if (this.project.options.usesModules) return super.load(this.modules.targets.resolve(path, this.configImporter).id);
    return { ...unwrapDefault(withDefault(createRequire(this.configImporter)(path))) };
  }

  /** Skips the tests that `testNamePattern` leaves out. */
  protected override async finishDeclaring(): Promise<void> {
    if (!this.project.nameFilter) return;
    const members = [...this.file.root.children];
    for (const member of members)
      if (member instanceof Group) members.push(...member.children);
      else if (!this.isNamed(member.names.join(' '))) member.mode = 'skip';
  }

  protected override async beginFile(path: string): Promise<void> {
    super.beginFile(path);
    const { libraries, expect, project } = this;
    Object.defineProperty(process, 'mainModule', {
      get: () => requireCache[path] ?? createModule(path),
      configurable: true,
    });
    const { config, snapshotSerializers, snapshotResolver } = project.options;
    const resolver = snapshotResolver && ((await this.load(snapshotResolver)).default as Record<string, Callback>);
    const snapshotPath = resolver ? String(resolver.resolveSnapshotPath?.(path, '.snap')) : usualSnapshotPath(path);
    const { snapshotMode = 'none' } = this.worker.options;
    const mode = project.options.isCi && snapshotMode === 'new' ? 'none' : snapshotMode;
    this.snapshots = new JestSnapshots(libraries, snapshotPath, mode, {
      rootDir: project.root,
      snapshotFormat: objectOf(config.snapshotFormat),
    });
    expect.extractExpectedAssertionsErrors();
    expect.setState({
      snapshotState: this.snapshots.state,
      testPath: path,
      currentTestName: undefined,
      currentConcurrentTestName: () => this.concurrentNames.get(currentTest() ?? this),
      suppressedErrors: failingList(),
      expand: false,
    });
    for (const specifier of snapshotSerializers.toReversed()) {
      const exports = await this.load(specifier);
      expect.addSnapshotSerializer(exports.test ? exports : (exports.default as object));
    }
    this.mocks.beginFile(this.configImporter);
    const { userAgent } = this.data.environmentOptions;
    if (userAgent && this.environment.name === 'jsdom')
      Object.defineProperty(Reflect.get(globalThis, 'navigator'), 'userAgent', {
        value: userAgent,
        configurable: true,
      });
    if (objectOf(config.fakeTimers).enableGlobally) this.timers.useFake();
  }

  async endFile(notPassed: readonly TestRef[] | undefined): Promise<void> {
    const { snapshots, madeMocker } = this;
    this.snapshots = this.madeMocker = this.limitMs = this.runningLimitMs = this.retries = undefined;
    try {
      madeMocker?.restoreAllMocks?.();
    } catch {
      // The spied object has since been frozen or removed, which is not a test failure.
    }
    this.env?.writeThrough(false);
    this.timers.useReal();
    this.timers = new JestTimers(this.libraries, this.project.options.config, () => this.mocker);
    this.mocks.endFile();

    this.removeExtensions();
    const counts = notPassed && snapshots?.save(notPassed.map(({ suite, name }) => [...suite, name].join(' ')));
    if (counts) this.worker.note({ type: 'snapshotCounts', counts });
  }

  /** A block's concurrent tests run together, in the place of the first. */
  protected override inOrder({ children }: Group): (Group | Case)[] {
    const concurrent = children.filter(({ isConcurrent }) => isConcurrent);
    return children.flatMap((child) => (child === concurrent[0] ? concurrent : child.isConcurrent ? [] : child));
  }

  protected override focused(root: Group): Case[] {
    return jestFocus(root);
  }

  protected limitOf({ limitMs }: { limitMs: number | undefined }): number {
    return limitMs || (this.limitMs ?? this.data.timeout ?? this.project.timeout);
  }

  protected override retriesOf(test: Case): number | undefined {
    return this.retries ?? super.retriesOf(test);
  }

  /** Starting Jest's transformer for a file that a test loads takes seconds, which must not count towards its timeout. */
  private excuseTransforms(): void {
    const { loader } = this.modules;
    const { onSlowStep } = loader;
    let startedAt = 0;
    loader.onSlowStep = () => {
      onSlowStep?.();
      startedAt = realTime.now();
      if (this.runningLimitMs) this.worker.run.setLimit(0);
    };
    loader.onSlowStepEnd = () => {
      if (!this.runningLimitMs) return;
      this.runningLimitMs += Math.ceil(realTime.now() - startedAt);
      this.worker.run.setLimit(this.runningLimitMs);
    };
  }

  private invoke(fn: Callback, limitMs: number): unknown {
    this.runningLimitMs = this.limited(limitMs);
    return fn.length > 0 ? callWithDone(fn, this.context, false) : fn.call(this.context);
  }

  protected call(test: Case): unknown {
    const returned = this.invoke(test.fn as Callback, this.limitOf(test));
    if (returned === undefined || isThenable(returned)) return returned;
    throw misuse(
      `a test of Jest's may return only a promise, but this returned ${showBriefly(returned)}; put its body in braces`,
    );
  }

  private stepsOf(group: Group, kind: HookKind): Hook[] {
    return group.hooks[kind].map((hook) =>
      this.step(hook, group, this.limitOf(hook), () => this.invoke(hook.fn, this.limitOf(hook))),
    );
  }

  protected hooksOfGroup(group: Group): Hooks {
    return { before: () => this.stepsOf(group, 'beforeAll'), after: () => this.stepsOf(group, 'afterAll') };
  }

  protected hooksOfTest(test: Case, attempt: AttemptContext): TestHooks {
    const { info } = attempt;
    const { expect } = this;
    // Jest runs no `beforeEach` or `afterEach` hook for a concurrent test.
    const groups = test.isConcurrent ? [] : test.ancestors;
    if (test.isConcurrent) this.concurrentNames.set(attempt, test.names.join(' '));
    // A test that is written for decotest has no function here, and expects Node's own `process.env`.
    this.env?.writeThrough(!test.fn);
    const { resetModules, clearMocks, resetMocks, restoreMocks } = this.project.options.config;
    const begin = (): void => {
      this.context = {};
      expect.setState({ currentTestName: test.names.join(' '), testFailing: test.fails });
      this.snapshots?.beginAttempt(info.attempt > 1);
      if (resetModules) this.mocks.resetModules();
      if (clearMocks) this.madeMocker?.clearAllMocks?.();
      if (resetMocks) this.madeMocker?.resetAllMocks?.();
      if (restoreMocks) this.madeMocker?.restoreAllMocks?.();
    };
    const countAssertions = (hasFailed: boolean): void => {
      const [first] = expect.extractExpectedAssertionsErrors();
      if (first && !hasFailed) throw Object.assign(first.error, { name: 'AssertionError' });
    };
    return {
      before: () => [
        { description: 'clearing the mocks', run: begin },
        ...groups.flatMap((group) => this.stepsOf(group, 'beforeEach')),
      ],
      around: (body) => body(),
      after: (failed) => [
        ...groups.toReversed().flatMap((group) => this.stepsOf(group, 'afterEach')),
        { description: 'counting the assertions', checksBody: true, run: () => countAssertions(failed()) },
      ],
    };
  }
}
