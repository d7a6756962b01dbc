import { types } from 'node:util';
import type { Rule } from '../arguments/option-rules.js';
import { isWebCollection } from '../values/built-in-state.js';
import { isError, isPlainObject, safeGet } from '../values/kinds.js';
import { isDom, isReactElement } from '../values/markup.js';
import type { Redaction, SnapshotOptions } from './options.js';

const REDACTED = '[redacted]';

const isTarget = (value: unknown): boolean => typeof value === 'string' || value instanceof RegExp;

export const REDACT_RULE: Rule = [
  "an array of paths and patterns, such as ['user.id', /\\d+/], or an object from paths to replacements",
  (value) =>
    Array.isArray(value)
      ? value.every(
          (item) => isTarget(item) || (Array.isArray(item) && isTarget(item[0]) && typeof item[1] === 'string'),
        )
      : isPlainObject(value) && Object.values(value).every((replacement) => typeof replacement === 'string'),
];

export class Redactor {
  private readonly paths: [steps: string[], replacement: string][] = [];
  private readonly patterns: [pattern: RegExp, replacement: string][] = [];

  constructor(given: SnapshotOptions['redact'] = []) {
    for (const redaction of Array.isArray(given)
      ? (given as Redaction[])
      : Object.entries(given as Record<string, string>)) {
      const [target, replacement] = isTarget(redaction)
        ? [redaction as string | RegExp, REDACTED]
        : (redaction as [string | RegExp, string]);
      if (typeof target === 'string') this.paths.push([target.split('.'), replacement]);
      else this.patterns.push([new RegExp(target, `${target.flags.replace(/[gy]/g, '')}g`), replacement]);
    }
  }

  inText(text: string): string {
    return this.patterns.reduce((rest, [pattern, replacement]) => rest.replace(pattern, () => replacement), text);
  }

  /** Returns the value with the matching properties replaced. Copies only the objects on the path to one. */
  inValue(given: unknown, path: string[] = [], above: unknown[] = []): unknown {
    if (this.paths.length === 0) return given;
    const hit = this.paths.find(
      ([steps]) =>
        steps.length <= path.length &&
        steps.every((step, index) => step === '*' || step === path.at(index - steps.length)),
    );
    if (hit) return hit[1];
    if (typeof given !== 'object' || given === null || ArrayBuffer.isView(given) || isDom(given)) return given;
    // Break a cycle here, since the original object would expose the redacted values.
    if (above.includes(given)) return '[Circular]';

    const toJSON = safeGet(given, 'toJSON');
    const value = typeof toJSON === 'function' ? toJSON.call(given) : given;
    if (typeof value !== 'object' || value === null) return given;
    const entries = partsOf(value);
    const changed = entries.map(
      ([key, part]): Entry => [key, this.inValue(part, [...path, String(key)], [...above, given])],
    );
    return changed.every(([, part], index) => Object.is(part, entries[index]?.[1])) ? given : copyWith(value, changed);
  }
}

type Entry = [key: unknown, part: unknown];

/** Returns the entries of an object that a snapshot shows. */
function partsOf(value: object): Entry[] {
  if (isReactElement(value)) return [['props', safeGet(value, 'props')]];
  if (types.isMap(value) || isWebCollection(value)) return [...(value as Iterable<Entry>)];
  return Object.entries(types.isSet(value) ? [...value] : isError(value) ? fieldsOfError(value) : value);
}

function copyWith(value: object, entries: readonly Entry[]): object {
  if (types.isMap(value)) return new Map(entries);
  if (types.isSet(value)) return new Set(entries.map(([, part]) => part));
  if (isWebCollection(value)) {
    const list = Reflect.construct(value.constructor, []) as { append(key: unknown, part: unknown): void };
    for (const [key, part] of entries) list.append(key, part);
    return list;
  }
  const fields = Object.fromEntries(entries.map(([key, part]) => [key, { value: part, enumerable: true }]));
  const shell = Array.isArray(value) ? [] : Object.create(Object.getPrototypeOf(value));
  return Object.defineProperties(shell, { ...Object.getOwnPropertyDescriptors(value), ...fields });
}

export function fieldsOfError(error: Error): object {
  const { message, cause, errors } = error as AggregateError;
  return { ...error, message, ...('cause' in error && { cause }), ...(errors && { errors }) };
}
