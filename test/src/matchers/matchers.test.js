import assert from 'node:assert/strict';
import { mock, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import * as d from 'decotest';

const { check, eq } = d;
const raise = (error) => () => {
  throw error;
};
const thing = {};
/** A mock function that has been called with each list of arguments, and has returned the first of them. */
const spy = (...calls) => {
  const fn = mock.fn((first) => first);
  for (const args of calls) fn(...args);
  return fn;
};
class Point {
  x = 1;
}

/** A matcher, a value that satisfies it, and values that do not. */
const TABLE = {
  eq: [eq({ a: [1] }), { a: [1] }, { a: ['1'] }, { a: [1], b: undefined }],
  ne: [d.ne([1]), [2], [1]],
  same: [d.same(thing), thing, {}],
  lt: [d.lt(2), 1, 2],
  le: [d.le(2n), 2, 3n],
  gt: [d.gt('a'), 'b', 'a'],
  ge: [d.ge(new Date(5)), new Date(5), new Date(4)],
  isTrue: [d.isTrue(), true, 1],
  isFalse: [d.isFalse(), false, 0],
  some: [d.some(d.lt(1)), 0, null, undefined, 1],
  none: [d.none(), null, 0],
  instanceOf: [d.instanceOf(Map), new Map(), {}],
  predicate: [d.predicate('even', (n) => n % 2 === 0), 2, 1],
  closeTo: [d.closeTo(0.3, 1e-9), 0.1 + 0.2, 0.31],
  between: [d.between(1, 3), 3, 0, 4],
  isFiniteNumber: [d.isFiniteNumber(), 1, Number.POSITIVE_INFINITY, '1'],
  isNotANumber: [d.isNotANumber(), Number.NaN, 1, 'x'],
  containsStr: [d.containsStr('b'), 'abc', 'ac'],
  startsWith: [d.startsWith('a'), 'ab', 'ba'],
  endsWith: [d.endsWith('a'), 'ba', 'ab'],
  matchesRegex: [d.matchesRegex(/^a/g), 'ab', 'ba'],
  haveLen: [d.haveLen(1), new Set([1]), [], 'ab'],
  isEmpty: [d.isEmpty(), '', new Map([[1, 1]])],
  isNotEmpty: [d.isNotEmpty(), [0], []],
  contains: [d.contains(d.gt(1)), new Set([1, 2]), [1], []],
  'contains a value': [d.contains({ a: 1 }), [{ a: 1 }], [{ a: 2 }]],
  every: [d.every(d.gt(0)), [1, 2], [1, 0]],
  containsAll: [d.containsAll([3, d.lt(2)]), [1, 2, 3], [2, 3]],
  containsInOrder: [d.containsInOrder([1, 3]), [1, 2, 3], [3, 1], [1]],
  matchesShape: [
    d.matchesShape({ a: d.gt(0), b: { c: d.some() }, e: [1] }),
    { a: 1, b: { c: 0, x: 1 }, e: [1], z: 1 },
    { a: 1, b: {}, e: [1] },
    { a: 1, b: { c: 0 }, e: [1, 2] },
  ],
  ok: [d.ok(eq(1)), d.Ok(1), d.Ok(2), d.Err('x')],
  err: [d.err(d.matchesShape({ message: 'x' })), d.Err('x'), d.Err('y'), d.Ok()],
  throws: [d.throws(), raise(undefined), () => 1],
  'throws a class': [d.throws(TypeError), raise(new TypeError()), raise(new Error())],
  'throws a message': [d.throws(/^bo+m$/), raise(new Error('boom')), raise(new Error('other')), raise(null)],
  'throws an error': [
    d.throws(Object.assign(new TypeError('a'), { code: 1 })),
    raise(Object.assign(new TypeError('a'), { code: 1, more: 1 })),
    raise(new TypeError('a')),
    raise(Object.assign(new Error('a'), { code: 1 })),
    raise(Object.assign(new TypeError('ab'), { code: 1 })),
  ],
  'closeTo by default': [d.closeTo(0.3), 0.1 + 0.2, 0.3001],
  'isEmpty of an object': [d.isEmpty(), {}, { a: undefined }],
  like: [
    d.like({ a: { b: [{ c: d.gt(0) }] } }),
    { a: { b: [{ c: 1, x: 1 }], y: 1 }, z: 1 },
    { a: { b: [{ c: 0 }] } },
    { a: { b: [{ c: 1 }, {}] } },
    { a: {} },
  ],
  equivalent: [d.equivalent({ x: 1, y: undefined }), new Point(), { x: '1' }, { x: 1, y: null }],
  sameItems: [d.sameItems([1, 1, d.gt(1)]), [2, 1, 1], [1, 2], [1, 2, 2], [1, 1, 2, 3]],
  hasPath: [d.hasPath('a.b[0]', eq(1)), { a: { b: [1] } }, { a: { b: [2] } }, { a: null }, {}],
  'hasPath alone': [d.hasPath(['a.b']), { 'a.b': undefined }, { a: { b: 1 } }],
  ofType: [d.ofType('object'), {}, null, 'object'],
  truthy: [d.truthy(), 'a', '', 0],
  falsy: [d.falsy(), 0, []],
  called: [d.called(), spy([]), spy()],
  'called so often': [d.called(2), spy([], []), spy([]), spy([], [], [])],
  calledWith: [d.calledWith(1, d.gt(1)), spy([0], [1, 2]), spy([1, 1]), spy([1, 2, 3]), spy()],
  lastCalledWith: [d.lastCalledWith(1), spy([0], [1]), spy([1], [0]), spy()],
  returned: [d.returned(eq(1)), spy([1], [2]), spy([2]), spy()],
  not: [d.not(eq(1)), 2, 1],
  allOf: [d.allOf(d.gt(0), d.lt(2)), 1, 0, 2],
  anyOf: [d.anyOf(eq(1), eq(2)), 2, 3],
  defineMatcher: [d.defineMatcher('divisible by', (n, by) => n % by === 0)(3), 6, 7],
};

for (const [name, [matcher, good, ...bad]] of Object.entries(TABLE)) {
  test(name, () => {
    assert.equal(check(good).satisfies(matcher).ok, true);
    assert.equal(check(good).violates(matcher).ok, false);
    for (const value of bad) {
      assert.equal(check(value).satisfies(matcher).error.kind, 'Assertion');
      assert.equal(check(value).violates(matcher).ok, true);
    }
  });
}

test('a value of the wrong type fails a matcher and its negation alike', () => {
  const misfits = [
    [null, d.lt(1)],
    ['2', d.gt(1)],
    [() => {}, d.called()],
    [undefined, d.calledWith()],
    [d.Ok(), d.truthy()],
    [undefined, d.like({ a: 1 })],
    [undefined, d.hasPath('a')],
    [Number.NaN, d.lt(2)],
    [Number.NaN, d.closeTo(0.3, 1e-9)],
    [undefined, d.containsStr('a')],
    [1, d.isEmpty()],
    [1, d.throws()],
    [async () => assert.fail(), d.throws()],
    [undefined, d.contains(1)],
  ];
  for (const [value, matcher] of misfits) {
    assert.deepEqual(
      [check(value).satisfies(matcher).ok, check(value).violates(matcher).ok],
      [false, false],
      matcher.describe(),
    );
  }
});

test('misuse says what to write', () => {
  assert.throws(() => check(1).satisfies(1), /write eq\(value\)/);
  assert.throws(() => check(true).satisfies(d.isTrue), /call it/);
  assert.throws(() => check(1).satisfies(d.predicate('slow', async () => false)), /returned a promise/);
  assert.throws(() => d.closeTo(1, -1), /tolerance/);
  assert.throws(() => d.allOf(), /at least one/);
});

test('a failure holds the expression, both values, a diff and the place', () => {
  const user = { name: 'ada', tags: ['x'] };
  const { error } = check(user).satisfies(eq({ name: 'ada', tags: ['y'] }));
  user.tags.push('later');
  assert.equal(error.expression, "check(user).satisfies(eq({ name: 'ada', tags: ['y'] }))");
  assert.equal(error.actual, user);
  assert.match(String(error.location), /^test\/src\/matchers\/matchers\.test\.js:\d+:\d+$/);
  assert.match(String(error), /- +'y'\n +\+ +'x'\n.*first difference at \.tags\[0\]/s);
  assert.doesNotMatch(error.toJSON().actual, /later/);
});

test('async checks', async () => {
  const refused = () => Promise.reject(new RangeError('far'));
  assert.equal((await check(Promise.resolve(1)).resolvesTo(eq(1))).ok, true);
  assert.match((await check(refused()).resolvesTo(eq(1))).error.message, /rejected with RangeError: far/);
  for (const pattern of [undefined, RangeError, /far/, d.instanceOf(RangeError)])
    assert.equal((await check(refused()).rejectsWith(pattern)).ok, true);
  assert.equal((await check(refused()).rejectsWith(TypeError)).ok, false);
  assert.match((await check(Promise.resolve(1)).rejectsWith()).error.message, /resolved to 1/);
  assert.equal((await check(sleep(1)).completesWithin(60_000)).ok, true);
  assert.equal((await check(new Promise(() => {})).completesWithin(5)).ok, false);
  assert.equal((await check(refused()).completesWithin(60_000)).ok, false);
  await assert.rejects(check(1).resolvesTo(eq(1)), /checks a promise/);

  let tries = 0;
  assert.equal((await d.eventually(() => ++tries === 3, { interval: 1, timeout: 60_000 })).ok, true);
  assert.match(
    String((await d.eventually(() => check(1).satisfies(eq(2)), { timeout: 20 })).error),
    /within 20 ms.*expected 2, got 1/s,
  );
  assert.equal((await d.eventually(() => new Promise(() => {}), { timeout: 20 })).ok, false);
});

test('a failure shows the nearest miss as a diff', () => {
  const [near, far, wanted] = [
    { id: 1, name: 'adb' },
    { id: 2, name: 'bob' },
    { id: 1, name: 'ada' },
  ];
  for (const [value, matcher] of [
    [spy([far], [near], [far]), d.calledWith(wanted)],
    [spy([far], [near]), d.lastCalledWith(wanted)],
    [spy([near], [far]), d.returned(wanted)],
    [[far, near], d.sameItems([wanted, far])],
    [{ user: { ...near, age: 1 } }, d.like({ user: wanted })],
    [near, d.equivalent(wanted)],
  ]) {
    const text = String(check(value).satisfies(matcher).error);
    assert.match(text, /^ *- .*'ada'.*\n(?: *\?.*\n)? *\+ .*'adb'/m, text);
  }
});

test('a habit from expect says what to write', () => {
  assert.throws(() => check(1).toBe(1), /has no \.toBe; write \.satisfies\(same\(value\)\)/);
  assert.throws(() => check(1).not.toEqual(1), /write \.violates/);
});
