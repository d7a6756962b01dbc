// The timers that a test file has started, so that they do not go off in the middle of the next.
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
      const noting = (...args: unknown[]): NodeJS.Timeout => {
        const timer = start(...args);
        if (!isShared()) this.note({ timer, dueAt: realTime.now() + (Number(args[1]) || 0) });
        return timer;
      };
      Reflect.set(globalThis, name, Object.defineProperties(noting, Object.getOwnPropertyDescriptors(start)));
    }
  }

  /** Clears those that a process of the file's own would have ended without firing. */
  clearBeyond(limitMs: number): void {
    const limit = realTime.now() + limitMs;
    for (const { timer, dueAt } of this.started.splice(0))
      if (!timer.hasRef() || dueAt > limit) realTime.clearTimeout(timer);
  }

  private note(started: Started): void {
    if (this.started.push(started) < this.pruneAt) return;
    this.started = this.started.filter(({ timer }) => !isTimerDone(timer));
    this.pruneAt = this.started.length + PRUNE_AT;
  }
}
