import { type InspectOptions, inspect, types } from 'node:util';
import { isError, safeGet } from './kinds.js';

const MAX_ITEMS = 100;
const MAX_NODES = 3000;
const MAX_DEPTH = 12;
const MAX_TEXT_LENGTH = 4000;

/** Formats any value, with bounded length and time. Never throws. */
export function show(value: unknown, options: InspectOptions = {}, maxLength: number = MAX_TEXT_LENGTH): string {
  let text: string;
  try {
    const limits = { depth: affordableDepth(value), maxArrayLength: MAX_ITEMS, maxStringLength: 1000 };
    text = withPlainPromises(() => inspect(value, { ...limits, breakLength: 100, colors: false, ...options }));
  } catch {
    return '[a value that throws when it is read]';
  }
  // Strip the stacks of nested errors, which include decotest's frames.
  text = text.replace(
    /\n\s+(?:at .*?|\.\.\. \d+ lines matching cause stack trace \.\.\.)( \{|,|(?: [}\]])+)?$/gm,
    '$1',
  );
  return text.length > maxLength ? `${text.slice(0, maxLength)}…` : text;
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
export function showBriefly(value: unknown, maxLength = 80): string {
  const options = { breakLength: Number.POSITIVE_INFINITY, compact: true, maxStringLength: maxLength };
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
function affordableDepth(value: unknown): number {
  let level: unknown[] = [value];
  let nodes = 0;
  for (let depth = 0; depth < MAX_DEPTH; depth++) {
    level = level.flatMap(childrenOf);
    nodes += level.length;
    if (nodes > MAX_NODES) return Math.max(0, depth - 1);
    if (level.length === 0) break;
  }
  return MAX_DEPTH;
}

function childrenOf(value: unknown): unknown[] {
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
