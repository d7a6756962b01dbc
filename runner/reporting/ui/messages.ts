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
  isSnapshotError?: boolean;
  isCoverageError?: boolean;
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
}

/** A message to the UI. `file` is the empty string for anything that belongs to no file. */
export type ViewMessage =
  /** All current test files. The UI drops any others. */
  | { type: 'files'; files: readonly string[] }
  /** The run replaces all results of the `fullFiles`, and only the listed tests of the `partialFiles`. */
  | {
      type: 'start';
      root: string;
      fullFiles: readonly string[];
      partialFiles: [file: string, ids: readonly string[]][];
    }
  | { type: 'tests'; file: string; project?: string; tests: [id: string, name: string, suite: string[]][] }
  | { type: 'outcome'; id: string; outcome: ViewOutcome }
  | { type: 'error'; file: string; error: ViewError }
  | {
      type: 'end';
      durationMs: number;
      warnings: string[];
      doubts?: ViewDoubt[];
      coverage?: ViewCoverage;
      interrupted?: string;
    };

/** A rerun request from the UI to its server. */
export type RerunRequest =
  { which: 'all' | 'failed' } | { which: 'some'; file: string; ids?: string[]; updatesSnapshots?: boolean };
