import { types } from 'node:util';
import type { NewPlugin } from 'pretty-format';
import { observe } from '../matchers/observations.js';
import { lazyModule } from '../platform/lazy.js';
import { hasBuiltInState, isOpaque, isWebCollection } from '../values/built-in-state.js';
import { isData } from '../values/clone.js';
import { className, isError, isPromise, safeGet } from '../values/kinds.js';
import { privateFieldsOf } from '../values/private-fields.js';
import { fieldsOfError, type Redactor } from './redact.js';

const prettyFormat = lazyModule<typeof import('pretty-format')>('pretty-format');

const ESCAPES: Readonly<Record<string, string>> = { '\r': '\\r', '\\': '\\\\', '"': '\\"' };
/** Characters that an editor, git or a terminal may change or hide: controls, lone surrogates, trailing spaces. */
const FRAGILE = /[^\P{Cc}\n\t]|[\u2028\u2029\ufeff\p{Cs}]|[ \t](?=\n)/gu;

function escaped(character: string): string {
  return ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Returns state that pretty-format omits, without which different values would have the same snapshot. */
function hiddenState(value: object): unknown {
  if (isWebCollection(value)) return [...value];
  if (types.isBoxedPrimitive(value)) return value.valueOf();
  return isError(value) ? fieldsOfError(value) : undefined;
}

/** Whether an instance prints as `Name {}` although it has #private fields. */
function looksEmpty(part: unknown): part is object {
  if (typeof part !== 'object' || part === null || Array.isArray(part) || Object.keys(part).length > 0) return false;
  return typeof safeGet(part, 'toJSON') !== 'function' && !hasBuiltInState(part) && privateFieldsOf(part) !== undefined;
}

/** Serialises a value for a snapshot, untruncated and identically on every version of Node. */
export function serialise(value: unknown, redactor: Redactor): string {
  const strings: NewPlugin = {
    test: (part) => typeof part === 'string',
    // A top-level string is unambiguous, so its quotes need no escaping.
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
    serialize: (part: { [Symbol.toStringTag]: string }, _config, _indent, _depth, refs) => {
      // An instance may well keep a promise; in plain data it is more likely a missing `await`.
      if (isPromise(part) && refs.every((holder) => isData(holder as object)))
        observe({ promise: part, isVacuous: true });
      return `[${part[Symbol.toStringTag]}]`;
    },
  };
  const emptyLooking: NewPlugin = {
    test: (part) => {
      if (!looksEmpty(part)) return false;
      const names = [...(privateFieldsOf(part)?.keys() ?? [])].join(', ');
      observe({ privateDifference: `the snapshot shows ${className(part)} as empty, whatever it has in ${names}` });
      // Leave the output unchanged, so that stored snapshots still match.
      return false;
    },
    serialize: () => '',
  };
  const options = { plugins: [strings, stateful, opaque, emptyLooking], printBasicPrototype: false };
  return prettyFormat().format(redactor.inValue(value), options).replace(FRAGILE, escaped);
}
