// `--compat mocha`. Its files share one process, and a hook outside any suite is for the tests of all of them.
import { currentContext, currentTest } from '../../../src/context/async-context.js';
import { ErrorKind, TestError } from '../../../src/errors/test-error.js';
import { nextTurn, realTime } from '../../../src/platform/real-time.js';
import { Origin } from '../../../src/source/origin.js';
import type { Hook, Hooks, TestHooks } from '../../../src/suites/hooks.js';
import { makeSuite, type TestSuite } from '../../../src/suites/tree.js';
import { isThenable } from '../../../src/values/kinds.js';
import { rethrow } from '../../../src/values/maybe-promise.js';
import type { Exports } from '../../modules/loader/namespaces.js';
import { idOfRequired } from '../../modules/loader/require-hooks.js';
import type { MochaOptions } from '../config/mocha.js';
import { callWithDone, misuse, unsupported } from '../shared/calls.js';
import {
  type Callback,
  Case,
  Declarations,
  DeclaredHook,
  Group,
  type HookKind,
  hasFocus,
  innermostFocus,
  type Mode,
} from '../shared/declarations.js';
import { type AttemptContext, Runner } from '../shared/runner.js';
import { commonJsNamesPlugin } from './commonjs-names.js';
import { GlobalLeaks } from './leaks.js';
import { type Driver, Runnable, rootContextOf } from './runnables.js';

const HOOK_NAMES: Record<'bdd' | 'tdd', Record<string, HookKind>> = {
  bdd: { before: 'beforeAll', after: 'afterAll', beforeEach: 'beforeEach', afterEach: 'afterEach' },
  tdd: { suiteSetup: 'beforeAll', suiteTeardown: 'afterAll', setup: 'beforeEach', teardown: 'afterEach' },
};
const PENDING_IS_FORBIDDEN = "and Mocha's setting `forbid-pending` forbids that";
const SKIPPED = new Error('this.skip() was called outside a test and its hooks');

function unsupportedClass(name: string): () => void {
  function Unsupported(): void {
    unsupported(`new ${name}()`)();
  }
  return Unsupported;
}

export class MochaRunner extends Runner<MochaOptions> implements Driver {
  override readonly allowsEmptyFiles = true;
  override readonly evaluatesPackages = false;
  override readonly drainMs = undefined;
  running: Runnable | undefined;
  currentTest: Runnable | undefined;
  private readonly context = rootContextOf(this);
  private readonly views = new WeakMap<object, Runnable>();
  /** Holds the root hooks, which apply to all files. */
  private readonly rootSuite = this.file.root;
  private readonly begun = new Map<DeclaredHook, Promise<void>>();
  private readonly preloaded = new Map<string, Declarations>();
  /** The errors of the files that failed to load ahead of their turn, by path. */
  private readonly loadErrors = new Map<string, unknown>();
  private readonly leaks = this.project.options.allowedGlobals && new GlobalLeaks(this.project.options.allowedGlobals);
  private readonly globalContext = {};
  private readonly globalTeardowns: DeclaredHook[] = [];
  private readonly skipped = new WeakSet<Group>();

  get defaultLimitMs(): number {
    return this.data.timeout ?? this.project.timeout;
  }

  get workerHooks(): TestSuite | undefined {
    const { rootSuite } = this;
    const after = (): Hook[] =>
      [...rootSuite.hooks.afterAll, ...this.globalTeardowns].map((hook) => this.stepOf(hook, rootSuite));
    return this.hasRunTests
      ? makeSuite('', [], { hooks: { before: () => [], after }, locate: () => undefined })
      : undefined;
  }

  private hasRunTests = false;

