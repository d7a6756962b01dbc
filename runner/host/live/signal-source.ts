export interface Interruptible {
  interrupt(by: string): void;
  kill(): void;
}

/** The CLI's handler for Ctrl-C and similar signals. */
export interface SignalSource {
  /** The exit code for the first signal received. */
  readonly exitCode: number | undefined;
  running: Interruptible | undefined;
  receive(signal: string): void;
}
