import type { Lease, Semaphores } from '../../../src/fixtures/semaphores.js';
import { realTime } from '../../../src/platform/real-time.js';
import type { Emit } from '../../events/events.js';
import type { TestRef } from '../../events/report.js';
import type { LeaseRequest } from '../../protocol/messages.js';

/** A wait is reported after this long, and again whenever it has doubled. */
const LONG_WAIT_MS = 2000;

/** The shares of limited fixtures that one worker holds or waits for. */
export class Leases {
  private readonly open = new Map<number, Lease['release']>();

  constructor(
    private readonly semaphores: Semaphores,
    private readonly emit: Emit,
  ) {}

  acquire({ id, claims, holder, test }: LeaseRequest, onGranted: () => void): void {
    const lease = this.semaphores.acquire(claims, holder);
    const endReports = this.reportWait(test, claims);
    this.open.set(id, () => {
      endReports();
      lease.release();
    });
    void lease.granted.then(endReports).then(onGranted);
  }

  release(id: number): void {
    this.open.get(id)?.();
    this.open.delete(id);
  }

  releaseAll(): void {
    for (const id of this.open.keys()) this.release(id);
  }

  private reportWait(test: TestRef, claims: LeaseRequest['claims']): () => void {
    const since = realTime.now();
    let isReported = false;
    const report = (): void => {
      const waitedMs = realTime.now() - since;
      const fixtures = claims.map((claim) => ({ name: claim.fixture, holders: this.semaphores.holdersOf(claim) }));
      this.emit({ type: 'testWaiting', test, waitedMs, fixtures });
      isReported = true;
      timer = setTimeout(report, waitedMs);
    };
    let timer = setTimeout(report, LONG_WAIT_MS);
    return () => {
      clearTimeout(timer);
      if (isReported) this.emit({ type: 'testResumed', test });
      isReported = false;
    };
  }
}
