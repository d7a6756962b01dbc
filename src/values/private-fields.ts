// Reads #private fields through V8's inspector: native ones, and those that a compiler has moved into WeakMaps.

import type { Runtime, Session } from 'node:inspector';
import { types } from 'node:util';
import { lazyModule, once } from '../platform/lazy.js';
import { hasBrand, RESULT_BRAND } from './kinds.js';

const inspector = lazyModule<typeof import('node:inspector')>('node:inspector');

const NATIVE_FIELD = /(?:^|[\s;{}.])#[\p{ID_Start}$_]/u;
/** Matches the WeakMap initialisation that tsc, esbuild, Babel and swc emit, or that is written by hand. */
const LOWERED_FIELD =
  /([\w$]+)\.set\(this\b|(?:__privateAdd|_classPrivateFieldInitSpec|_class_private_field_init)\d*\(this, ([\w$]+)/g;
const GROUP = 'decotest';

type Properties = Runtime.GetPropertiesReturnType & { privateProperties?: Runtime.PropertyDescriptor[] };

/** Passes values to and from the inspector. A same-thread session responds synchronously. */
class Inspection {
  private readonly session: Session = new (inspector().Session)();
  private readonly box: { values: unknown[] } = { values: [] };
  private readonly boxId: string | undefined;

  constructor() {
    this.session.connect();
    const key = 'decotest.inspected';
    Reflect.set(globalThis, key, this.box);
    this.boxId = this.ask<Runtime.EvaluateReturnType>('evaluate', { expression: `this['${key}']` }).result.objectId;
    Reflect.deleteProperty(globalThis, key);
  }

  /** Reads the values of the fields that `choose` selects, given the properties of `value`. */
  read(value: object, choose: (found: Properties) => Runtime.PropertyDescriptor[]): Map<string, unknown> {
    this.box.values = [value];
    const { result } = this.onBox('function () { return this.values[0]; }');
    const fields = choose(this.propertiesOf(result)).filter((field) => field.value);
    const given = fields.map((field) => {
      const { objectId, unserializableValue, value } = field.value as Runtime.RemoteObject;
      return objectId ? { objectId } : unserializableValue ? { unserializableValue } : { value };
    });
    this.onBox('function (...values) { this.values = values; }', given);
    this.ask('releaseObjectGroup', { objectGroup: GROUP });
    const values = this.box.values.splice(0);
    return new Map(fields.map(({ name }, index) => [name, values[index]]));
  }

  propertiesOf(remote: Runtime.RemoteObject | undefined): Properties {
    return remote ? this.ask('getProperties', { objectId: remote.objectId, ownProperties: true }) : { result: [] };
  }

  private onBox(functionDeclaration: string, given: Runtime.CallArgument[] = []): Runtime.CallFunctionOnReturnType {
    return this.ask('callFunctionOn', {
      objectId: this.boxId,
      objectGroup: GROUP,
      functionDeclaration,
      arguments: given,
    });
  }

  private ask<T>(method: string, parameters: object): T {
    let answer: { error: Error | null; result?: object } | undefined;
    this.session.post(`Runtime.${method}`, parameters, (error, result) => {
      answer = { error, result };
    });
    if (!answer?.result) throw new Error(`cannot read #private fields: ${answer?.error?.message ?? 'no answer'}`);
    return answer.result as T;
  }
}

const inspection = once(() => new Inspection());

/** Where the instances of a class, and of its bases, keep private fields. */
interface Layout {
  readonly hasNative: boolean;
  readonly lowered: readonly [name: string, store: WeakMap<object, unknown>][];
}

const NONE: Layout = { hasNative: false, lowered: [] };
const layouts = new WeakMap<object, Layout>();

function layoutOf(prototype: object | null): Layout {
  if (prototype === null || prototype === Object.prototype || types.isProxy(prototype)) return NONE;
  let layout = layouts.get(prototype);
  if (!layout) {
    const base = layoutOf(Object.getPrototypeOf(prototype));
    const type: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
    const text = typeof type === 'function' ? Function.prototype.toString.call(type) : '';
    const names = Array.from(text.matchAll(LOWERED_FIELD), ([, direct, passed]) => (direct ?? passed) as string);
    const lowered = names.length > 0 ? storesOf(type as () => unknown, names) : [];
    layout = { hasNative: base.hasNative || NATIVE_FIELD.test(text), lowered: [...base.lowered, ...lowered] };
    layouts.set(prototype, layout);
  }
  return layout;
}

/** Finds the WeakMaps with these names in the class's closure. */
function storesOf(type: () => unknown, names: readonly string[]): Layout['lowered'] {
  const variables = inspection().read(type, ({ internalProperties }) => {
    const scopes = inspection().propertiesOf(internalProperties?.find(({ name }) => name === '[[Scopes]]')?.value);
    return scopes.result
      .filter(({ value }) => value?.objectId && value.description !== 'Global')
      .flatMap(({ value }) => inspection().propertiesOf(value).result)
      .filter(({ name }) => names.includes(name))
      .reverse();
  });
  return [...variables].flatMap(([name, store]) =>
    types.isWeakMap(store) ? [[`#${name.replace(`_${type.name}_`, '').replace(/^_/, '')}`, store]] : [],
  );
}

/** Returns the private fields by `#name`, or undefined if there are none. Most classes skip the inspector. */
export function privateFieldsOf(value: object): Map<string, unknown> | undefined {
  if (types.isProxy(value)) return undefined;
  const { hasNative, lowered } = layoutOf(Object.getPrototypeOf(value));
  if ((!hasNative && lowered.length === 0) || hasBrand(value, RESULT_BRAND)) return undefined;
  const fields = hasNative ? inspection().read(value, nativeFields) : new Map<string, unknown>();
  for (const [name, store] of lowered) if (store.has(value)) fields.set(unusedName(name, fields), store.get(value));
  return fields.size > 0 ? fields : undefined;
}

/** Makes a name unique, since a class and its base may each have a private field of the same name. */
function unusedName(name: string, taken: { has(name: string): boolean }): string {
  return taken.has(name) ? unusedName(`${name}′`, taken) : name;
}

function nativeFields({ privateProperties = [] }: Properties): Runtime.PropertyDescriptor[] {
  const taken = new Set<string>();
  return privateProperties.map((field) => {
    const name = unusedName(field.name, taken);
    taken.add(name);
    return { ...field, name };
  });
}