  async start(): Promise<void> {
    // Mocha does not set NODE_ENV, and applications behave differently when it is set.
    if (!this.data.hasNodeEnv && !this.data.env.NODE_ENV) delete process.env.NODE_ENV;
    const describe = this.withModes((mode, name, fn) => this.addGroup(mode, name, fn));
    const it = this.withModes((mode, name, fn) => this.addCase(mode, name, fn));
    const hooksOf = (ui: 'bdd' | 'tdd'): object =>
      Object.fromEntries(
        Object.entries(HOOK_NAMES[ui]).map(([name, kind]) => [
          name,
          (...args: unknown[]) => this.addHook(name, kind, args),
        ]),
      );
    const bdd = {
      ...hooksOf('bdd'),
      describe,
      context: describe,
      it,
      specify: it,
      xdescribe: describe.skip,
      xcontext: describe.skip,
      xit: it.skip,
      xspecify: it.skip,
    };
    const tdd = { ...hooksOf('tdd'), suite: describe, test: it };
    Object.assign(globalThis, this.project.options.ui === 'tdd' ? tdd : bdd);
    const exports = Object.assign(
      unsupportedClass('Mocha'),
      Object.fromEntries(
        ['Test', 'Suite', 'Hook', 'Runner', 'Runnable', 'Context'].map((name) => [name, unsupportedClass(name)]),
      ),
      bdd,
      tdd,
      { run: unsupported('run()', 'use top-level await') },
    );
    const { registry, targets, loader } = this.modules;
    loader.plugins.add(commonJsNamesPlugin(loader.compiler.formats));
    const ids = ['mocha', idOfRequired('mocha', { filename: this.importer })];
    if (ids[1]) ids.push(targets.resolve('mocha', this.importer).id);
    for (const id of ids)
      if (id) registry.replacements.set(id, (how) => (how === 'require' ? exports : { ...exports, default: exports }));
  }

  override async loadShared(): Promise<void> {
    for (const specifier of this.project.options.required) {
      const exports = await this.load(specifier);
      const { mochaHooks } = exports;
      if (this.data.setsUpInWorker) this.addGlobalFixtures(exports);
      const hooks = (typeof mochaHooks === 'function' ? await mochaHooks() : mochaHooks) ?? {};
      for (const kind of Object.values(HOOK_NAMES.bdd))
        for (const fn of [hooks[kind] ?? []].flat()) this.rootSuite.hooks[kind].push(new DeclaredHook(kind, fn));
    }
    for (const { path: specifier, isSelected } of this.data.sharedFiles) {
      const path = this.modules.targets.resolve(specifier, this.importer).id;
      if (this.preloaded.has(path)) continue;
      this.file = new Declarations(path, () => this.modules.progress());
      this.file.root.hooks = this.rootSuite.hooks;
      this.preloaded.set(path, this.file);
      await this.load(path).catch((thrown) => (isSelected ? this.loadErrors.set(path, thrown) : rethrow(thrown)));
    }
  }

  /** Adds Mocha's global fixtures as the outermost hooks, with no time limit. */
  private addGlobalFixtures(exports: Exports): void {
    const call = async (fn: Callback): Promise<void> => {
      await fn.call(this.globalContext);
      this.leaks?.accept();
    };
    const hooksOf = (name: string): DeclaredHook[] =>
      [exports[name] ?? []].flat().map((fn) => new DeclaredHook(name, () => call(fn as Callback), 0));
    const { beforeAll } = this.rootSuite.hooks;
    const lastSetup = beforeAll.findLastIndex(({ name }) => name === 'mochaGlobalSetup');
    beforeAll.splice(lastSetup + 1, 0, ...hooksOf('mochaGlobalSetup'));
    this.globalTeardowns.push(...hooksOf('mochaGlobalTeardown'));
  }

  protected override beginFile(path: string): undefined {
    super.beginFile(path);
    if (this.loadErrors.has(path)) throw this.loadErrors.get(path);
    this.file = this.preloaded.get(path) ?? this.file;
    const { hooks } = this.rootSuite;
    // With isolation, a helper module is evaluated again for each file, and would add its root hooks again.
    const copies = Object.fromEntries(Object.entries(hooks).map(([kind, all]) => [kind, [...all]])) as typeof hooks;
    this.file.root.hooks = this.worker.options.isolate || this.project.options.isParallel ? copies : hooks;
  }

  protected override async finishDeclaring(): Promise<void> {
    this.leaks?.accept();
  }

  async endFile(): Promise<void> {}

