// The bounds that keep a runaway test from taking the run down with it. docs/limits.md lists them.

/** Tests that one class may generate, and cases and suites that one file may declare. */
export const MAX_TESTS = 200_000;
/** Failed checks that nothing has examined, at which their test is stopped. */
export const MAX_FAILED_CHECKS = 10_000;
/** Errors that the report keeps of one step of a test, or of what a file has left behind. */
export const MAX_ERRORS_KEPT = 1000;
/** Output that is kept of one test. */
export const MAX_OUTPUT_PER_TEST = 8 * 2 ** 20;
/** Output that is kept whole in one run. */
export const MAX_OUTPUT_PER_RUN = 128 * 2 ** 20;
/** Output of one test at which its process is killed. */
export const MAX_OUTPUT_PRINTED = 2 ** 30;

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
