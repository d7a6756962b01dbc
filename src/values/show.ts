import { type InspectOptions, inspect, types } from 'node:util';
import { bytesOf, hexLine } from './bytes.js';
import { spellOut } from './invisible.js';
import { isError, safeGet } from './kinds.js';
import { isMarkup, markupOf } from './markup.js';
import { type Replacer, verbatim, viewOf } from './view.js';

const MAX_ITEMS = 100;
const MAX_NODES = 3000;
const MAX_DEPTH = 12;
const MAX_TEXT_LENGTH = 4000;

export interface ShowOptions extends InspectOptions {
  /** Is asked about each part first. */
  readonly replace?: Replacer;
  /** Prints as Node does, with no markup, hex or escapes. Test names must stay so, since snapshots are stored by name. */
  readonly isPlain?: boolean;
}

/** Formats any value, with bounded length and time. Never throws. */
export function show(value: unknown, options: ShowOptions = {}, maxLength: number = MAX_TEXT_LENGTH): string {
  const { replace = (part) => part, isPlain, ...forInspect } = options;
  let text: string;
  try {
    const depth = options.depth ?? affordableDepth(value, isPlain);
    const limits = { depth, maxArrayLength: MAX_ITEMS, maxStringLength: 1000, breakLength: 100, colors: false };
    const view = isPlain
      ? value
      : viewOf(value, (part, key) => readable(replace(part, key), options), depth, MAX_ITEMS);
    text = withPlainPromises(() => inspect(view, { ...limits, ...forInspect }));
  } catch {
    return '[a value that throws when it is read]';
  }
  // Strip the stacks of nested errors, which include decotest's frames.
  text = text.replace(
    /\n\s+(?:at .*?|\.\.\. \d+ lines matching cause stack trace \.\.\.)( \{|,|(?: [}\]])+)?$/gm,
    '$1',
  );
  if (!isPlain) text = spellOut(text);
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
}

/** Replaces DOM nodes and React elements with markup, and bytes with hex. */
function readable(part: unknown, { compact }: ShowOptions): unknown {
  if (typeof part !== 'object' || part === null) return part;
  const bytes = Buffer.isBuffer(part) ? undefined : bytesOf(part);
  if (bytes) return verbatim(hexLine(part, bytes));
  return isMarkup(part) ? verbatim(markupOf(part, compact ? 'line' : compact === false ? 'full' : 'compact')) : part;
}

/** Node keeps its async bookkeeping on each promise, the test's context included, and `inspect` would print it all. */
function withPlainPromises(print: () => string): string {
  Reflect.defineProperty(Promise.prototype, inspect.custom, { value: () => 'Promise { … }', configurable: true });
  try {
    return print();
  } finally {
    Reflect.deleteProperty(Promise.prototype, inspect.custom);
  }
}

/** Formats a value on one line, for a message or a name. */
export function showBriefly(value: unknown, maxLength = 80, others?: ShowOptions): string {
  const options = { breakLength: Number.POSITIVE_INFINITY, compact: true, maxStringLength: maxLength, ...others };
  const text = show(value, options).replace(/\n\s*/g, ' ');
  return text.length > maxLength ? `${text.slice(0, maxLength - 1)}…` : text;
}

export function describeThrown(thrown: unknown): string {
  if (typeof thrown === 'string' && thrown !== '') return thrown;
  if (!isError(thrown)) return `threw ${show(thrown)}`;
  const [name, message] = [safeGet(thrown, 'name'), safeGet(thrown, 'message')];
  const label = typeof name === 'string' && name !== '' ? name : 'Error';
  if (typeof message !== 'string' || message === '') return `${label} with no message`;
  return label === 'Error' ? message : `${label}: ${message}`;
}

/** `inspect` takes exponential time on wide values that share parts, so the depth is cut to what the width allows. */
function affordableDepth(value: unknown, isPlain?: boolean): number {
  let level: unknown[] = [value];
  let nodes = 0;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    level = level.flatMap(isPlain ? fieldsOf : childrenOf);
    nodes += level.length;
    if (nodes > MAX_NODES) return Math.max(0, depth - 1);
    if (level.length === 0) break;
  }
  return MAX_DEPTH;
}

/** The values that are printed inside this one. */
export function childrenOf(value: unknown): unknown[] {
  return isMarkup(value) ? [] : fieldsOf(value);
}

function fieldsOf(value: unknown): unknown[] {
  if (typeof value !== 'object' || value === null || types.isProxy(value) || ArrayBuffer.isView(value)) return [];
  if (Array.isArray(value)) return value.slice(0, MAX_ITEMS);
  if (types.isMap(value) || types.isSet(value)) return [...value.values()].slice(0, MAX_ITEMS);
  return Object.keys(value).map((key) => Object.getOwnPropertyDescriptor(value, key)?.value);
}

export function plural(count: number, noun: string, many = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : many}`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}
