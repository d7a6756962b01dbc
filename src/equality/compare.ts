// Deep, strict comparison. It is iterative, so that deeply nested values cannot overflow the stack.

import { types } from 'node:util';
import {
  hasBuiltInState,
  isDate,
  isDomNode,
  isMap,
  isNative,
  isOpaque,
  isSet,
  isTextual,
  isWebCollection,
} from '../values/built-in-state.js';
import { enumerableKeys, isError, isPlainDate, isPlainObject, isPromise } from '../values/kinds.js';
import { isReactElement, markupOf } from '../values/markup.js';
import { privateFieldsOf } from '../values/private-fields.js';
import { type Comparison, type Difference, MISSING, type NestedMismatch } from './difference.js';
import { areSameLiterals } from './literals.js';
import { containsMatcher, type MatcherFinder } from './nested.js';
import { pairEquals, pairWithBacktracking } from './pairing.js';

interface Pair {
  expected: unknown;
  actual: unknown;
  parent?: Pair;
  key?: PropertyKey;
  mismatch?: NestedMismatch;
}

type Indexed = Record<PropertyKey, unknown>;
type Verdict = 'same' | 'different' | 'unsure';

/** Cycle tracking starts only after this many pairs, so that small values skip its cost. */
const PAIRS_BEFORE_TRACKING = 32;
const EQUAL: Comparison = {};

export interface CompareOptions {
  readonly matcherAt: MatcherFinder;
  /** How far apart numbers, at any depth, may be. */
  readonly epsilon?: number;
  /** Ignores prototypes and undefined properties. */
  readonly isLoose?: boolean;
}

export function compareDeeply(expected: unknown, actual: unknown, options: CompareOptions): Comparison {
  return areSameLiterals(expected, actual) ? EQUAL : new Comparer(options).compare(expected, actual);
}

function differenceAt(pair: Pair): Difference {
  const path: PropertyKey[] = [];
  for (let link: Pair | undefined = pair; link; link = link.parent) if (link.key !== undefined) path.push(link.key);
  return { path: path.reverse(), expected: pair.expected, actual: pair.actual, mismatch: pair.mismatch };
}

/** One comparison of two values. Members of Sets and Maps are compared by nested instances. */
class Comparer {
  private pending: Pair[] = [];
  /** Pairs of #private fields. They are compared last, so that `assumed` cannot hide a public difference. */
  private privatePairs: Pair[] | undefined;
  private privateDifference: Difference | undefined;
  /** Pairs of objects assumed equal while their contents are compared, so that cycles terminate. */
  private assumed: Map<object, Set<object>> | undefined;
  private privateCache: Map<object, Map<string, unknown> | undefined> | undefined;
  private pairsSeen = 0;

  constructor(
    private readonly options: CompareOptions,
    private readonly outer?: Comparer,
  ) {}

  compare(expected: unknown, actual: unknown): Comparison {
    this.pending.push({ expected, actual });
    const found = this.drain();
    if (found.difference) return found;
    while (this.privatePairs && !this.privateDifference) {
      this.pending = this.privatePairs.reverse();
      this.privatePairs = undefined;
      const { difference, unsure } = this.drain();
      if (!unsure) this.privateDifference ??= difference;
    }
    return this.privateDifference ? { privateDifference: this.privateDifference } : EQUAL;
  }

  private drain(): Comparison {
    const { pending } = this;
    let unsure: Difference | undefined;
    for (let pair = pending.pop(); pair; pair = pending.pop()) {
      const start = pending.length;
      const verdict = this.comparePair(pair);
      if (verdict === 'different') return { difference: unsure ?? differenceAt(pair) };
      if (verdict === 'unsure') unsure ??= differenceAt(pair);
      // Reverse the new pairs, so that they are popped in the order they were added.
      for (let low = start, high = pending.length - 1; low < high; low++, high--)
        [pending[low], pending[high]] = [pending[high] as Pair, pending[low] as Pair];
    }
    return unsure ? { difference: unsure, unsure } : EQUAL;
  }

  private add(parent: Pair, key: PropertyKey | undefined, expected: unknown, actual: unknown): void {
    if (!Object.is(expected, actual)) this.pending.push({ expected, actual, parent, key });
  }

