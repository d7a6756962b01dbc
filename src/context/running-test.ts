export interface AttachedFile {
  readonly name: string;
  readonly contentType: string;
  readonly body: Uint8Array;
}

/** The attempt at a test that the current code belongs to. */
export interface RunningTest {
  readonly name: string | undefined;
  /** The suite names and test name, prefixed with the outer test's title if another test runs this one. */
  readonly title: string;
  /** The seed that `--seed` reproduces. Undefined outside the CLI. */
  readonly seed: number | undefined;
  readonly limitMs: number;
  /** Returns a function that rewinds to this point, so that retried code compares with the same snapshots. */
  checkpoint(): () => void;
  skip(reason: string | undefined): never;
  addTrace(text: string, values: string | undefined): void;
  addAttachment(file: AttachedFile): void;
  /** Runs `cleanup` with the teardowns if the test is abandoned. Returns a function that cancels this. */
  ifAbandoned(cleanup: () => unknown): () => void;
}
