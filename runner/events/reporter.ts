import type { RunEvent } from './events.js';

export type Verbosity = 'quiet' | 'normal' | 'verbose';

/**
 * Receives a run's events. If `onEvent` returns a promise, the reporter's next event waits for it.
 * @example
 * const reporter: Reporter = { onEvent: (event) => console.log(event.type) };
 */
export interface Reporter {
  onEvent(event: RunEvent): void | Promise<void>;
}

/**
 * The output stream and settings that a reporter receives.
 * @example
 * const greet = (context: ReporterContext) => context.write('hello\n');
 */
export interface ReporterContext {
  /** Writes to stdout, or to the file of `NAME=FILE`, which is replaced as a whole when the run ends. */
  write(text: string): void;
  /** The folder that the paths in events are relative to. */
  readonly root: string;
  readonly verbosity: Verbosity;
  /** Whether the text may have colour codes. */
  readonly colour: boolean;
  /** Present if the text goes to a terminal. */
  readonly terminal?: { readonly columns: number };
}

/**
 * The default export of a reporter's module.
 * @example
 * const dots: ReporterFactory = ({ write }) => ({ onEvent: () => write('.') });
 */
export type ReporterFactory = (context: ReporterContext) => Reporter | Promise<Reporter>;

/** `NAME`, `NAME=FILE`, the path of a module, or the reporter itself. */
export type ReporterChoice = string | Reporter | ReporterFactory;
