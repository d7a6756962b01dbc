/** An error as the page shows it. */
export interface ViewError {
  /** The plain rendering. */
  text: string;
  frame?: string;
}

export interface ViewOutcome {
  status: 'passed' | 'failed' | 'errored' | 'skipped';
  durationMs: number;
  errors?: ViewError[];
  /** Those of the attempts before the last. */
  retried?: ViewError[];
  doubts?: string[];
  skipReason?: string;
  output?: string;
  /** When it began, in milliseconds since 1970, and the milliseconds of its setup, body and teardown. */
  timing?: [startedAt: number, setup: number, body: number, teardown: number];
  rerun?: string;
}

/** What the page is told. `file` is the empty text for what belongs to no file. */
export type ViewMessage =
  /** The test files that there are; the page drops the others. */
  | { type: 'files'; files: readonly string[] }
  /** What the page has of the `whole` files is replaced; of the others, their errors and the tests that are asked for. */
  | { type: 'start'; whole: readonly string[]; partly: [file: string, ids: readonly string[]][] }
  | { type: 'tests'; file: string; tests: [id: string, name: string, suite: string[]][] }
  | { type: 'outcome'; id: string; outcome: ViewOutcome }
  | { type: 'error'; file: string; error: ViewError }
  | { type: 'end'; durationMs: number; warnings: string[]; doubts?: string[]; interrupted?: string };

/** What the page may ask of the graphical runner. */
export type RerunRequest = { which: 'all' | 'failed' } | { which: 'some'; file: string; ids?: string[] };
