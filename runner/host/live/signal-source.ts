export interface Interruptible {
  interrupt(by: string): void;
  kill(): void;
}

/** The CLI's handler for Ctrl-C and similar signals. */
export interface SignalSource {
  running: Interruptible | undefined;
  receive(signal: string): void;
}
