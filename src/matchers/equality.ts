import { types } from 'node:util';
import { enumerableKeys } from '../context/values.js';

/** The first place where two values differ. */
export interface Difference {
  path: PropertyKey[];
  expected: unknown;
  actual: unknown;
}

interface Pair {
  expected: unknown;
  actual: unknown;
  parent?: Pair;
  key?: PropertyKey;
}

/** Stands for the side of a difference that has no such element or property. */
export const MISSING: unique symbol = Symbol.for('decotest.missing');

/** Small values are compared without the bookkeeping that cycles need; a cycle only goes round until it starts. */
const PAIRS_BEFORE_TRACKING = 32;

/** Pairs of objects that are taken as equal while their contents are compared, which is how a cycle ends. */
class Assumptions {
  private pairs: Map<object, Set<object>> | undefined;
  private met = 0;

  constructor(
    private readonly outer?: Assumptions,
    readonly epsilon: number | undefined = outer?.epsilon,
  ) {}

  /** Whether two different values pass for equal under a tolerance. */
  areClose(expected: unknown, actual: unknown): boolean {
    if (this.epsilon === undefined || typeof expected !== 'number' || typeof actual !== 'number') return false;
    return Math.abs(expected - actual) <= this.epsilon;
  }

  /** False if the pair is assumed already. */
  add(expected: object, actual: object, always: boolean): boolean {
    if (!always && this.met++ < PAIRS_BEFORE_TRACKING) return true;
    if (this.has(expected, actual)) return false;
    this.pairs ??= new Map();
    this.pairs.set(expected, (this.pairs.get(expected) ?? new Set<object>()).add(actual));
    return true;
  }

  private has(expected: object, actual: object): boolean {
    return this.pairs?.get(expected)?.has(actual) || (this.outer?.has(expected, actual) ?? false);
  }
}

export function isEqual(expected: unknown, actual: unknown): boolean {
  return firstDifference(expected, actual) === undefined;
}

/** As `firstDifference`, but numbers at any depth may be up to `epsilon` apart. */
export function firstDifferenceBeyond(epsilon: number, expected: unknown, actual: unknown): Difference | undefined {
  return firstDifference(expected, actual, new Assumptions(undefined, epsilon));
}

/** Deep, strict comparison. It keeps its own stack, so that depth cannot overflow the real one. */
export function firstDifference(expected: unknown, actual: unknown, outer?: Assumptions): Difference | undefined {
  if (Object.is(expected, actual)) return undefined;
  const assumed = new Assumptions(outer);
  const pending: Pair[] = [{ expected, actual }];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    if (assumed.areClose(pair.expected, pair.actual)) continue;
    const children = childPairs(pair, assumed);
    if (!children) return { path: pathTo(pair), expected: pair.expected, actual: pair.actual };
    for (let index = children.length - 1; index >= 0; index--) pending.push(children[index] as Pair);
  }
  return undefined;
}

function pathTo(pair: Pair): PropertyKey[] {
  const path: PropertyKey[] = [];
  for (let link: Pair | undefined = pair; link; link = link.parent) if (link.key !== undefined) path.push(link.key);
  return path.reverse();
}

type Compare = (key: PropertyKey | undefined, expected: unknown, actual: unknown) => void;
type Indexed = Record<PropertyKey, unknown>;

/** The parts that remain to be compared, or undefined if the two values differ in themselves. */
function childPairs(parent: Pair, assumed: Assumptions): Pair[] | undefined {
  const { expected, actual } = parent;
  if (typeof expected !== 'object' || typeof actual !== 'object' || !expected || !actual) return undefined;
  const prototype = Object.getPrototypeOf(expected);
  if (prototype !== Object.getPrototypeOf(actual)) return undefined;
  const isOrdinary = prototype === Object.prototype || Array.isArray(expected);
  if (!assumed.add(expected, actual, !isOrdinary)) return [];

  const children: Pair[] = [];
  const compare: Compare = (key, expected, actual) => {
    if (!Object.is(expected, actual)) children.push({ expected, actual, parent, key });
  };
  if (!isOrdinary && !sameInternals(expected, actual, compare, assumed)) return undefined;
  if (ArrayBuffer.isView(expected)) return children;

  const [left, right] = [expected as Indexed, actual as Indexed];
  const has = (holder: object, key: PropertyKey): boolean => Object.prototype.propertyIsEnumerable.call(holder, key);
  for (const key of comparedKeys(expected)) compare(key, left[key], has(actual, key) ? right[key] : MISSING);
  for (const key of comparedKeys(actual)) if (!has(expected, key)) compare(key, MISSING, right[key]);
  if (Array.isArray(expected)) compare('length', left.length, right.length);
  return children;
}

/** On some versions of Node, platform classes keep caches under symbols; their contents are compared instead. */
function comparedKeys(value: object): PropertyKey[] {
  return isPlatformList(value) || value instanceof URL ? Object.keys(value) : enumerableKeys(value);
}

export function isPlatformList(value: object): value is Iterable<unknown> {
  const tag = (value as Indexed)[Symbol.toStringTag];
  return tag === 'Headers' || tag === 'URLSearchParams' || tag === 'FormData';
}

