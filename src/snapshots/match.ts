import { checkOptions, NAME } from '../arguments/option-rules.js';
import { currentTest } from '../context/async-context.js';
import { diffStrings } from '../equality/text-diff.js';
import { infoEntry } from '../errors/info.js';
import { ErrorKind, TestError } from '../errors/test-error.js';
import { syncResult } from '../execution/execute.js';
import { withObservations } from '../matchers/observations.js';
import type { TestResult } from '../result/result.js';
import { absolutePath, relativePath } from '../source/location.js';
import type { Origin } from '../source/origin.js';
import { isOpaque } from '../values/built-in-state.js';
import { isDom } from '../values/markup.js';
import { showBriefly } from '../values/show.js';
import { editFor, fromLiteral } from './inline.js';
import type { SnapshotLog } from './log.js';
import type { SnapshotOptions } from './options.js';
import { REDACT_RULE, Redactor } from './redact.js';
import { serialise } from './serialise.js';

const MAX_SHOWN_LENGTH = 4000;
const EMPTY =
  'the stored snapshot has a DOM node without its markup, so it has never checked that; if this markup is right, run with -u';
const UPDATE = 'if the new value is right, run with -u';

function mismatch(
  message: string,
  expected: string | undefined,
  actual: string,
  origin: Origin,
  path?: string,
): TestError {
  const clip = (text: string): string =>
    text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;
  return new TestError(ErrorKind.Snapshot, message, {
    origin,
    actual,
    ...(expected !== undefined && { expected }),
    shown:
      expected === undefined
        ? { actual: clip(actual) }
        : { expected: clip(expected), actual: clip(actual), diff: diffStrings(expected, actual) },
    info: path === undefined ? [] : [infoEntry('snapshot', relativePath(path))],
  });
}

function mayWrite({ mode, isCommitted }: SnapshotLog, stored: string | undefined): boolean {
  return !isCommitted && (mode === 'all' || (mode === 'new' && stored === undefined));
}

function missing({ isCommitted }: SnapshotLog): string {
  return isCommitted
    ? 'there is no snapshot yet, and none is written for a test that has ended; have the test wait for this check'
    : 'there is no snapshot yet, and none is written when CI is set or under @shouldFail; run the test without that, and commit the result';
}

function textOf(value: unknown, { redact }: SnapshotOptions, method: string, origin: Origin): string {
  if (isOpaque(value)) {
    const kind = Reflect.get(value as object, Symbol.toStringTag);
    throw TestError.custom(`${method}() cannot see into a ${kind}; await it, or read its content, and check that`);
  }
  return withObservations(() => serialise(value, new Redactor(redact)), origin);
}

/**
 * Compares with a snapshot that was stored before markup was printed as such. Returns undefined if it is not one.
 * A React element was stored whole, and still matches. A DOM node was stored empty, and must fail.
 */
function inEarlierFormat(
  value: unknown,
  { redact }: SnapshotOptions,
  stored: string | undefined,
): 'whole' | 'empty' | undefined {
  if (!stored || !/\$\$typeof|\w \{\}|"children": /.test(stored)) return undefined;
  const found: unknown[] = [];
  const text = serialise(value, new Redactor(redact), (part) => found.push(part));
  if (found.some(isDom))
    return /^(.*: |\s*)(\w*Element|Text|Comment|\w*Document\w*|ShadowRoot) \{/m.test(stored) ? 'empty' : undefined;
  return text === stored ? 'whole' : undefined;
}

export function matchFileSnapshot(value: unknown, given: SnapshotOptions | string | undefined): TestResult {
  const options = checkOptions<SnapshotOptions>(
    'matchesSnapshot',
    typeof given === 'string' ? { name: given } : given,
    { name: NAME, redact: REDACT_RULE },
  );
  return syncResult((origin) => {
    const log = currentTest(origin)?.snapshots();
    if (!log)
      throw TestError.custom(
        'a snapshot is stored under the name of its test, but this check is not inside a test; move it into a test',
      );
    const text = textOf(value, options, 'matchesSnapshot', origin);
    const { entry, stored, isSettled } = log.use(options.name, () => absolutePath(origin.location?.file ?? 'unknown'));
    if (stored === text) return undefined;
    if (isSettled)
      return mismatch(
        `this test has used the name ${entry.key} for another value; give each its own`,
        stored,
        text,
        origin,
      );
    if (!mayWrite(log, stored)) {
      const earlier = inEarlierFormat(value, options, stored);
      if (earlier === 'whole') return undefined;
      if (!log.accepts(entry.key, stored, text))
        return mismatch(
          stored === undefined ? missing(log) : earlier ? EMPTY : `snapshot ${entry.key} differs; ${UPDATE}`,
          stored,
          text,
          origin,
          entry.path,
        );
    }
    entry.text = text;
    return undefined;
  });
}

export function matchInlineSnapshot(
  value: unknown,
  literal: string | undefined,
  given: Pick<SnapshotOptions, 'redact'> | undefined,
): TestResult {
  if (literal !== undefined && typeof literal !== 'string') {
    throw TestError.custom(
      `matchesInlineSnapshot() takes the snapshot's text first, but got ${showBriefly(literal)}; write matchesInlineSnapshot(undefined, options)`,
    );
  }
  const options = checkOptions<Pick<SnapshotOptions, 'redact'>>('matchesInlineSnapshot', given, {
    redact: REDACT_RULE,
  });
  return syncResult((origin) => {
    const text = textOf(value, options, 'matchesInlineSnapshot', origin);
    const stored = literal === undefined ? undefined : fromLiteral(literal);
    const log = currentTest(origin)?.snapshots();
    if (!log || !mayWrite(log, stored)) {
      const earlier = stored === text ? 'whole' : inEarlierFormat(value, options, stored);
      if (earlier === 'whole') return undefined;
      if (!log)
        return mismatch(
          'the inline snapshot differs, and only one inside a test is written for you',
          stored,
          text,
          origin,
        );
      const message = stored === undefined ? missing(log) : earlier ? EMPTY : `the inline snapshot differs; ${UPDATE}`;
      if (!log.accepts(String(origin.location), stored, text)) return mismatch(message, stored, text, origin);
    }

    const edit = editFor(
      origin.location,
      text,
      stored === undefined ? 'written' : stored === text ? 'kept' : 'updated',
    );
    if (typeof edit === 'string')
      return stored === text
        ? undefined
        : mismatch(`the inline snapshot cannot be written: ${edit}`, stored, text, origin);
    const earlier = log.inlineTexts.get(edit.place) ?? log.store.inlineTexts.get(edit.place) ?? text;
    if (earlier !== text)
      return mismatch(
        'this inline snapshot is reached with different values, and can hold only one; use matchesSnapshot()',
        earlier,
        text,
        origin,
      );
    if (!log.inlineTexts.has(edit.place)) log.record.edits.push(edit);
    log.inlineTexts.set(edit.place, text);
    return undefined;
  });
}
