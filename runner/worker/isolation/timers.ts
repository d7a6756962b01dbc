// Tracks the timers that a test file starts, so that they do not fire during the next file.
import { isTimerDone } from '../../../src/platform/node-internals.js';
import { realTime } from '../../../src/platform/real-time.js';

interface Started {
  readonly timer: NodeJS.Timeout;
  readonly dueAt: number;
}

const PRUNE_AT = 1000;

export class StartedTimers {
  private started: Started[] = [];
  private pruneAt = PRUNE_AT;

  /** @param isShared Whether the code that runs now outlives the file, as a package that is loading does. */
  constructor(isShared: () => boolean) {
    for (const name of ['setTimeout', 'setInterval'] as const) {
      const start = globalThis[name] as (...args: unknown[]) => NodeJS.Timeout;
      const tracking = (...args: unknown[]): NodeJS.Timeout => {
        const timer = start(...args);
        if (!isShared()) this.track({ timer, dueAt: realTime.now() + (Number(args[1]) || 0) });
        return timer;
      };
      Reflect.set(globalThis, name, Object.defineProperties(tracking, Object.getOwnPropertyDescriptors(start)));
    }
  }

  /** Clears the timers that would never fire if the file had its own process: unref'd, or due after `limitMs`. */
  clearBeyond(limitMs: number): void {
    const limit = realTime.now() + limitMs;
    for (const { timer, dueAt } of this.started) if (!timer.hasRef() || dueAt > limit) realTime.clearTimeout(timer);
    this.prune();
  }

  get hasPending(): boolean {
    return this.started.some(({ timer }) => !isTimerDone(timer));
  }

  private track(started: Started): void {
    if (this.started.push(started) >= this.pruneAt) this.prune();
  }

  private prune(): void {
    this.started = this.started.filter(({ timer }) => !isTimerDone(timer));
    this.pruneAt = this.started.length + PRUNE_AT;
  }
}
