/** The attempt at a test that the current code belongs to. */
export interface RunningTest {
  readonly name: string | undefined;
  /** Its suites and name, after those of the test that runs it, if one does. */
  readonly title: string;
  /** The seed that `--seed` repeats; absent outside the command. */
  readonly seed: number | undefined;
  readonly limitMs: number;
  /** Gives the way back to this point, for code that is tried again and must meet the same snapshots. */
  checkpoint(): () => void;
  skip(reason: string | undefined): never;
  /** Has `cleanup` run with the teardowns, should the test be abandoned first. Gives the way to call that off. */
  ifAbandoned(cleanup: () => unknown): () => void;
}
