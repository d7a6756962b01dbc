import type { Shown } from '../equality/diff.js';
import { formatLocation, isDependency, relativePath } from '../source/location.js';
import { Origin } from '../source/origin.js';
import { isError, safeGet } from '../values/kinds.js';
import { maskUrls, withoutSecrets } from '../values/secrets.js';
import { describeThrown, show, showBriefly } from '../values/show.js';
import type { CauseData, ErrorData } from './error-data.js';
import { isFailure } from './error-kind.js';
import { clip, type InfoEntry, showEntry } from './info.js';
import { nullishOperand } from './nullish.js';
import { renderError } from './render.js';

/** The fields of a `TestError` that `toErrorData` reads. */
interface ErrorFields extends Pick<ErrorData, 'kind' | 'message' | 'fixture' | 'location' | 'expression' | 'reason'> {
  readonly context: readonly string[];
  readonly info: readonly InfoEntry[];
  readonly verboseInfo?: readonly InfoEntry[];
  readonly shown?: Shown;
  readonly origin: Origin;
  readonly expected?: unknown;
  readonly actual?: unknown;
  readonly cause?: unknown;
}

const MAX_FRAMES = 10;

const MAX_CAUSES = 5;
const MAX_FIELDS = 12;
const MAX_FIELD_LENGTH = 300;

export function toErrorData(error: ErrorFields): ErrorData {
  const { kind, fixture, location, shown } = error;
  const frames = framesOf(error.origin);
  const causes = causesOf(error, frames);
  return rendered({
    kind,
    message: clip(isFailure(kind) || error.origin.isCheck ? error.message : maskUrls(error.message)),
    context: error.context.map(String),
    info: [...nullishOperand(error.message, error.origin), ...error.info].map((entry) => ({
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
    cause: causes.map(({ message }) => message).join('\n') || undefined,
    ...(causes.length > 0 && { causes }),
    ...(!error.origin.isCheck && error.reason !== 'load' && fieldsOf(thrownBy(error))),
    frames,
  });
}

/** Formats the stack frames. Library frames are counted separately, so they cannot crowd out the project's. */
function framesOf({ frames }: Origin): string[] {
  let [own, others] = [0, 0];
  return frames
    .filter(({ file }) => (isDependency(file) ? ++others : ++own) <= MAX_FRAMES && own <= MAX_FRAMES)
    .map(({ callee, ...position }) => {
      const place = formatLocation({ ...position, file: relativePath(position.file) });
      return callee ? `${callee} (${place})` : place;
    });
}

/** The first cause that is not one of decotest's own errors. */
function thrownBy({ cause }: { cause?: unknown }): unknown {
  return safeGet(cause, 'origin') instanceof Origin ? thrownBy(cause as object) : cause;
}

function fieldsOf(thrown: unknown): { fields: Record<string, string> } | undefined {
  if (!isError(thrown)) return undefined;
  const isShown = (key: string): boolean => !/^(name|message|stack|cause|errors)$/.test(key) && !/^_/.test(key);
  const entries = Object.keys(thrown)
    .filter(isShown)
    .map((key) => [key, safeGet(thrown, key)] as const);
  const shown = entries.filter(([, value]) => value !== undefined && typeof value !== 'function').slice(0, MAX_FIELDS);
  return shown.length > 0
    ? {
        fields: Object.fromEntries(
          shown.map(([key, value]) => [
            key,
            showBriefly(withoutSecrets(value, key), MAX_FIELD_LENGTH, { replace: withoutSecrets }),
          ]),
        ),
      }
    : undefined;
}

/** Sets `rendered` from the other fields. */
export function rendered(data: Omit<ErrorData, 'rendered'>): ErrorData {
  return { ...data, rendered: renderError(data, { verbose: true }) };
}

/** Lists the `cause` chain, without the direct cause if the message already quotes it. */
function causesOf(error: ErrorFields, known: readonly string[]): CauseData[] {
  const causes: CauseData[] = [];
  const pending: unknown[] = 'cause' in error ? [error.cause] : [];
  const placeOf = (frame: string): string => frame.replace(/.*\((.*)\)$/, '$1');
  const seenFrames = new Set(known.map(placeOf));
  for (let seen = 0; pending.length > 0 && seen <= MAX_CAUSES; seen++) {
    const cause = pending.shift();
    const text = describeThrown(cause);
    const isQuoted =
      error.shown !== undefined ||
      error.message.includes(text) ||
      text.includes(error.message) ||
      /\bimport_\w/.test(text);
    if (seen > 0 || !isQuoted) {
      const origin = new Origin([cause]);
      const { location } = origin;
      const frames = framesOf(origin).filter((frame, index) => index === 0 || !seenFrames.has(placeOf(frame)));
      for (const frame of frames) seenFrames.add(placeOf(frame));
      causes.push({
        message: clip(maskUrls(text)),
        ...(location && { location: { ...location } }),
        ...fieldsOf(cause),
        frames,
      });
    }
    if (!isError(cause)) continue;
    const [deeper, joined] = [safeGet(cause, 'cause'), safeGet(cause, 'errors')];
    if (deeper !== undefined) pending.push(deeper);
    if (safeGet(cause, 'name') === 'AggregateError' && Array.isArray(joined))
      pending.push(...joined.slice(0, MAX_CAUSES));
  }
  return causes;
}
