// Groups failed tests by cause, so that each cause is reported once.

import { ErrorKind } from '../../../src/errors/error-kind.js';
import { formatLocation } from '../../../src/source/location.js';
import { groupBy } from '../../../src/values/group-by.js';
import { isUnsuccessful, type OutcomeData } from '../../events/report.js';

/** It takes this many different errors at one location for their tests to be shown as one group. */
const MIN_SIMILAR_ERRORS = 6;

export interface Cause {
  readonly tests: [OutcomeData, ...OutcomeData[]];
  /** True if the tests have identical errors, false if the errors only share a location. */
  readonly isSame: boolean;
}

function groupedBy(tests: readonly OutcomeData[], keyOf: (test: OutcomeData) => string): Cause['tests'][] {
  return [...groupBy(tests, keyOf).values()];
}

function locationKey({ id, errors }: OutcomeData): string {
  const hasLocations = errors.every(({ location, kind }) => location || kind === ErrorKind.Setup);
  return hasLocations
    ? JSON.stringify(errors.map(({ kind, fixture, location }) => [kind, fixture, location && formatLocation(location)]))
    : id;
}

function causeKey({ errors }: OutcomeData): string {
  return JSON.stringify(
    errors.map(({ kind, message, cause, diff, info }) => [
      message,
      cause,
      diff,
      kind !== ErrorKind.Setup && info.find(({ name }) => name === 'evaluated'),
    ]),
  );
}

/** Groups the failed tests by cause, ordered by each group's first test. */
export function causesOf(tests: readonly OutcomeData[], groupsSimilar = true): Cause[] {
  const failed = tests.filter(isUnsuccessful);
  const order = new Map(failed.map((test, index) => [test, index]));
  const causes = groupedBy(failed, locationKey).flatMap((atOneLocation): Cause[] => {
    const same = groupedBy(atOneLocation, causeKey);
    return groupsSimilar && same.length >= MIN_SIMILAR_ERRORS
      ? [{ tests: atOneLocation, isSame: false }]
      : same.map((tests) => ({ tests, isSame: true }));
  });
  return causes.sort((a, b) => (order.get(a.tests[0]) as number) - (order.get(b.tests[0]) as number));
}
