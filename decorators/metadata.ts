import type { Matcher } from '../src/matchers/matcher.js';
import { lazyModule } from '../src/platform/lazy.js';
import { formatLocation, type Position } from '../src/source/location.js';
import { captureCallers } from '../src/source/stack.js';
import { announce, nextOrder } from '../src/suites/declarations.js';
import { type Constructor, hasBrand, isObject } from '../src/values/kinds.js';
import type { FixtureOptions, SuiteOptions, TestOptions } from './options.js';

export type Method = (...args: unknown[]) => unknown;

/** The modifiers that apply to either a test or a whole class. */
export interface Modifiers {
  skips?: (() => string | undefined)[];
  only?: boolean;
  concurrency?: number;
  shouldFail?: { matcher?: Matcher<unknown> };
}

export interface MemberRecord extends Modifiers {
  readonly key: string;
  readonly isStatic: boolean;
  /** The method as the innermost decotest decorator saw it. An outer decorator may wrap it. */
  readonly method: Method;
  test?: TestOptions;
  fixture?: FixtureOptions<never>;
  cases?: readonly { readonly name?: string; readonly row: readonly unknown[] }[];
  matrix?: Readonly<Record<string, readonly unknown[]>>;
}

/** What the decorators have recorded about one class and its own methods. */
export interface ClassRecord extends Modifiers {
  readonly order: number;
  readonly callers: readonly Position[];
  /** An id that is the same in every process, and distinct even for classes declared in one loop. */
  readonly place: string;
  readonly members: Map<string, MemberRecord>;
  suite?: SuiteOptions;
  /** Set only if a decorator received the class, which a standard method decorator does not. */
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

// tsc provides `context.metadata` only if `Symbol.metadata` exists. esbuild falls back to this same symbol.
(Symbol as { metadata?: symbol }).metadata ??= Symbol.for('Symbol.metadata');

let latest: { holder: object; record: ClassRecord } | undefined;

const timesDeclared = new Map<string, number>();

function placeOf(callers: readonly Position[]): string {
  const place = callers.map(formatLocation).join();
  timesDeclared.set(place, (timesDeclared.get(place) ?? 0) + 1);
  return `${place}#${timesDeclared.get(place)}`;
}

/** Resets the class ids, so that a re-evaluated module gets the same ids as in a fresh process. */
export function resetClassIds(): void {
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
