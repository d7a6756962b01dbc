// What an editor's extension and `decotest --editor` say to each other, as one JSON value on each line.

import type { Location } from '../../src/source/location.js';
import type { Declared } from '../events/events.js';
import type { FileRef, TestStatus } from '../events/report.js';

/** The extension and the project's decotest are installed apart, so each may be the older. */
export const EDITOR_VERSION = 1;

/** A file, or those of its tests that have one of these ids, or an id that starts with one of the prefixes. */
export interface Target {
  readonly label: string;
  readonly ids?: readonly string[];
  readonly prefixes?: readonly string[];
}

/** `update` accepts the snapshot differences that the targets last showed. */
export type RunMode = 'run' | 'debug' | 'coverage' | 'update';

export type EditorRequest =
  /** Without `targets`, all tests run. */
  { type: 'run'; run: number; mode: RunMode; targets?: readonly Target[] } | { type: 'cancel'; run: number };

export interface EditorError {
  text: string;
  /** In the test that failed, or in the fixture that broke. */
  location?: Location;
  expected?: string;
  actual?: string;
  frames: { name: string; location: Location }[];
}

export interface EditorOutcome {
  id: string;
  status: TestStatus;
  durationMs: number;
  errors: EditorError[];
  /** Its output, its doubts, its trace and its attachments. */
  output: string;
  hasDifferingSnapshot: boolean;
}

export interface EditorProblem {
  message: string;
  location?: Location;
  severity: 'error' | 'warning' | 'note';
}

/** What `decotest check --reporter json` prints. */
export interface CheckReport {
  version: 1;
  problems: EditorProblem[];
  /** Each parameter that takes a fixture which the project declares. */
  parameters: { name: string; location: Location; fixture: Location }[];
}

/** Paths are relative to the `root` of `ready`. A label of '' stands for no file. */
export type EditorMessage =
  | { type: 'ready'; version: number; root: string }
  | { type: 'files'; files: (FileRef & { file: string; label: string })[] }
  | ({ type: 'tests'; label: string } & Pick<Declared, 'tests' | 'suites'>)
  /** All of a file's errors outside its tests. */
  | { type: 'errors'; label: string; errors: EditorError[] }
  /** A change on disk may have affected these files. */
  | { type: 'changed'; labels: string[] }
  | { type: 'checked'; report: CheckReport }
  | { type: 'doubts'; doubts: EditorProblem[] }
  | { type: 'queued'; run: number; ids: string[] }
  | { type: 'started'; run: number; id: string }
  | { type: 'outcome'; run: number; outcome: EditorOutcome }
  /** What the terminal would show. */
  | { type: 'output'; run: number; text: string }
  /** A worker waits for a debugger at this WebSocket address. */
  | { type: 'debugger'; run: number; url: string }
  /** Istanbul's counts, by file. */
  | { type: 'coverage'; run: number; counts: object }
  /** `labels` are the files that it has run. */
  | { type: 'done'; run: number; labels: readonly string[] };
