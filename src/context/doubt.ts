// Doubts: passes that are probably wrong, but that a program may rely on.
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
] as const;

/**
 * The kind of a doubt, as the setting `allow` names it.
 * @example
 * const allow: DoubtCode[] = ['stale-copy'];
 */
export type DoubtCode = (typeof DOUBT_CODES)[number];

/** @internal */
export function isDoubtCode(value: unknown): value is DoubtCode {
  return DOUBT_CODES.includes(value as DoubtCode);
}

/**
 * A reason to think that a test passed wrongly. `--strict` makes it an error of that test.
 * @example
 * const adviceOf = ({ message, fix }: Doubt) => `${message}; ${fix}`;
 */
export interface Doubt {
  code: DoubtCode;
  message: string;
  fix: string;
  location?: Location;
}

/** @internal A doubt while its test runs: what happens next may yet clear it. */
export interface Suspicion extends Omit<Doubt, 'location'> {
  readonly origin: Origin;
  readonly isCleared?: () => boolean;
}

/** @internal */
export function doubtOf({ code, message, fix, origin }: Suspicion): Doubt {
  const { location } = origin;
  return location ? { code, message, fix, location: { ...location } } : { code, message, fix };
}

/** @internal Doubts with the same key have one cause, and are told of once. */
export function causeOf({ code, location, message }: Doubt): string {
  return `${code} ${location ? formatLocation(location) : message}`;
}

/** @internal What `--strict` makes of a doubt. */
export function strictError({ code, message, fix, location }: Doubt): TestError {
  return new TestError(ErrorKind.Custom, `${code}: ${message}`, {
    info: [{ name: 'fix', value: fix }],
    origin: Origin.at(location && toLocation(location)),
  });
}

/** @internal */
export function unawaitedValue(origin: Origin): Suspicion {
  return {
    code: 'unawaited-value',
    message: 'the check passed on a promise, as it would on any promise',
    fix: 'await the promise and check its value; to check the promise itself, use instanceOf(Promise) or same()',
    origin,
  };
}
