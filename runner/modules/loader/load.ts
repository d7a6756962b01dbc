// Tracks which `import()` waits for which, so that loads that share modules never wait for each other.

import { AsyncLocalStorage } from 'node:async_hooks';
import type { MaybePromise } from '../../../src/values/maybe-promise.js';

/** The load that is waiting for the current code, which belongs to a package or a mock factory. */
const waiting = new AsyncLocalStorage<{ load?: Load }>();
let waitingCount = 0;

/** One `import()` or `require`, with all the modules that it evaluates. */
export class Load {
  private readonly waitsFor = new Set<Load>();
  private readonly outer = waiting.getStore()?.load;

  constructor(readonly sync: boolean) {
    this.outer?.waitsFor.add(this);
  }

  end(): void {
    this.outer?.waitsFor.delete(this);
  }

  /** False if the other load is waiting for this one, directly or not. */
  canWaitFor(other: Load): boolean {
    const reached = new Set([other]);
    for (const load of reached) for (const next of load.waitsFor) reached.add(next);
    return !this.sync && !reached.has(this);
  }

  async waitFor(other: Load, moved: Promise<void>): Promise<void> {
    this.waitsFor.add(other);
    await moved;
    this.waitsFor.delete(other);
  }

  /** Calls `action`. Until it settles, this load counts as waiting for every load that it starts. */
  around<T>(action: () => MaybePromise<T>): MaybePromise<T> {
    if (this.sync) return action();
    const store: { load?: Load } = { load: this };
    const end = (): void => {
      store.load = undefined;
      // An enabled storage slows every promise.
      if (--waitingCount === 0) waiting.disable();
    };
    let result: MaybePromise<T> | undefined;
    waitingCount++;
    try {
      result = waiting.run(store, action);
      return result instanceof Promise ? result.finally(end) : result;
    } finally {
      if (!(result instanceof Promise)) end();
    }
  }
}
