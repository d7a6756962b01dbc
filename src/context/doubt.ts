// A doubt is a warning that a test probably passed by mistake. It is not an error, since a project may rely on the
// pass.
import { ErrorKind, TestError } from '../errors/test-error.js';
import { formatLocation, type Location, toLocation } from '../source/location.js';
import { Origin } from '../source/origin.js';

export const DOUBT_CODES = [
  'caught-failure',
  'unawaited-value',
  'stale-copy',
  'unused-hook',
  'private-difference',
  'empty-probe',
  'ignored-setting',
  'late-declaration',
  'shared-package',
  'ambiguous-fixture',
  'unclaimed-file',
  'vacuous-check',
] as const;

/**
 * The code of a doubt (a warning about a passing test), as listed in the `allow` setting.
 * @example
 * const allow: DoubtCode[] = ['stale-copy'];
 */
export type DoubtCode = (typeof DOUBT_CODES)[number];

/** @internal */
export function isDoubtCode(value: unknown): value is DoubtCode {
  return DOUBT_CODES.includes(value as DoubtCode);
}

/**
 * A warning that a test may have passed by mistake. `--strict` turns it into an error of that test.
 * @example
 * const adviceOf = ({ message, fix }: Doubt) => `${message}; ${fix}`;
 */
export interface Doubt {
  code: DoubtCode;
  message: string;
  fix: string;
  location?: Location;
}

/** @internal A doubt raised while its test is still running, which later events may clear. */
export interface PendingDoubt extends Omit<Doubt, 'location'> {
  readonly origin: Origin;
  readonly isCleared?: () => boolean;
}

/** @internal */
export function doubtOf({ code, message, fix, origin }: PendingDoubt): Doubt {
  const { location } = origin;
  return location ? { code, message, fix, location: { ...location } } : { code, message, fix };
}

/** @internal Returns a key for deduplication: doubts with the same key are reported once. */
export function doubtKey({ code, location, message }: Doubt): string {
  return `${code} ${location ? formatLocation(location) : message}`;
}

/** @internal Converts a doubt to the error that `--strict` reports. */
export function strictError({ code, message, fix, location }: Doubt): TestError {
  return new TestError(ErrorKind.Custom, `${code}: ${message}`, {
    info: [{ name: 'fix', value: fix }],
    origin: Origin.at(location && toLocation(location)),
  });
}

/** @internal */
export function unawaitedValue(origin: Origin): PendingDoubt {
  return {
    code: 'unawaited-value',
    message: 'the check passed on a promise, as it would on any promise',
    fix: 'await the promise and check its value; to check the promise itself, use instanceOf(Promise) or same()',
    origin,
  };
}

/** Why any value would have passed a check, and what to write instead. */
export type Vacuity = Pick<Doubt, 'message' | 'fix'>;

/** @internal */
export function vacuousCheck(vacuity: Vacuity, origin: Origin): PendingDoubt {
  return { code: 'vacuous-check', ...vacuity, origin };
}
