// Limits that keep a runaway test from crashing the run. docs/reference/limits.md lists them.

/** The most tests that one class may generate, and the most cases and suites that one file may declare. */
export const MAX_TESTS = 200_000;
/** A test is stopped once it has this many unhandled failed checks. */
export const MAX_FAILED_CHECKS = 10_000;
/** The most errors reported for one step of a test, or for code that a file left running. */
export const MAX_ERRORS_KEPT = 1000;
/** The most output kept for one test. */
export const MAX_OUTPUT_PER_TEST = 8 * 2 ** 20;
/** The most output kept untruncated in one run. */
export const MAX_OUTPUT_PER_RUN = 128 * 2 ** 20;
/** A test's process is killed once the test has printed this much. */
export const MAX_OUTPUT_PRINTED = 2 ** 30;

/** How many of a test's latest breadcrumbs are kept, and the most characters of the text and the values of each. */
export const MAX_TRACE_ENTRIES = 100;
export const MAX_TRACE_LENGTH = 500;
/** The most attachments of one attempt, and the size of each. */
export const MAX_ATTACHMENTS = 50;
export const MAX_ATTACHMENT_BYTES = 50 * 2 ** 20;

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}
