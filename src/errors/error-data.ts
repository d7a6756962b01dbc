import { formatLocation, type Location, relativePath } from '../source/location.js';
import { isError, safeGet } from '../values/kinds.js';
import { describeThrown, show } from '../values/show.js';
import type { ErrorKind } from './error-kind.js';
import { renderError } from './render.js';
import type { InfoEntry, TestError } from './test-error.js';

/** A `TestError` with its values as text: what events and JSON reports hold. */
export interface ErrorData {
  kind: ErrorKind;
  message: string;
  context: string[];
  /** `verbose` marks an entry that a normal report leaves out. */
  info: { name: string; value: string; verbose?: boolean }[];
  fixture?: string;
  location?: Location;
  expression?: string;
  expected?: string;
  actual?: string;
  diff?: string;
  /** The chain of causes, a line each. */
  cause?: string;
  /** Stack frames, without Node's and decotest's own. */
  frames: string[];
  /** The plain rendering. */
  rendered: string;
}

const MOST_FRAMES = 10;
const MOST_CAUSES = 5;
const LONGEST_MESSAGE = 10_000;

export function toErrorData(error: TestError): ErrorData {
  const { kind, fixture, location, shown } = error;
  return rendered({
    kind,
    message: clip(error.message),
    context: error.context.map(String),
    info: error.info.map((entry) => ({
      name: entry.name,
      value: showEntry(entry),
      ...(error.verboseInfo?.includes(entry) && { verbose: true }),
    })),
    fixture,
    location: location && { ...location },
    expression: error.expression,
    expected: shown ? shown.expected : 'expected' in error ? show(error.expected) : undefined,
    actual: shown ? shown.actual : 'actual' in error ? show(error.actual) : undefined,
    diff: shown?.diff,
    cause: describeCauses(error),
    frames: error.origin.frames.slice(0, MOST_FRAMES).map(({ callee, ...position }) => {
      const place = formatLocation({ ...position, file: relativePath(position.file) });
      return callee ? `${callee} (${place})` : place;
    }),
  });
}

/** Completes the data, or brings `rendered` up to date after a change. */
export function rendered(data: Omit<ErrorData, 'rendered'>): ErrorData {
  return { ...data, rendered: renderError(data, { verbose: true }) };
}

function clip(message: string): string {
  const excess = message.length - LONGEST_MESSAGE;
  return excess > 0 ? `${message.slice(0, LONGEST_MESSAGE)}… ${excess} more characters` : message;
}

const SHOWN_AS = Symbol.for('decotest.shownAs');

/** An info entry whose text is settled now, because its value may change before the report is written. */
export function infoEntry(name: string, value: unknown, text: string = showInfoValue(value)): InfoEntry {
  return Object.defineProperty({ name, value }, SHOWN_AS, { value: text });
}

function showEntry(entry: InfoEntry): string {
  return (safeGet(entry, SHOWN_AS) as string | undefined) ?? showInfoValue(entry.value);
}

function showInfoValue(value: unknown): string {
  return typeof value === 'string' && value !== '' ? clip(value) : show(value);
}

/** The direct cause is what the message already quotes; this lists what lies beneath it. */
function describeCauses(error: TestError): string | undefined {
  const lines: string[] = [];
  const pending: unknown[] = 'cause' in error ? [error.cause] : [];
  for (let seen = 0; pending.length > 0 && seen <= MOST_CAUSES; seen++) {
    const cause = pending.shift();
    const text = describeThrown(cause);
    const quoted =
      seen === 0 && (error.shown !== undefined || error.message.includes(text) || text.includes(error.message));
    if (!quoted) lines.push(clip(text));
    if (!isError(cause)) continue;
    const [deeper, joined] = [safeGet(cause, 'cause'), safeGet(cause, 'errors')];
    if (deeper !== undefined) pending.push(deeper);
    if (safeGet(cause, 'name') === 'AggregateError' && Array.isArray(joined))
      pending.push(...joined.slice(0, MOST_CAUSES));
  }
  return lines.length > 0 ? lines.join('\n') : undefined;
}
