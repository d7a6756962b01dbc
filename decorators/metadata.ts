import type { Matcher } from '../src/matchers/matcher.js';
import { lazyModule } from '../src/platform/lazy.js';
import { formatLocation, type Position } from '../src/source/location.js';
import { captureCallers } from '../src/source/stack.js';
import { announce, nextOrder } from '../src/suites/declarations.js';
import { type Constructor, hasBrand, isObject } from '../src/values/kinds.js';
import type { FixtureOptions, SuiteOptions, TestOptions } from './options.js';

export type Method = (...args: unknown[]) => unknown;

/** What may be said of a test or of a whole class. */
export interface Modifiers {
  skips?: (() => string | undefined)[];
  only?: boolean;
  shouldFail?: { matcher?: Matcher<unknown> };
}

export interface MemberRecord extends Modifiers {
  readonly key: string;
  readonly isStatic: boolean;
  /** As the innermost of our decorators saw it: a decorator further out may wrap it. */
  readonly method: Method;
  test?: TestOptions;
  fixture?: FixtureOptions<never>;
  cases?: readonly (readonly unknown[])[];
  matrix?: Readonly<Record<string, readonly unknown[]>>;
}

/** What the decorators on one class, and on its own methods, have said. */
export interface ClassRecord extends Modifiers {
  readonly order: number;
  readonly callers: readonly Position[];
  /** Names the class alike in every process that loads it, also among those that one loop declares. */
  readonly place: string;
  readonly members: Map<string, MemberRecord>;
  suite?: SuiteOptions;
  /** Known only where a decorator saw the class; a standard method decorator does not. */
  type?: Constructor;
  /** The class, or a subclass, has been made into a suite. */
  reached?: boolean;
}

interface ReflectMetadata {
  defineMetadata(key: unknown, value: unknown, target: object): void;
  getOwnMetadata(key: unknown, target: object): unknown;
}

const KEY = Symbol.for('decotest.class');
const reflect = Reflect as unknown as Partial<ReflectMetadata> as ReflectMetadata;

// Loaded with the package, not at first use: a class with `emitDecoratorMetadata` may be defined before any test is.
lazyModule('reflect-metadata')();

// Without `Symbol.metadata`, tsc gives standard decorators no `context.metadata`. esbuild falls back to this very symbol.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');

let latest: { holder: object; record: ClassRecord } | undefined;

const timesDeclared = new Map<string, number>();

function placeOf(callers: readonly Position[]): string {
  const place = callers.map(formatLocation).join();
  timesDeclared.set(place, (timesDeclared.get(place) ?? 0) + 1);
  return `${place}#${timesDeclared.get(place)}`;
}

/** A module that is evaluated anew declares the same classes as in a process that has not seen it. */
export function forgetPlaces(): void {
  timesDeclared.clear();
  latest = undefined;
}

/** @param holder The class under legacy decorators, and `context.metadata` under standard ones. */
export function recordOn(holder: object): ClassRecord {
  if (latest?.holder === holder) return latest.record;
  let record = reflect.getOwnMetadata(KEY, holder) as ClassRecord | undefined;
  if (!record) {
    const callers = captureCallers();
    record = {
      order: nextOrder(),
      callers,
      place: placeOf(callers),
      members: new Map(),
      [KEY]: true,
    } as ClassRecord;
    reflect.defineMetadata(KEY, record, holder);
    announce(record);
  }
  latest = { holder, record };
  return record;
}

export function isClassRecord(value: unknown): value is ClassRecord {
  return hasBrand(value, KEY);
}

export function ownRecord(type: Constructor): ClassRecord | undefined {
  const metadata = Object.getOwnPropertyDescriptor(type, Symbol.metadata)?.value;
  return ((isObject(metadata) && reflect.getOwnMetadata(KEY, metadata)) || reflect.getOwnMetadata(KEY, type)) as
    | ClassRecord
    | undefined;
}

export function memberId({ key, isStatic }: Pick<MemberRecord, 'key' | 'isStatic'>): string {
  return isStatic ? `static ${key}` : `.${key}`;
}
