import { types } from 'node:util';
import type { NewPlugin } from 'pretty-format';
import { observe } from '../matchers/observations.js';
import { lazyModule } from '../platform/lazy.js';
import { hasBuiltInState, isNative, isOpaque, isWebCollection } from '../values/built-in-state.js';
import { isData } from '../values/clone.js';
import { className, enumerableKeys, isError, isPromise, safeGet } from '../values/kinds.js';
import { isMarkup, markupPlugins } from '../values/markup.js';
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

/** Whether an instance prints as `Name {}`. */
function looksEmpty(part: unknown): part is object {
  if (typeof part !== 'object' || part === null || Array.isArray(part) || enumerableKeys(part).length > 0) return false;
  return typeof safeGet(part, 'toJSON') !== 'function' && !hasBuiltInState(part);
}

/** Whether an object without enumerable properties has state all the same, in others or behind getters. */
function hidesState(value: object): boolean {
  if (Reflect.ownKeys(value).length > 0 || isNative(value)) return true;
  for (
    let holder = Object.getPrototypeOf(value);
    holder && Object.getPrototypeOf(holder);
    holder = Object.getPrototypeOf(holder)
  )
    if (Object.values(Object.getOwnPropertyDescriptors(holder)).some(({ get }) => get)) return true;
  return false;
}

function observeOpaque(shownAs: string): void {
  const message = `the snapshot holds only ${shownAs}, so no change of that value's content could fail it`;
  observe({ vacuity: { message, fix: 'take a snapshot of what the value holds or returns, or redact it' } });
}

/**
 * Serialises a value for a snapshot, untruncated and identically on every version of Node.
 * @param onMarkup Asks for the earlier format, which has markup as plain objects, and is called with each such value.
 */
export function serialise(value: unknown, redactor: Redactor, onMarkup?: (part: unknown) => void): string {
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
      // An instance may well keep a promise or a WeakMap beside its fields; in plain data it is what the test is about.
      if (refs.every((holder) => isData(holder as object))) {
        if (isPromise(part)) observe({ promise: part, isVacuous: true });
        else observeOpaque(`[${part[Symbol.toStringTag]}]`);
      }
      return `[${part[Symbol.toStringTag]}]`;
    },
  };
  // This plug-in only observes, and leaves the output unchanged so that stored snapshots still match.
  const emptyLooking: NewPlugin = {
    test: (part) => {
      if (onMarkup && isMarkup(part)) onMarkup(part);
      else if (part === value && typeof part === 'function') observeOpaque("a function's name");
      else if (part === globalThis) observeOpaque('the name of the global object');
      else if (looksEmpty(part)) {
        const names = [...(privateFieldsOf(part)?.keys() ?? [])].join(', ');
        if (names)
          observe({ privateDifference: `the snapshot shows ${className(part)} as empty, whatever it has in ${names}` });
        else if (hidesState(part)) observeOpaque(`${className(part)} {}`);
      }
      return false;
    },
    serialize: () => '',
  };
  const markup = onMarkup ? [] : markupPlugins((text) => redactor.inText(text));
  const options = { plugins: [strings, ...markup, stateful, opaque, emptyLooking], printBasicPrototype: false };
  return prettyFormat().format(redactor.inValue(value), options).replace(FRAGILE, escaped);
}
