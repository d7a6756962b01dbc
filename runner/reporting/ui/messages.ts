// The UI is type-checked without Node's types, so it declares its own types for the parts of the report it shows.
export interface Place {
  file: string;
  line: number;
  column: number;
}

export interface ViewGraph {
  needs: number[];
  fixtures: {
    name: string;
    scope?: string;
    needs: number[];
    state?: 'broken' | 'not built' | 'teardown failed' | 'unknown' | 'cycle' | 'too narrow';
  }[];
}

export type Percentages = Record<'lines' | 'statements' | 'functions' | 'branches', number>;

export interface ViewCoverage extends Percentages {
  files: (Percentages & { file: string; uncovered: string })[];
  /** Files have changed, or tests have run, since it was measured. */
  stale?: boolean;
}

export interface ViewDoubt {
  text: string;
  place?: Place;
  /** The ids of the affected tests. */
  tests?: string[];
}

/** An error as the UI shows it. */
export interface ViewError {
  /** The plain rendering, without the diff. */
  text: string;
  diff?: string;
  /** The verbose rendering, if it differs from `text`. */
  verboseText?: string;
  frame?: string;
  place?: Place;
  /** Where the error's deepest `cause` arose, if that is elsewhere. */
  cause?: { place: Place; frame?: string };
}

export interface ViewAttachment {
  name: string;
  path: string;
  /** A data URL. */
  image?: string;
  text?: string;
}

export interface ViewOutcome {
  status: 'passed' | 'failed' | 'errored' | 'skipped';
  durationMs: number;
  errors?: ViewError[];
  /** The errors of the attempts before the last. */
  retried?: ViewError[];
  doubts?: ViewDoubt[];
  graph?: ViewGraph;
  trace?: string;
  attachments?: ViewAttachment[];
  hasBrokenTeardown?: boolean;
  skipReason?: string;
  output?: string;
  /** The start (ms since the epoch) and the phase durations in ms. `body` is null if it never ran. */
  timing?: [startedAt: number, setup: number, body: number | null, teardown: number];
  rerun?: string;
  /** The same for all tests that have the same errors. */
  cause?: string;
  hasDifferingSnapshot?: boolean;
}

/** A message to the UI. `file` is the empty string for anything that belongs to no file. */
export type ViewMessage =
  /** All current test files. The UI drops any others. */
  | { type: 'files'; files: readonly string[] }
  /** The run has all tests of the `fullFiles`, and only the listed ones of the `partialFiles`. */
  | {
      type: 'start';
      root: string;
      fullFiles: readonly string[];
      partialFiles: [file: string, ids: readonly string[]][];
    }
  /** All of a file's tests. They keep their outcomes, except for the `pending` ones. The run has yet to finish the `queued`. */
  | {
      type: 'tests';
      file: string;
      project?: string;
      tests: [id: string, name: string, suite: string[], place?: Place][];
      pending: string[];
      queued: string[];
    }
  | { type: 'outcome'; id: string; outcome: ViewOutcome }
  | { type: 'clearErrors'; file: string }
  | { type: 'error'; file: string; error: ViewError }
  | {
      type: 'end';
      durationMs: number;
      warnings: string[];
      doubts?: ViewDoubt[];
      coverage?: ViewCoverage;
      interrupted?: string;
      updatedSnapshots?: number;
    };

/** A file, or those of its tests that have one of these ids, or an id that starts with one of the prefixes. */
export interface Part {
  file: string;
  ids?: string[];
  prefixes?: string[];
}

/** A rerun request from the UI to its server. */
export type RerunRequest = { which: 'all' | 'failed' } | { which: 'some'; parts: Part[]; updatesSnapshots?: boolean };
