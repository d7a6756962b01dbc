import { realTime } from '../../../src/platform/real-time.js';
import { timedOut } from '../../../src/steps/step.js';
import { isThenable } from '../../../src/values/kinds.js';
import type { RunEvent } from '../../events/events.js';
import type { Reporter } from '../../events/reporter.js';
import type { Destination } from './destination.js';

/** How long a reporter may take over one event: normally, and after an interruption. */
const EVENT_TIMEOUT_MS = 60_000;
const INTERRUPTED_TIMEOUT_MS = 2000;
const POLL_MS = 100;

/** Delivers events to one reporter in order. If it fails, it stops and fails the run; other reporters go on. */
export class ReporterQueue {
  failure: { thrown: unknown } | undefined;
  private deliveredAt = 0;
  private backlog: Promise<void> | undefined;

  constructor(
    readonly name: string,
    private readonly reporter: Reporter,
    private readonly destination: Destination,
  ) {}

  enqueue(event: RunEvent): void {
    this.backlog = this.backlog ? this.backlog.then(() => this.deliver(event)) : this.deliver(event);
  }

  /** Waits until the reporter has handled all events, or one of them times out. */
  async drain(isInterrupted?: () => boolean): Promise<void> {
    if (!this.backlog || this.failure) return;
    let timer: NodeJS.Timeout | undefined;
    const stuck = new Promise<void>((resolve) => {
      timer = setInterval(() => {
        const limitMs = isInterrupted?.() ? INTERRUPTED_TIMEOUT_MS : EVENT_TIMEOUT_MS;
        if (realTime.now() - this.deliveredAt < limitMs) return;
        this.failure = { thrown: timedOut(limitMs) };
        resolve();
      }, POLL_MS);
    });
    await Promise.race([this.backlog, stuck]);
    clearInterval(timer);
  }

  async close(isInterrupted?: () => boolean): Promise<void> {
    await this.drain(isInterrupted);
    try {
      if (!this.failure) this.destination.close();
    } catch (thrown) {
      this.failure = { thrown };
    }
  }

  private deliver(event: RunEvent): Promise<void> | undefined {
    const fail = (thrown: unknown): undefined => {
      this.failure = { thrown };
    };
    try {
      const result = this.failure ? undefined : this.reporter.onEvent(event);
      if (!isThenable(result)) return undefined;
      this.deliveredAt = realTime.now();
      return Promise.resolve(result).then(undefined, fail);
    } catch (thrown) {
      return fail(thrown);
    }
  }
}
