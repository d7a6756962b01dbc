// The page is checked without Node's types, so it has its own names for the parts of the report that it shows.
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
  /** The ids of the tests that it is about. */
  tests?: string[];
}

/** An error as the page shows it. */
export interface ViewError {
  /** The plain rendering, without the diff. */
  text: string;
  diff?: string;
  /** With all that `-v` adds, if that is more. */
  whole?: string;
  frame?: string;
  place?: Place;
  isOfSnapshot?: boolean;
  isOfCoverage?: boolean;
}

export interface ViewOutcome {
  status: 'passed' | 'failed' | 'errored' | 'skipped';
  durationMs: number;
  errors?: ViewError[];
  /** Those of the attempts before the last. */
  retried?: ViewError[];
  doubts?: ViewDoubt[];
  graph?: ViewGraph;
  hasBrokenTeardown?: boolean;
  skipReason?: string;
  output?: string;
  /** When it began, in milliseconds since 1970, and the milliseconds of its setup, body and teardown. A body that never ran has none. */
  timing?: [startedAt: number, setup: number, body: number | null, teardown: number];
  rerun?: string;
}

/** What the page is told. `file` is the empty text for what belongs to no file. */
export type ViewMessage =
  /** The test files that there are; the page drops the others. */
  | { type: 'files'; files: readonly string[] }
  /** What the page has of the `whole` files is replaced; of the others, the tests that are asked for. */
  | { type: 'start'; root: string; whole: readonly string[]; partly: [file: string, ids: readonly string[]][] }
  | { type: 'tests'; file: string; tests: [id: string, name: string, suite: string[]][] }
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

/** What the page may ask of the graphical runner. */
export type RerunRequest =
  { which: 'all' | 'failed' } | { which: 'some'; file: string; ids?: string[]; updatesSnapshots?: boolean };
