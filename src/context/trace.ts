import { limitArguments } from '../arguments/extra.js';
import { TestError } from '../errors/test-error.js';
import { maskText, withoutSecrets } from '../values/secrets.js';
import { showBriefly } from '../values/show.js';
import { currentContext, currentTest } from './async-context.js';
import { MAX_TRACE_LENGTH } from './limits.js';
import type { RunningTest } from './running-test.js';

/** The test that the current code works for. A shared fixture's setup works for the test that needed it first. */
export function servedTest(): RunningTest | undefined {
  return currentTest() ?? currentContext().startedFor;
}

/**
 * Leaves a breadcrumb, which is shown with its time if the test does not pass. Outside a test it does nothing.
 * @example
 * trace('order placed', { id: 7 });
 */
export function trace(...args: [text: string, values?: unknown]): void {
  limitArguments('trace()', args, 2, 'put the values in one object');
  const [text, values] = args;
  if (typeof text !== 'string')
    throw TestError.custom(`trace() takes a string first, but got ${showBriefly(text)}; write trace('text', values)`);
  servedTest()?.addTrace(
    maskText(text).slice(0, MAX_TRACE_LENGTH),
    args.length > 1 ? showBriefly(values, MAX_TRACE_LENGTH, { replace: withoutSecrets }) : undefined,
  );
}