  viewOf(declared: Group | Case | DeclaredHook, group = 'parent' in declared ? declared.parent : undefined): Runnable {
    if (!this.views.has(declared)) {
      const view = new Runnable(this, declared, group && this.viewOf(group), this.file.path, this.context);
      if (declared instanceof Group)
        for (const kind of Object.values(HOOK_NAMES.bdd))
          Reflect.set(view, kind, (...args: unknown[]) => this.addHook(kind, kind, args, declared) && view);
      this.views.set(declared, view);
    }
    return this.views.get(declared) as Runnable;
  }

  setLimit(limitMs: number): void {
    this.worker.run.setLimit(this.limited(limitMs));
  }

  skip(): never {
    if (this.project.options.forbidsPending) throw TestError.custom(`this.skip() was called, ${PENDING_IS_FORBIDDEN}`);

    if (this.currentTest) this.currentTest.state = 'pending';
    currentTest()?.skip('');
    throw SKIPPED;
  }

  private withModes(add: (mode: Mode, name: unknown, fn: unknown) => Runnable) {
    const of = (mode: Mode) => (name: unknown, fn?: unknown) => add(mode, name, fn);
    return Object.assign(of('run'), { only: of('only'), skip: of('skip') });
  }

  /** Mocha still runs a suite that is declared late, and a test that a root hook declares. It drops any other test. */
  private parentFor(what: string): Group {
    if (this.file.current) return this.file.current;
    if (what === 'describe' || (this.running?.type === 'hook' && this.running.parent?.root))
      unsupported(
        `${what}() while the tests are running`,
        'call it as the file loads, after a top-level await if need be',
      )();
    currentContext().owner?.raiseDoubt({
      code: 'late-declaration',
      message: `${what}() was called while the tests were running, so it never runs`,
      fix: 'call it at the top of the file, or in describe()',
      origin: new Origin([new Error()]),
    });
    return new Group('', undefined, 'run');
  }

  private addGroup(mode: Mode, name: unknown, fn: unknown): Runnable {
    const group = this.file.add(new Group(String(name), this.parentFor('describe'), mode));
    const view = this.viewOf(group);
    if (typeof fn === 'function') this.file.within(group, () => fn.call(view));
    return view;
  }

  private addCase(mode: Mode, name: unknown, fn: unknown): Runnable {
    const test = this.file.add(new Case(String(name), this.parentFor('it'), typeof fn === 'function' ? mode : 'todo'));
    test.fn = typeof fn === 'function' ? (fn as Callback) : undefined;
    return this.viewOf(test);
  }

  private addHook(
    name: string,
    kind: HookKind,
    args: unknown[],
    group = this.file.current ?? this.file.root,
  ): Runnable {
    const hook = new DeclaredHook(name, (typeof args[0] === 'function' ? args[0] : args[1]) as Callback);
    const { file, project, worker } = this;
    const isUnforeseen = file.current && file.path && group === file.root && !this.preloaded.has(file.path);
    if (isUnforeseen && !worker.options.hasOneFile && !project.options.isParallel)
      currentContext().owner?.raiseDoubt({
        code: 'late-declaration',
        message: `this root ${name}() applies to every file under Mocha, but here the tests of other files may run without it`,
        fix: "list this file in Mocha's setting `file`",
        origin: new Origin([new Error()]),
      });
    group.hooks[kind].push(hook);
    return this.viewOf(hook, group);
  }

  /** Where a suite has focused tests of its own, its focused suites do not count. */
  protected override focused(root: Group): Case[] {
    return innermostFocus(root, ({ children }) => {
      const tests = children.filter((child) => child instanceof Case && hasFocus(child));
      return tests.length > 0 ? tests : children.filter(hasFocus);
    });
  }

  protected override inOrder({ children }: Group): (Group | Case)[] {
    const isSelected = (child: Group | Case): boolean =>
      child instanceof Group ? child.children.some(isSelected) : this.isNamed(child.names.join(' '));
    const selected = this.project.nameFilter ? children.filter(isSelected) : children;
    return selected.toSorted((a, b) => Number(a instanceof Group) - Number(b instanceof Group));
  }

