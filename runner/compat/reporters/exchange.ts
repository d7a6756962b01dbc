// What `decotest compare` and its reporters send each other, through files in a temporary folder.
// The reporters run inside Vitest, Jest or Mocha, so this folder imports nothing from the rest of decotest.

import { readFileSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';

export const FOLDER_VARIABLE = 'DECOTEST_COMPARE';
export const REQUEST_FILE = 'request.json';
export const RESULTS_FILE = 'results.json';

export interface Request {
  /** Regular expressions for the absolute paths, with slashes, of the files to run. Undefined selects all files. */
  readonly patterns?: readonly string[];
  /** The path of the runner's package. */
  readonly packageFolder: string;
  readonly majorVersion: number;
}

export type Verdict = 'passed' | 'failed' | 'skipped';

export interface TestResult {
  readonly file: string;
  readonly project?: string;
  /** The names of the suites, and then of the test. */
  readonly names: readonly string[];
  readonly verdict: Verdict;
  readonly message?: string;
}

/** An error outside any test, such as a file that does not load. */
export interface OuterError {
  readonly file?: string;
  readonly project?: string;
  readonly message: string;
}

export interface Results {
  /** The tests of one file are in the order of their declaration. */
  readonly tests: TestResult[];
  readonly errors: OuterError[];
}

// Both are read now, because Mocha's tests share this process, and may mock `fs` or replace `process.env`.
const folder = process.env[FOLDER_VARIABLE] ?? '';
const write = writeFileSync;

export function readRequest(): Request & { isSelected(path: string): boolean } {
  const request: Request = JSON.parse(readFileSync(join(folder, REQUEST_FILE), 'utf8'));
  const patterns = request.patterns?.map((pattern) => new RegExp(pattern));
  return {
    ...request,
    isSelected: (path) => patterns?.some((pattern) => pattern.test(path.replaceAll(sep, '/'))) ?? true,
  };
}

export function writeResults(results: Results): void {
  write(`${folder}/${RESULTS_FILE}`, JSON.stringify(results));
}

export function messageOf(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error);
}