  /** Compares two values shallowly, and queues their children for comparison. */
  private comparePair(pair: Pair): Verdict {
    const { expected, actual } = pair;
    if (Object.is(expected, actual) || this.areClose(expected, actual)) return 'same';
    if (expected === MISSING || actual === MISSING) return 'different';
    const matcher = this.options.matcherAt(expected);
    if (matcher) {
      pair.mismatch = matcher.mismatch(actual);
      return !pair.mismatch ? 'same' : pair.mismatch.inapplicable ? 'unsure' : 'different';
    }
    if (typeof expected !== 'object' || typeof actual !== 'object' || !expected || !actual)
      return isPromise(expected) || isPromise(actual) ? 'unsure' : 'different';
    const prototype = Object.getPrototypeOf(expected);
    const isSameType =
      prototype === Object.getPrototypeOf(actual) ||
      (isPlainDate(expected) && isPlainDate(actual)) ||
      (this.options.isLoose && areComparable(expected, actual));
    if (!isSameType) return isPromise(expected) || isPromise(actual) ? 'unsure' : 'different';
    const isOrdinary = prototype === Object.prototype || Array.isArray(expected);
    if (!this.assume(expected, actual, !isOrdinary)) return 'same';
    if (!isOrdinary) return this.compareInstances(pair, expected, actual);
    this.addFields(pair, isReactElement(expected) ? keysOfElement : enumerableKeys);
    if (!Array.isArray(expected)) return 'same';
    this.add(pair, 'length', expected.length, (actual as unknown[]).length);
    if (prototype !== Array.prototype) this.addPrivateFields(pair, false);
    return 'same';
  }

  private compareInstances(pair: Pair, expected: object, actual: object): Verdict {
    if (ArrayBuffer.isView(expected) || types.isAnyArrayBuffer(expected))
      return this.compareBytes(pair, expected, actual);
    if (isOpaque(expected)) return 'unsure';
    // `isEqualNode` looks into neither shadow roots nor templates.
    if (isDomNode(expected))
      return expected.isEqualNode(actual) && markupOf(expected) === markupOf(actual) ? 'same' : 'different';
    if (isWebCollection(expected) || isTextual(expected)) {
      const contentOf = (value: object): unknown => (isWebCollection(value) ? [...value] : String(value));
      if (!isWebCollection(expected) && contentOf(expected) !== contentOf(actual)) return 'different';
      this.add(pair, undefined, contentOf(expected), contentOf(actual));
      // On some versions of Node, these keep caches under symbols.
      this.addFields(pair, Object.keys);
      return 'same';
    }
    const isBuiltIn = hasBuiltInState(expected);
    const verdict = isBuiltIn ? this.compareState(pair, expected, actual) : 'same';
    const looksEmpty = this.addFields(pair, enumerableKeys) === 0 && !isBuiltIn;
    if (!types.isKeyObject(expected)) this.addPrivateFields(pair, looksEmpty);
    if (!looksEmpty) return verdict;
    this.addFields(pair, Reflect.ownKeys);
    return isNative(expected) ? 'unsure' : 'same';
  }

  /** Queues the fields of both objects, and returns their total number of keys. */
  private addFields(pair: Pair, keysOf: (value: object) => PropertyKey[]): number {
    const [left, right] = [pair.expected as Indexed, pair.actual as Indexed];
    const [leftKeys, rightKeys] = [keysOf(left), keysOf(right)];
    const has = keysOf === Reflect.ownKeys ? Object.hasOwn : isEnumerable;
    const absent = this.options.isLoose ? undefined : MISSING;
    for (const key of leftKeys) this.add(pair, key, left[key], has(right, key) ? right[key] : absent);
    for (const key of rightKeys) if (!has(left, key)) this.add(pair, key, absent, right[key]);
    return leftKeys.length + rightKeys.length;
  }

  /** Cached, because reading #private fields is slow and a member of a Set is compared many times. */
  private privateFields(value: object): Map<string, unknown> | undefined {
    if (this.outer) return this.outer.privateFields(value);
    this.privateCache ??= new Map();
    if (!this.privateCache.has(value)) this.privateCache.set(value, privateFieldsOf(value));
    return this.privateCache.get(value);
  }

  /** Queues #private fields. They decide equality only without public fields, since otherwise they may be a cache. */
  private addPrivateFields(parent: Pair, decide: boolean): void {
    const left = this.privateFields(parent.expected as object);
    const right = left && this.privateFields(parent.actual as object);
    if (!decide && Object.getPrototypeOf(parent.expected) !== Object.getPrototypeOf(parent.actual)) return;
    for (const [key, expected] of left ?? []) {
      const actual = right?.has(key) ? right.get(key) : MISSING;
      // Each instance makes its own `#handler = () => …`.
      if (typeof expected === 'function' && typeof actual === 'function' && String(expected) === String(actual))
        continue;
      if (decide) this.add(parent, key, expected, actual);
      else {
        this.privatePairs ??= [];
        this.privatePairs.push({ expected, actual, parent, key });
      }
    }
  }

  private compareState(pair: Pair, expected: object, actual: object): Verdict {
    const [left, right] = [expected as Indexed, actual as Indexed];
    const alike = (areAlike: boolean): Verdict => (areAlike ? 'same' : 'different');
    if (isDate(expected)) return alike(Object.is(expected.getTime(), (actual as Date).getTime()));
    if (types.isRegExp(expected))
      return alike(String(expected) === String(actual) && left.lastIndex === right.lastIndex);
    if (types.isBoxedPrimitive(expected)) return alike(Object.is(expected.valueOf(), actual.valueOf()));
    if (isSet(expected)) return this.compareMembers(expected, actual as Set<unknown>);
    if (isMap(expected)) return this.compareEntries(pair, expected, actual as Map<unknown, unknown>);
    if (types.isKeyObject(expected)) return alike(expected.equals(actual as typeof expected));
    if (!isError(expected)) return 'same';
    for (const key of ['name', 'message', 'cause', 'errors']) this.add(pair, key, left[key], right[key]);
    return alike('cause' in expected === 'cause' in actual);
  }

