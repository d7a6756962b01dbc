import { types } from 'node:util';
import type { NewPlugin } from 'pretty-format';
import { lazyModule } from '../context/lazy.js';
import { isError } from '../context/values.js';
import { isOpaque, isPlatformList } from '../matchers/equality.js';
import { fieldsOfError, type Redactor } from './redact.js';

const prettyFormat = lazyModule<typeof import('pretty-format')>('pretty-format');

const ESCAPES: Readonly<Record<string, string>> = { '\r': '\\r', '\\': '\\\\', '"': '\\"' };
/** What an editor, git or a terminal would change or hide: control characters, lone surrogates, spaces that end a line. */
const FRAGILE = /[^\P{Cc}\n\t]|[\u2028\u2029\ufeff\p{Cs}]|[ \t](?=\n)/gu;

function escaped(character: string): string {
  return ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** State that pretty-format would not show, so that two different values would have one snapshot. */
function hiddenState(value: object): unknown {
  if (isPlatformList(value)) return [...value];
  if (types.isBoxedPrimitive(value)) return value.valueOf();
  return isError(value) ? fieldsOfError(value) : undefined;
}

/** A value as the text of a snapshot: whole, and the same on every version of Node. */
export function serialise(value: unknown, redactor: Redactor): string {
  const strings: NewPlugin = {
    test: (part) => typeof part === 'string',
    // A string on its own cannot be mistaken for several, so its quotes may stay as they are.
    serialize: (text: string, _config, _indent, depth) =>
      `"${redactor.inText(text).replace(depth === 0 ? /\\/g : /[\\"]/g, escaped)}"`,
  };
  const stateful: NewPlugin = {
    test: (part) => typeof part === 'object' && part !== null && hiddenState(part) !== undefined,
    serialize: (part: object, config, indentation, depth, refs, print) =>
      refs.includes(part)
        ? '[Circular]'
        : `${isError(part) ? part.name : part.constructor.name} ${print(hiddenState(part), config, indentation, depth, [...refs, part])}`,
  };
  const opaque: NewPlugin = {
    test: isOpaque,
    serialize: (part: { [Symbol.toStringTag]: string }) => `[${part[Symbol.toStringTag]}]`,
  };
  const options = { plugins: [strings, stateful, opaque], printBasicPrototype: false };
  return prettyFormat().format(redactor.inValue(value), options).replace(FRAGILE, escaped);
}
