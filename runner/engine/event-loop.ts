import { AsyncResource } from 'node:async_hooks';
import { contexts } from '../../src/context/async-context.js';
import { lazyModule } from '../../src/platform/lazy.js';

const v8 = lazyModule<typeof import('node:v8')>('node:v8');

/** Timers and host commands need a turn of the event loop, however fast the tests are. */
const MAX_WITHOUT_TURN_MS = 5;

function nextAsyncId(): number {
  return new AsyncResource('decotest', { requireManualDestroy: true }).asyncId();
}

/** Detects new promises on Node versions that do not assign them async ids. */
class PromiseWatch {
  private created = 0;
  private sinceCount = 0;
  private stop: (() => void) | undefined;

  /** Returns a different number from the last call if a promise may have been created since. */
  count(): number {
    if (!this.stop) {
      this.created++;
      this.stop = v8().promiseHooks.onInit(this.onPromise) as () => void;
    }
    this.sinceCount = 0;
    return this.created;
  }

  end(): void {
    this.stop?.();
    this.stop = undefined;
  }

  private readonly onPromise = (): void => {
    this.created++;
    // The engine creates two promises between tests. Remove the hook when there are more, so it does not slow user
    // code.
    if (++this.sinceCount > 4) this.end();
  };
}

/**
 * Lets the event loop turn once after a test, so that errors the test left behind fail that test. A turn costs more
 * than a fast test, so it is skipped when Node's async ids show that no promise, timer or handle was created.
 */
export class EventLoop {
  private turnedAt = Number.NEGATIVE_INFINITY;
  /** Needed from Node 24 on, where promises get no async id. */
  private readonly promises = contexts.run({}, () => {
    const before = nextAsyncId();
    void Promise.resolve();
    return nextAsyncId() > before + 1 ? undefined : new PromiseWatch();
  });

  mark(): number {
    return nextAsyncId() + (this.promises?.count() ?? 0);
  }

  needsTurn(mark: number, now: number): boolean {
    if (now - this.turnedAt < MAX_WITHOUT_TURN_MS && this.mark() === mark + 1) return false;
    this.turnedAt = now;
    return true;
  }

  close(): void {
    this.promises?.end();
  }
}
