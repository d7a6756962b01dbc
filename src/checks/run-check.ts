// Shared by all RackUnit-style checks: adds their failure info, and stops the test by throwing.
import { currentContext } from '../context/async-context.js';
import { definiteFailure } from '../context/owner.js';
import { type InfoEntry, infoEntry } from '../errors/info.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import type { CheckOutcome } from '../execution/around.js';
import { type CheckBody, executeCheck, isIntercepted } from '../execution/execute.js';
import { mismatchError } from '../execution/mismatch-error.js';
import type { Mismatch } from '../matchers/matcher.js';
import { applyMatcher } from '../matchers/observations.js';
import { throwFailure } from '../result/caught.js';
import type { Origin } from '../source/origin.js';
import { andThen, type MaybePromise } from '../values/maybe-promise.js';

/** One call of a check, as its failure reports it. */
export interface CheckCall {
  readonly name: string;
  readonly params: readonly unknown[];
  readonly message?: unknown;
}

const CALL_INFO = ['name', 'location', 'params', 'expression', 'message'];

/** Attributes the failure to this call, replacing the name and location of any nested check. */
function asFailureOf({ name, params, message }: CheckCall, error: TestError, origin: Origin): TestError {
  const { location, expression = `${name}(…)` } = origin;
  const inner = error.info.find((entry) => entry.name === 'message')?.value;
  const words = [message, inner].filter((text) => text !== undefined).map(String);
  const verboseInfo = [infoEntry('params', params), infoEntry('expression', expression)];
  const info: InfoEntry[] = [
    infoEntry('name', name),
    infoEntry('location', location, String(location ?? 'unknown')),
    ...verboseInfo,
    ...words.slice(0, 1).map((text) => infoEntry('message', text)),
    ...error.info.filter((entry) => !CALL_INFO.includes(entry.name)),
  ];
  return error.with({ message: words.join(': ') || error.message, info, verboseInfo, origin });
}

function stop({ error, handled }: CheckOutcome, isTopLevel: boolean): void {
  if (!error || handled) return;
  const { owner } = currentContext();
  owner?.noteFailure(error);
  if (!isTopLevel) throwFailure(error);
  owner?.record(definiteFailure(error));
}

/** Runs a check that throws on failure. `call` is a function so that it is evaluated only when needed. */
export function runCheck(call: () => CheckCall, body: CheckBody): MaybePromise<void> {
  const named = currentContext().topLevel && call();
  return executeCheck((origin) => andThen(body(origin), (error) => error && asFailureOf(call(), error, origin)), {
    title: named?.message === undefined ? undefined : `${named.name}: ${String(named.message)}`,
    conclude: stop,
  });
}

/** Runs a comparison check. For speed, it captures no stack unless it fails or is intercepted. */
export function compare(call: CheckCall, mismatch: () => Mismatch | undefined): void {
  const intercepted = isIntercepted(currentContext());
  const known = intercepted ? undefined : applyMatcher({ mismatch }, undefined);
  if (!intercepted && !known) return;
  // Only an async `withCheckAround` wrapper makes this a promise, which fails the test unless it is awaited.
  return runCheck(
    () => call,
    (origin) => {
      const found = known ?? applyMatcher({ mismatch }, undefined, origin);
      return found && mismatchError(found, origin);
    },
  ) as void;
}

export function assertionAt(origin: Origin, message: string): TestError {
  return new TestError(ErrorKind.Assertion, message, { origin });
}
