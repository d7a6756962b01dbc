import { AsyncResource } from 'node:async_hooks';
import { contexts } from '../../src/context/async-context.js';
import { lazyModule } from '../../src/platform/lazy.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

/** Timers, and the host's commands, must get their turn however quick the tests are. */
const MAX_WITHOUT_TURN_MS = 5;

function nextAsyncId(): number {
  return new AsyncResource('decotest', { requireManualDestroy: true }).asyncId();
}

/** Tells whether a promise has been made, on the versions of Node that do not number them. */
class PromiseWatch {
  private made = 0;
  private sinceCount = 0;
  private stop: (() => void) | undefined;

  /** Gives a number that differs from the last if a promise has been made since, or may have been. */
  count(): number {
    if (!this.stop) {
      this.made++;
      this.stop = v8().promiseHooks.onInit(this.onPromise) as () => void;
    }
    this.sinceCount = 0;
    return this.made;
  }

  end(): void {
    this.stop?.();
    this.stop = undefined;
  }

  private readonly onPromise = (): void => {
    this.made++;
    // The engine makes two between tests. Code that makes more is not to be slowed by the hook.
    if (++this.sinceCount > 4) this.end();
  };
}

/**
 * After a test the event loop turns once, so that what the test left behind fails that test. A turn costs more than a
 * quick test, and is spared where Node's numbering shows that no promise, timer or handle was made.
 */
export class EventLoop {
  private turnedAt = Number.NEGATIVE_INFINITY;
  /** From Node 24 on, promises are not numbered. */
  private readonly promises = contexts.run({}, () => {
    const before = nextAsyncId();
    void Promise.resolve();
    return nextAsyncId() > before + 1 ? undefined : new PromiseWatch();
  });

  mark(): number {
    return nextAsyncId() + (this.promises?.count() ?? 0);
  }

  isDue(mark: number, now: number): boolean {
    if (now - this.turnedAt < MAX_WITHOUT_TURN_MS && this.mark() === mark + 1) return false;
    this.turnedAt = now;
    return true;
  }

  close(): void {
    this.promises?.end();
  }
}