  protected override errorsOf(group: Group): TestError[] {
    if (!this.project.options.forbidsPending) return [];
    return this.inOrder(group)
      .filter(({ mode }) => mode === 'skip' || mode === 'todo')
      .map((member) => {
        const message = `\`${member.names.join(' > ')}\` is pending, ${PENDING_IS_FORBIDDEN}; enable it, or remove it`;
        return new TestError(ErrorKind.Custom, message, { origin: Origin.at(member.locate(this.file.path)) });
      });
  }

  protected override pause(): Promise<void> {
    return nextTurn();
  }

  protected limitOf(test: Case): number {
    return test.inherited('limitMs') ?? this.defaultLimitMs;
  }

  private invoke(view: Runnable, fn: Callback): unknown {
    this.running = view;
    const returned = fn.length > 0 ? callWithDone(fn, view.ctx, true) : fn.call(view.ctx);
    if (this.project.options.isAsyncOnly && view.type === 'test' && !isThenable(returned))
      throw misuse("Mocha's setting `async-only` is on, but the test neither takes `done` nor returns a promise");
    const { leaks } = this;
    return leaks ? Promise.resolve(returned).then(() => leaks.check(view)) : returned;
  }

  protected call(test: Case): unknown {
    return this.invoke(this.viewOf(test), test.fn as Callback);
  }

  private stepOf(hook: DeclaredHook, group: Group, action = (view: Runnable) => this.invoke(view, hook.fn)): Hook {
    const view = this.viewOf(hook, group);
    return this.step(hook, group, view.timeout() as number, () => action(view));
  }

  protected hooksOfGroup(group: Group): Hooks {
    const isForAll = (kind: HookKind, hook: DeclaredHook): boolean => this.rootSuite.hooks[kind].includes(hook);
    const isSkipped = (): boolean => [...group.ancestors, group].some((one) => this.skipped.has(one));
    const begin = async (hook: DeclaredHook, view: Runnable): Promise<void> => {
      this.currentTest = group.cases[0] && this.viewOf(group.cases[0]);
      try {
        if (!isSkipped()) await this.invoke(view, hook.fn);
      } catch (thrown) {
        if (thrown !== SKIPPED) throw thrown;
        this.skipped.add(group);
      }
    };
    const beginOnce = (hook: DeclaredHook, view: Runnable): Promise<void> => {
      if (!isForAll('beforeAll', hook)) return begin(hook, view);
      if (!this.begun.has(hook)) {
        const endSharing = this.worker.share();
        this.begun.set(hook, begin(hook, view).finally(endSharing));
      }
      return this.begun.get(hook) as Promise<void>;
    };
    return {
      before: () => {
        this.hasRunTests = true;
        return group.hooks.beforeAll.map((hook) => this.stepOf(hook, group, (view) => beginOnce(hook, view)));
      },
      after: () =>
        group.ancestors.some((one) => this.skipped.has(one))
          ? []
          : group.hooks.afterAll.filter((hook) => !isForAll('afterAll', hook)).map((hook) => this.stepOf(hook, group)),
    };
  }

  protected hooksOfTest(test: Case, { info }: AttemptContext): TestHooks {
    const view = this.viewOf(test);
    const groups = test.ancestors;
    const entered: Group[] = [];
    const startedAt = realTime.now();
    const isSkipped = groups.some((group) => this.skipped.has(group));
    const stepsOf = (group: Group, kind: HookKind): Hook[] => group.hooks[kind].map((hook) => this.stepOf(hook, group));
    this.currentTest = Object.assign(view, { state: undefined, retriesMade: info.attempt - 1 });
    return {
      *before() {
        if (isSkipped) yield { description: 'skipping', run: () => info.skip('') };
        for (const group of groups) {
          entered.unshift(group);
          yield* stepsOf(group, 'beforeEach');
        }
      },
      around: (body) => body(),
      after(failed) {
        view.state ??= failed() ? 'failed' : 'passed';
        view.duration = realTime.now() - startedAt;
        return entered.flatMap((group) => stepsOf(group, 'afterEach'));
      },
    };
  }
}