  private compareBytes(pair: Pair, expected: object, actual: object): Verdict {
    const bytes = (value: object): Buffer =>
      ArrayBuffer.isView(value)
        ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
        : Buffer.from(value as ArrayBuffer);
    const elements = (value: object): ArrayLike<unknown> => (types.isTypedArray(value) ? value : bytes(value));
    const [left, right] = bytes(expected).equals(bytes(actual)) ? [[], []] : [elements(expected), elements(actual)];
    for (let index = 0; index < Math.max(left.length, right.length); index++) {
      if (Object.is(left[index], right[index]) || this.areClose(left[index], right[index])) continue;
      this.add(pair, index, left[index] ?? MISSING, right[index] ?? MISSING);
      break;
    }
    if (!ArrayBuffer.isView(expected)) this.addFields(pair, enumerableKeys);
    return 'same';
  }

  private compareMembers(expected: Set<unknown>, actual: Set<unknown>): Verdict {
    const without = (members: Set<unknown>, others: Set<unknown>): unknown[] =>
      [...members].filter((one) => !others.has(one));
    return expected.size === actual.size
      ? this.pairOff(without(expected, actual), without(actual, expected))
      : 'different';
  }

  private compareEntries(pair: Pair, expected: Map<unknown, unknown>, actual: Map<unknown, unknown>): Verdict {
    if (expected.size !== actual.size) return 'different';
    const isPlainKey = (key: unknown): boolean => (typeof key !== 'object' || key === null) && expected.has(key);
    for (const [key, value] of expected)
      if (isPlainKey(key)) this.add(pair, String(key), value, actual.has(key) ? actual.get(key) : MISSING);
    const others = (map: Map<unknown, unknown>): unknown[] => [...map].filter(([key]) => !isPlainKey(key));
    const rest = others(expected);
    return rest.length === 0 ? 'same' : this.pairOff(rest, others(actual));
  }

  private pairOff(expected: unknown[], actual: unknown[]): Verdict {
    if (expected.length !== actual.length) return 'different';
    let wasUnsure = false;
    const fits = (member: unknown, other: unknown): boolean => {
      const { difference, unsure, privateDifference } = new Comparer(this.options, this).compare(member, other);
      wasUnsure ||= unsure !== undefined && !unsure.mismatch;
      this.privateDifference ??= privateDifference;
      return !difference;
    };
    if (
      pairEquals(expected, actual, fits, (value) => this.privateFields(value)) ||
      (containsMatcher(expected, this.options.matcherAt) && pairWithBacktracking(expected, actual, fits))
    )
      return 'same';
    return wasUnsure ? 'unsure' : 'different';
  }

  private areClose(expected: unknown, actual: unknown): boolean {
    const { epsilon } = this.options;
    if (epsilon === undefined || typeof expected !== 'number' || typeof actual !== 'number') return false;
    return Math.abs(expected - actual) <= epsilon;
  }

  /** Records the pair as assumed equal. Returns false if it already was. */
  private assume(expected: object, actual: object, always: boolean): boolean {
    if (!always && this.pairsSeen++ < PAIRS_BEFORE_TRACKING) return true;
    if (this.assumes(expected, actual)) return false;
    this.assumed ??= new Map();
    this.assumed.set(expected, (this.assumed.get(expected) ?? new Set<object>()).add(actual));
    return true;
  }

  private assumes(expected: object, actual: object): boolean {
    return this.assumed?.get(expected)?.has(actual) || (this.outer?.assumes(expected, actual) ?? false);
  }
}

/** Leaves out React's bookkeeping, such as the component that has rendered the element. */
function keysOfElement(element: object): string[] {
  return Object.keys(element).filter((key) => key[0] !== '_');
}

function isEnumerable(holder: object, key: PropertyKey): boolean {
  return Object.prototype.propertyIsEnumerable.call(holder, key);
}

/** Whether objects of different classes can be compared by visible state. False if either has only hidden state. */
function areComparable(expected: object, actual: object): boolean {
  const tagOf = (value: object): string =>
    Array.isArray(value) || hasBuiltInState(value) || ArrayBuffer.isView(value)
      ? Object.prototype.toString.call(value)
      : '';
  const hides = (value: object): boolean =>
    isOpaque(value) ||
    isDomNode(value) ||
    isTextual(value) ||
    isWebCollection(value) ||
    (tagOf(value) === '' &&
      Object.keys(value).length === 0 &&
      !isPlainObject(value) &&
      (isNative(value) || privateFieldsOf(value) !== undefined));
  return tagOf(expected) === tagOf(actual) && !hides(expected) && !hides(actual);
}
