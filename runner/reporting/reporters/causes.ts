// Groups failed tests by cause, so that each cause is reported once.

import type { ErrorData } from '../../../src/errors/error-data.js';
import { ErrorKind } from '../../../src/errors/error-kind.js';
import { formatLocation } from '../../../src/source/location.js';
import { groupBy } from '../../../src/values/group-by.js';
import { isUnsuccessful, type OutcomeData } from '../../events/report.js';

/** Tests that have the same errors. */
export type Cause = [OutcomeData, ...OutcomeData[]];

const MAX_CAUSES_PER_PLACE = 10;
/** These describe the test's circumstances, not what went wrong. */
const CIRCUMSTANCES = /^(fixtures|row|note|tries)$/;

function keyOf({
  kind,
  fixture,
  location,
  message,
  cause,
  expected,
  actual,
  diff,
  fields,
  info,
}: ErrorData): unknown[] {
  const details = info.filter(({ name }) => !CIRCUMSTANCES.test(name));
  return [kind, fixture, location, message, cause, expected, actual, diff, fields, details];
}

/** The same for failed tests that have the same errors. */
export function causeKeyOf({ id, errors }: OutcomeData): string {
  return errors.every(({ location, kind }) => location || kind === ErrorKind.Setup)
    ? JSON.stringify(errors.map(keyOf))
    : id;
}

/** Groups the failed tests by cause, ordered by each group's first test. */
export function causesOf(tests: readonly OutcomeData[]): Cause[] {
  return [...groupBy(tests.filter(isUnsuccessful), causeKeyOf).values()];
}

/** Where the deepest `cause` of a thrown error arose, unless the error's own code frame shows that. */
export function rootCauseOf({ causes, location }: ErrorData): ErrorData['location'] {
  const deepest = causes?.findLast((cause) => cause.location)?.location;
  return deepest && (deepest.file !== location?.file || Math.abs(deepest.line - location.line) > 2)
    ? deepest
    : undefined;
}

/** Tests that fail in different ways at a place whose first failures are shown in full. */
export interface Overflow {
  readonly place: string;
  readonly tests: OutcomeData[];
}

/** A table may fail in thousands of ways at one line. Past the first few, a line is enough for those without a diff. */
export function withOverflows(all: readonly Cause[]): { causes: Cause[]; overflows: Overflow[] } {
  const byPlace = groupBy(all, ([{ id, errors }]) => {
    const [{ kind, location, diff }] = errors as [ErrorData];
    return location && !diff && kind !== ErrorKind.Snapshot ? formatLocation(location) : id;
  });
  const overflows = [...byPlace].flatMap(([place, causes]) =>
    causes.length > MAX_CAUSES_PER_PLACE + 1 ? [{ place, tests: causes.slice(MAX_CAUSES_PER_PLACE).flat() }] : [],
  );
  const listed = new Set(overflows.flatMap(({ tests }) => tests));
  return { causes: all.filter(([first]) => !listed.has(first)), overflows };
}
