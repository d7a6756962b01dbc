import type { Shown } from '../equality/diff.js';
import { formatLocation, relativePath } from '../source/location.js';
import type { Origin } from '../source/origin.js';
import { isError, safeGet } from '../values/kinds.js';
import { describeThrown, show } from '../values/show.js';
import type { ErrorData } from './error-data.js';
import type { InfoEntry } from './info.js';
import { clip, showEntry } from './info.js';
import { renderError } from './render.js';

/** The parts of a `TestError` that its data is made of. */
interface Described extends Pick<ErrorData, 'kind' | 'message' | 'fixture' | 'location' | 'expression' | 'reason'> {
  readonly context: readonly string[];
  readonly info: readonly InfoEntry[];
  readonly verboseInfo?: readonly InfoEntry[];
  readonly shown?: Shown;
  readonly origin: Origin;
  readonly expected?: unknown;
  readonly actual?: unknown;
  readonly cause?: unknown;
}

const MOST_FRAMES = 10;

const MOST_CAUSES = 5;

export function toErrorData(error: Described): ErrorData {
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
    reason: error.reason,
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

/** The direct cause is what the message already quotes; this lists what lies beneath it. */
function describeCauses(error: Described): string | undefined {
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
