import type { FilePart } from '../../protocol/messages.js';
/** Tests by file: some ids, or all that the file has. */
export type TestSet = Map<string, ReadonlySet<string> | 'all'>;

/** Like a `TestSet`, but a file's part may have groups of tests too. */
export type Wanted = ReadonlyMap<string, ReadonlySet<string> | FilePart | 'all'>;

/** The last run that started all of a file's tests: when it began, and the `digestOfIds` of those tests. */
export interface CompleteRun {
  readonly startedAt: number;
  readonly idsDigest: string;
}

/** What earlier runs have left for `--last-failed`. */
export interface History {
  readonly tests: TestSet;
  /** By label. Undefined if the store was written by a version that did not record this. */
  readonly complete: ReadonlyMap<string, CompleteRun> | undefined;
}
