/**
 * What went wrong: an assertion, a fixture's setup or teardown, a time limit, and so on.
 * @example
 * const isBrokenFixture = (error: TestError) => error.kind === ErrorKind.Setup;
 */
export enum ErrorKind {
  Assertion = 'Assertion',
  Setup = 'Setup',
  Teardown = 'Teardown',
  Timeout = 'Timeout',
  Snapshot = 'Snapshot',
  Property = 'Property',
  Custom = 'Custom',
}

export const HEADLINES: Readonly<Record<ErrorKind, string>> = {
  Assertion: 'assertion failed',
  Setup: 'test setup failed',
  Teardown: 'test teardown failed',
  Timeout: 'timed out',
  Snapshot: 'snapshot mismatch',
  Property: 'property failed',
  Custom: 'test failed',
};

/** Whether the kind is a failed check, as opposed to an error that kept the test from checking. */
export function isFailure(kind: ErrorKind): boolean {
  return kind === ErrorKind.Assertion || kind === ErrorKind.Snapshot || kind === ErrorKind.Property;
}
