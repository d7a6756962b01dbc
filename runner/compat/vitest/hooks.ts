// The steps around a test or a suite of Vitest's, in its order: `around` hooks, `before` hooks, fixtures, and back.
import { AsyncLocalStorage } from 'node:async_hooks';
import { contexts, currentContext } from '../../../src/context/async-context.js';
import { destructuredKeys } from '../../../src/source/destructured.js';
import type { Hook } from '../../../src/suites/hooks.js';
import type { Raw } from '../config/reading.js';
import { misuse } from '../shared/calls.js';
import type { Callback, DeclaredHook, Group } from '../shared/declarations.js';
import type { FixtureMap, FixtureScope } from './fixtures.js';
import type { ViHook } from './structure.js';

export interface Stepping {
  step(declared: DeclaredHook, group: Group, limitMs: number, action: () => unknown): Hook;
  limited(limitMs: number): number;
  readonly stacksHooks: boolean;
}

type Enter = <T>(action: () => T) => T;

/** The hooks of one attempt at a test, or of one run of a suite. */
export class HookRun {
  /** The cleanup functions that `before` hooks have returned, oldest first. */
  private readonly cleanups: Hook[] = [];
  private readonly arounds: Hook[] = [];
  private inner: Enter | undefined;

  constructor(
    private readonly stepping: Stepping,
    private readonly scope: FixtureScope,
    private readonly context: Raw,
    private readonly fixturesOf: (hook: ViHook, group: Group) => FixtureMap | undefined,
    private readonly suiteOf: (group: Group) => object,
    private readonly outer?: HookRun,
  ) {}

  /** Runs `action` in the async context in which the innermost `around` hook started the test. */
  enter<T>(action: () => T): T {
    if (!this.inner) return this.outer ? this.outer.enter(action) : action();
    const own = currentContext();
    return this.inner(() => contexts.run(own, action));
  }

  *fixturesFor(fn: Callback | undefined, index: number, all: FixtureMap | undefined, limitMs: number): Generator<Hook> {
    if (!all?.size) return;
    const names = (fn && destructuredKeys(fn, index)) || [];
    for (const step of this.scope.stepsFor(names, all, this.context, this.stepping.limited(limitMs)))
      yield { ...step, run: () => this.enter(step.run) };
  }

  *before(groups: readonly Group[], kind: 'beforeAll' | 'beforeEach'): Generator<Hook> {
    for (const isAround of [true, false])
      for (const group of groups)
        for (const hook of group.hooks[kind] as ViHook[]) {
          if (hook.isAround !== isAround) continue;
          yield* this.fixturesFor(hook.fn, Number(isAround), this.fixturesOf(hook, group), hook.limitMs as number);
          yield this.stepOf(hook, group, () =>
            isAround ? this.openAround(hook, group) : this.callBefore(hook, group),
          );
        }
  }

  *after(groups: readonly Group[], kind: 'afterAll' | 'afterEach'): Generator<Hook> {
    const inOrder = <T>(all: readonly T[]): readonly T[] => (this.stepping.stacksHooks ? all.toReversed() : all);
    for (const group of groups.toReversed())
      for (const hook of inOrder(group.hooks[kind] as ViHook[])) {
        yield* this.fixturesFor(hook.fn, 0, this.fixturesOf(hook, group), hook.limitMs as number);
        yield this.stepOf(hook, group, () => hook.fn.call(undefined, this.context, this.suiteOf(group)));
      }
    yield* inOrder(this.cleanups);
  }

  closeArounds(): Hook[] {
    return this.arounds.toReversed();
  }

  private stepOf(hook: ViHook, group: Group, action: () => unknown): Hook {
    return this.stepping.step(hook, group, hook.limitMs as number, () => this.enter(action));
  }

  private async callBefore(hook: ViHook, group: Group): Promise<void> {
    const cleanUp = await hook.fn.call(undefined, this.context, this.suiteOf(group));
    if (typeof cleanUp === 'function') this.cleanups.push(this.stepOf(hook, group, () => cleanUp()));
  }

  private openAround(hook: ViHook, group: Group): Promise<void> {
    return new Promise((resolve, reject) => {
      const runInner = (): Promise<void> =>
        new Promise((release) => {
          const close = (): Promise<unknown> => {
            release();
            return finished;
          };
          this.inner = AsyncLocalStorage.snapshot();
          this.arounds.push(this.stepOf(hook, group, close));
          resolve();
        });
      const finished: Promise<unknown> = (async () =>
        hook.fn.call(undefined, runInner, this.context, this.suiteOf(group)))();
      finished.then(() => reject(misuse('it ended without calling the function that it is given')), reject);
    });
  }
}
