// Matchers for the mock functions of decotest, Vitest, Jest and node:test.

import { limitArguments } from '../arguments/extra.js';
import { safeGet } from '../values/kinds.js';
import { plural, showBriefly } from '../values/show.js';
import { allMismatches } from './combining.js';
import {
  asMatcher,
  type Domain,
  doubted,
  type Matcher,
  type Mismatch,
  makeMatcher,
  outsideDomain,
  requireArgument,
} from './matcher.js';
import { nearestTo } from './nearest.js';
import { countVacuity } from './numbers.js';
import { undefinedArgument } from './vacuity.js';
import { eq, matcherOrEq } from './values.js';

/** The part of a mock function that records its calls. */
export interface MockFunction<Args = unknown> {
  readonly mock: { readonly calls: readonly Args[] };
}

type Procedure = (...args: never) => unknown;

/** Accepts any function, since a mock is often typed as the function that it replaces. */
export type Mocked = MockFunction | Procedure;

const MOCKS: Domain = {
  name: 'a mock function; make one with mock.fn() or mock.spyOn()',
  includes: (value) => Array.isArray(safeGet(safeGet(value, 'mock'), 'calls')),
};
const MAX_CALLS_SHOWN = 3;

function callsOf({ mock }: MockFunction): unknown[][] {
  return mock.calls.map((call) => [...((Array.isArray(call) ? call : safeGet(call, 'arguments')) as unknown[])]);
}

function returnsOf({ mock }: MockFunction): unknown[] {
  const results = safeGet(mock, 'results') as { type: string; value: unknown }[] | undefined;
  if (results) return results.filter(({ type }) => type === 'return').map(({ value }) => value);
  return mock.calls.filter((call) => safeGet(call, 'error') === undefined).map((call) => safeGet(call, 'result'));
}

function showCall(args: readonly unknown[]): string {
  return `(${args.map((arg) => showBriefly(arg, 60)).join(', ')})`;
}

function mockMatcher(
  describe: () => string,
  findMismatch: (mock: MockFunction) => Omit<Mismatch, 'expectation'> | undefined,
): Matcher<Mocked> {
  return makeMatcher(describe, (actual) => {
    if (!MOCKS.includes(actual)) return outsideDomain(MOCKS, describe(), actual);
    const found = findMismatch(actual as MockFunction);
    return found && { ...found, expectation: describe() };
  });
}

/** Returns undefined if a candidate matches, and otherwise a mismatch with a diff against the closest one. */
function nearestMiss(
  wanted: unknown,
  candidates: readonly unknown[],
  words: (index: number) => string,
): Omit<Mismatch, 'expectation'> | undefined {
  const matcher = matcherOrEq(wanted);
  const mismatches = allMismatches(candidates, (candidate) => matcher.mismatch(candidate));
  if (!mismatches) return undefined;
  const undecided = mismatches.find((mismatch) => mismatch.undecided);
  const index = nearestTo(wanted, candidates);
  const shown = index >= 0 && !asMatcher(wanted) ? { wanted: { value: wanted } } : {};
  return undecided ?? { actual: index < 0 ? [] : candidates[index], finding: words(index), ...shown };
}

/**
 * Matches a mock function that was called at least once, or exactly `times` times.
 * @example
 * `@test sends(mock: Mock) { const send = mock.fn(); send(); check(send).satisfies(called(1)); }`
 */
export function called(times?: number | Matcher<number>): Matcher<Mocked> {
  limitArguments('called()', arguments, 1, 'to check the arguments of a call, write calledWith(…)');
  requireArgument(
    times === undefined || asMatcher(times) !== undefined || (Number.isInteger(times) && (times as number) >= 0),
    'called()',
    'a whole number of 0 or more',
    times,
  );
  const count = times === undefined ? undefined : matcherOrEq(times);
  const describe = (): string =>
    typeof times === 'number'
      ? plural(times, 'call')
      : count
        ? `a number of calls that is ${count.describe()}`
        : 'a call';
  const vacuity = arguments.length > 0 && times === undefined && undefinedArgument('called()', 'any number of calls');
  return doubted(
    vacuity || countVacuity(times),
    mockMatcher(describe, (mock) => {
      const calls = callsOf(mock);
      if (count ? !count.mismatch(calls.length) : calls.length > 0) return undefined;
      const listed = calls
        .slice(0, MAX_CALLS_SHOWN)
        .map(showCall)
        .concat(calls.length > MAX_CALLS_SHOWN ? '…' : []);
      return {
        actual: calls,
        finding: calls.length === 0 ? 'but it was never called' : `got ${calls.length}: ${listed.join(', ')}`,
      };
    }),
  );
}

/**
 * Matches a mock function that was called with these arguments, each a value or a matcher.
 * @example
 * `@test sends(mock: Mock) {`
 * `  const send = mock.fn();`
 * `  send('ada', 2);`
 * `  check(send).satisfies(calledWith('ada', gt(1)));`
 * `}`
 */
export function calledWith(...args: unknown[]): Matcher<Mocked> {
  return mockMatcher(
    () => `a call with ${showCall(args)}`,
    (mock) => {
      const calls = callsOf(mock);
      const which = (index: number): string =>
        calls.length === 1 ? 'its only call' : `the nearest of its ${calls.length} calls, number ${index + 1},`;
      return nearestMiss(args, calls, (index) =>
        index < 0 ? 'but it was never called' : `but ${which(index)} had ${showCall(calls[index] ?? [])}`,
      );
    },
  );
}

/**
 * Matches a mock function whose last call had these arguments.
 * @example
 * `@test sends(mock: Mock) {`
 * `  const send = mock.fn();`
 * `  send(1);`
 * `  send(2);`
 * `  check(send).satisfies(lastCalledWith(2));`
 * `}`
 */
export function lastCalledWith(...args: unknown[]): Matcher<Mocked> {
  return mockMatcher(
    () => `a last call with ${showCall(args)}`,
    (mock) => {
      const calls = callsOf(mock);
      const [last] = calls.slice(-1);
      return nearestMiss(args, calls.slice(-1), () =>
        last ? `but the last of ${plural(calls.length, 'call')} had ${showCall(last)}` : 'but it was never called',
      );
    },
  );
}

/**
 * Matches a mock function that returned this value, or one that the matcher accepts, at least once.
 * @example
 * `@test counts(mock: Mock) {`
 * `  const next = mock.fn(() => 1);`
 * `  next();`
 * `  check(next).satisfies(returned(eq(1)));`
 * `}`
 */
export function returned(value: unknown): Matcher<Mocked> {
  limitArguments('returned()', arguments, 1);
  return mockMatcher(
    () => `a call that returned ${(asMatcher(value) ?? eq(value)).describe()}`,
    (mock) => {
      const values = returnsOf(mock);
      const none = mock.mock.calls.length === 0 ? 'but it was never called' : 'but each call threw';
      return nearestMiss(value, values, (index) =>
        index < 0 ? none : `but the nearest of ${plural(values.length, 'value')} was ${showBriefly(values[index])}`,
      );
    },
  );
}
