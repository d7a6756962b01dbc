import { realTime } from '../../../src/platform/real-time.js';
import { removeWhere } from '../../../src/values/group-by.js';
import type { RunEvent } from '../../events/events.js';
import { formatDuration, oneLine } from './text.js';

/** A test is named once it has run this long, and again whenever that time has doubled. */
const LONG_TEST_MS = 5000;
const CHECK_EVERY_MS = 250;
const MAX_HOLDERS = 3;

/** Prints a line for each test that has run for long, or has waited long for a limited fixture, while it does. */
export class SlowTests {
  /** The running tests.  */
  private readonly running: { id: string; since: number; nextMs: number }[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly print: (line: string) => void) {}

  onEvent(event: RunEvent): void {
    if (event.type === 'testStart' || event.type === 'testResumed')
      this.running.push({ id: event.test.id, since: realTime.now(), nextMs: LONG_TEST_MS });
    else if (event.type === 'testEnd') this.forget(event.outcome.id);
    else if (event.type === 'testWaiting') this.printWait(event);
    else if (event.type === 'runStart' && event.files.length > 0)
      this.timer = setInterval(() => this.check(), CHECK_EVERY_MS).unref();
    else if (event.type === 'runEnd') clearInterval(this.timer);
  }

  private forget(id: string): void {
    removeWhere(this.running, (test) => test.id === id);
  }

  private printWait({ test, waitedMs, fixtures }: Extract<RunEvent, { type: 'testWaiting' }>): void {
    this.forget(test.id);
    const held = fixtures.filter(({ holders }) => holders.length > 0);
    const parts = (held.length > 0 ? held : fixtures).map(({ name, holders }) => {
      const named = holders.slice(0, MAX_HOLDERS).join(', ') + (holders.length > MAX_HOLDERS ? ' and others' : '');
      return `fixture \`${name}\`, ${named ? `held by ${named}` : 'for which an earlier test waits'}`;
    });
    this.print(oneLine(`… ${test.id} is waiting for ${parts.join('; and ')} (${formatDuration(waitedMs)})`));
  }

  private check(): void {
    for (const test of this.running) {
      const ms = realTime.now() - test.since;
      if (ms < test.nextMs) continue;
      test.nextMs *= 2;
      this.print(oneLine(`… ${test.id} is still running (${formatDuration(ms)})`));
    }
  }
}
