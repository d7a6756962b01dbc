import { AsyncResource } from 'node:async_hooks';
import { contexts } from '../../src/context/async-context.js';

/** Timers, and the host's commands, must get their turn however quick the tests are. */
const LONGEST_WITHOUT_TURN_MS = 5;

function nextAsyncId(): number {
  return new AsyncResource('decotest', { requireManualDestroy: true }).asyncId();
}

/**
 * After a test the event loop turns once, so that what the test left behind fails that test. A turn costs more than a
 * quick test, and is spared where Node's numbering shows that no promise, timer or handle was made.
 */
export class EventLoop {
  private turnedAt = Number.NEGATIVE_INFINITY;
  /** From Node 24 on, promises are not numbered. */
  private readonly numbersPromises = contexts.run({}, () => {
    const before = nextAsyncId();
    void Promise.resolve();
    return nextAsyncId() > before + 1;
  });

  mark(): number {
    return this.numbersPromises ? nextAsyncId() : Number.NaN;
  }

  isDue(mark: number, now: number): boolean {
    if (now - this.turnedAt < LONGEST_WITHOUT_TURN_MS && this.mark() === mark + 1) return false;
    this.turnedAt = now;
    return true;
  }
}
