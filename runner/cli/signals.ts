import { realTime } from '../../src/platform/real-time.js';
import type { Interruptible, SignalSource } from '../host/live/signal-source.js';

const EXIT_CODES: Readonly<Record<string, number>> = { SIGHUP: 129, SIGINT: 130, SIGTERM: 143, SIGBREAK: 149 };
/** npm passes on the Ctrl-C that the terminal has already sent, so one press can arrive twice. */
const DUPLICATE_SIGNAL_MS = 50;

/** The first signal interrupts what is running; the second ends the process at once. */
export class Signals implements SignalSource {
  /** The exit code for the first signal received. */
  exitCode: number | undefined;
  /** The run to interrupt. While this is undefined, a signal ends the process. */
  running: Interruptible | undefined;
  private firstAt = 0;

  constructor() {
    for (const signal of Object.keys(EXIT_CODES)) process.on(signal, () => this.receive(signal));
  }

  receive(signal: string): void {
    const isFirst = this.exitCode === undefined;
    if (!isFirst && realTime.now() - this.firstAt < DUPLICATE_SIGNAL_MS) return;
    this.exitCode ??= EXIT_CODES[signal];
    this.firstAt = realTime.now();
    if (isFirst && this.running) {
      if (process.stderr.isTTY)
        process.stderr.write('\r\x1b[2Kstopping: tearing fixtures down; press Ctrl-C again to end at once\n');
      this.running.interrupt(signal);
      return;
    }
    this.running?.kill();
    process.exit(this.exitCode);
  }
}