const OPAQUE =
  /^(Promise|Weak(Map|Set|Ref)|FinalizationRegistry|Blob|File|Request|Response|\w+Stream|Intl\..*|.*(Iterator|Generator).*)$/;

/** A built-in object whose content cannot be read, or not at once. */
export function isOpaque(value: unknown): boolean {
  const tag = typeof value === 'object' && (value as Indexed | null)?.[Symbol.toStringTag];
  return typeof tag === 'string' && (OPAQUE.test(tag) || tag === 'CryptoKey');
}

/** Compares the state that built-in classes keep out of their properties. */
function sameInternals(expected: object, actual: object, compare: Compare, assumed: Assumptions): boolean {
  const [left, right] = [expected as Indexed, actual as Indexed];
  if (expected instanceof Date) return Object.is(expected.getTime(), (actual as Date).getTime());
  if (expected instanceof RegExp) return String(expected) === String(actual) && left.lastIndex === right.lastIndex;
  if (types.isBoxedPrimitive(expected)) return Object.is(expected.valueOf(), actual.valueOf());
  if (ArrayBuffer.isView(expected) || types.isAnyArrayBuffer(expected))
    return sameBytes(expected, actual, compare, assumed);
  if (expected instanceof Set) return sameMembers(expected, actual as Set<unknown>, assumed);
  if (expected instanceof Map) return sameEntries(expected, actual as Map<unknown, unknown>, compare, assumed);
  if (types.isKeyObject(expected)) return expected.equals(actual as typeof expected);
  if (expected instanceof Error) {
    for (const key of ['name', 'message', 'cause', 'errors']) compare(key, left[key], right[key]);
    return 'cause' in expected === 'cause' in actual;
  }
  if (isPlatformList(expected)) {
    compare(undefined, [...expected], [...(actual as Iterable<unknown>)]);
    return true;
  }
  const tag = left[Symbol.toStringTag];
  if (typeof tag !== 'string') return true;
  if (isOpaque(expected)) return false;
  return tag === 'URL' || tag.startsWith('Temporal.') ? String(expected) === String(actual) : true;
}

function sameBytes(expected: object, actual: object, compare: Compare, assumed: Assumptions): boolean {
  const bytes = (value: object): Buffer =>
    ArrayBuffer.isView(value)
      ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
      : Buffer.from(value as ArrayBuffer);
  if (bytes(expected).equals(bytes(actual))) return true;
  const elements = (value: object): ArrayLike<unknown> => (types.isTypedArray(value) ? value : bytes(value));
  const [left, right] = [elements(expected), elements(actual)];
  for (let index = 0; index < Math.max(left.length, right.length); index++) {
    if (Object.is(left[index], right[index]) || assumed.areClose(left[index], right[index])) continue;
    compare(index, left[index] ?? MISSING, right[index] ?? MISSING);
    break;
  }
  return true;
}

function sameMembers(expected: Set<unknown>, actual: Set<unknown>, assumed: Assumptions): boolean {
  const without = (members: Set<unknown>, others: Set<unknown>): unknown[] =>
    [...members].filter((one) => !others.has(one));
  return expected.size === actual.size && pairOff(without(expected, actual), without(actual, expected), assumed);
}

function sameEntries(
  expected: Map<unknown, unknown>,
  actual: Map<unknown, unknown>,
  compare: Compare,
  assumed: Assumptions,
): boolean {
  const hasObjectKey = ([key]: [unknown, unknown]): boolean => typeof key === 'object' && key !== null;
  if (expected.size !== actual.size) return false;
  for (const entry of expected) {
    if (hasObjectKey(entry)) continue;
    const [key, value] = entry;
    compare(String(key), value, actual.has(key) ? actual.get(key) : MISSING);
  }
  return pairOff([...expected].filter(hasObjectKey), [...actual].filter(hasObjectKey), assumed);
}

/** Whether each of one list has an equal partner of its own in the other. */
function pairOff(expected: unknown[], actual: unknown[], assumed: Assumptions): boolean {
  if (expected.length !== actual.length) return false;
  const candidates = new Map<string, unknown[]>();
  for (const member of actual) {
    const key = fingerprint(member, 2);
    const alike = candidates.get(key);
    if (alike) alike.push(member);
    else candidates.set(key, [member]);
  }
  return expected.every((member) => {
    const alike = candidates.get(fingerprint(member, 2)) ?? [];
    const index = alike.findIndex((other) => !firstDifference(member, other, assumed));
    return index >= 0 && alike.splice(index, 1).length > 0;
  });
}

/** Equal values have equal fingerprints, so large sets need not compare every member with every other. */
function fingerprint(value: unknown, depth: number): string {
  if (typeof value !== 'object' || value === null) return typeof value === 'function' ? '' : String(value);
  if (depth === 0 || ArrayBuffer.isView(value)) return '';
  if (value instanceof Date) return String(value.getTime());
  return Object.keys(value)
    .sort()
    .map((key) => fingerprint((value as Indexed)[key], depth - 1))
    .join();
}
