export interface Interruptible {
  interrupt(by: string): void;
  kill(): void;
}

/** The command's handling of Ctrl-C and its kin. */
export interface SignalSource {
  running: Interruptible | undefined;
  receive(signal: string): void;
}
