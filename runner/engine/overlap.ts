// What a run keeps track of while tests overlap.
import { type AsyncHook, createHook } from 'node:async_hooks';
import { currentContext } from '../../src/context/async-context.js';
import type { Owner } from '../../src/context/owner.js';
import { realTime } from '../../src/platform/real-time.js';

/** A shorter stretch of synchronous code is ordinary work, and excuses nobody. */
const MIN_BLOCK_MS = 10;
/** Code that goes on blocking must not postpone its neighbours' timeouts for ever. */
const MAX_EXCUSED_MS = 60_000;

export class Overlap {
  private readonly limits: number[] = [];
  private readonly queue: { limit: number; start(): void }[] = [];
  private blockedMs = 0;
  private readonly blockedBy = new WeakMap<object, number>();
  private chargedAt = realTime.now();
  private depth = 0;
  private readonly hook: AsyncHook = createHook({
    before: () => {
      if (this.depth++ === 0) this.chargedAt = realTime.now();
    },
    after: () => {
      this.depth = Math.max(0, this.depth - 1);
      this.charge(currentContext().owner);
    },
  }).enable();

  /** Runs tests in the order of the calls, and never more at once than any of them allows. */
  async admit<T>(limit: number, runTest: () => T): Promise<Awaited<T>> {
    await new Promise<void>((start) => {
      this.queue.push({ limit, start });
      this.startWaiting();
    });
    try {
      return await runTest();
    } finally {
      this.limits.splice(this.limits.indexOf(limit), 1);
      this.startWaiting();
    }
  }

  /** Runs the synchronous start of a step, and charges its time to that step's test. */
  timed<T>(owner: Owner, action: () => T): T {
    this.charge(undefined);
    try {
      return action();
    } finally {
      this.charge(owner);
    }
  }

  /** Returns a function that says for how long others have blocked the process since now. */
  watchBlocking(owner: Owner): () => number {
    const byOthers = (): number => this.blockedMs - (this.blockedBy.get(owner.test ?? owner) ?? 0);
    this.charge(undefined);
    const before = byOthers();
    return () => Math.min(MAX_EXCUSED_MS, byOthers() - before);
  }

  end(): void {
    this.hook.disable();
  }

  private startWaiting(): void {
    const { limits, queue } = this;
    for (let next = queue[0]; next && limits.length < Math.min(next.limit, ...limits); next = queue[0]) {
      limits.push(next.limit);
      queue.shift()?.start();
    }
  }

  private charge(owner: Owner | undefined): void {
    const now = realTime.now();
    const ms = now - this.chargedAt;
    this.chargedAt = now;
    if (ms < MIN_BLOCK_MS) return;
    this.blockedMs += ms;
    const culprit = owner?.test ?? owner;
    if (culprit) this.blockedBy.set(culprit, (this.blockedBy.get(culprit) ?? 0) + ms);
  }
}
