import assert from 'node:assert/strict';
import { test } from 'node:test';
import * as api from 'decotest';
import * as checks from 'decotest/checks';

const { check, eq, gt } = api;
const yes = () => true;
const boom = () => JSON.parse('{');
const each = (names, args) => names.split(' ').map((name) => [name, args]);

/** Each function with all the arguments that it takes. */
const FULL = new Map([
  ...each('isTrue isFalse none truthy falsy isEmpty isNotEmpty isFiniteNumber isNotANumber', []),
  ...each('check eq ne same like equivalent matchesShape contains returned called haveLen lt le gt ge', [1]),
  ...each('not some ok err every', [eq(1)]),
  ...each('containsAll containsInOrder sameItems', [[1]]),
  ...each('containsStr startsWith endsWith matchesRegex throws ofType', ['string']),
  ...each('instanceOf attempt', [Error]),
  ...each('between closeTo', [1, 2]),
  ...each('hasPath orFail trace', ['a', 'b']),
  ...each('attach', ['a', 'b', 'text/plain']),
  ...each('eventually until', [yes, {}]),
  ...each('predicate defineMatcher defineCheck defineSimpleCheck defineBinaryCheck', ['name', yes]),
  ...each('checkEq checkEqv checkEqual checkNotEq checkNotEqv checkNotEqual', [1, 1, 'message']),
  ...each('checkTrue checkFalse checkNotFalse checkNotThrows', [yes, 'message']),
  ...each('checkPred checkThrows checkRegexpMatch', [yes, boom, 'message']),
  ...each('checkOp checkWithin', [yes, 1, 1, 'message']),
  ...each('withCheckInfo withCheckAround withCheckHandler', [yes, yes]),
  ...each('shouldFail matrix', [/a/]),
]);
const VARIADIC = 'all allOf anyOf calledWith lastCalledWith';
const NO_CLAIM =
  'Ok Err TestError ErrorKind fail failCheck defineConfig runModule test testWithFixtures fixture suite cases concurrent only skip skipIf';

test('every check and matcher rejects an argument that it would ignore', () => {
  const all = { ...api, ...checks };
  assert.deepEqual(Object.keys(all).sort(), [...FULL.keys(), ...`${VARIADIC} ${NO_CLAIM}`.split(' ')].sort());
  for (const [name, args] of FULL) {
    assert.throws(() => all[name](...args, 'extra'), /would ignore 'extra'/, name);
    if (args.at(-1) === 'message') assert.throws(() => all[name](...args.with(-1, /a/)), /as the message/, name);
  }
  for (const name of 'satisfies violates resolvesTo rejectsWith completesWithin matchesSnapshot'.split(' '))
    assert.throws(() => check(1)[name](gt(0), gt(5)), /would ignore <a value greater than 5>/, name);
  assert.throws(() => check(1).matchesInlineSnapshot('1', {}, 2), /would ignore 2/);
  for (const options of [500, eq(1), { timeOut: 1 }]) assert.throws(() => api.eventually(yes, options), /option/);
});

test('so does one that the user defines, which keeps its default and rest parameters', () => {
  const above = api.defineMatcher('above', (n, low = 0) => n > low);
  const among = api.defineMatcher('among', (n, ...all) => all.includes(n));
  const checkAbove = checks.defineSimpleCheck('checkAbove', (n, low = 0) => n > low);
  assert.equal(check(2).satisfies(api.allOf(above(), above(1), among(0, 1, 2))).ok, true);
  checkAbove(2, 1, 'message');
  assert.throws(() => above(1, 5), /would ignore 5/);
  assert.throws(() => checkAbove(2, 1, 5), /got 5 as the message/);
  assert.throws(() => checks.defineBinaryCheck('checkAny', yes)(1, 2, 3), /got 3 as the message/);
});

test('a check or matcher still works as a callback', async () => {
  const divisibleBy = api.defineMatcher('divisible by', (n, divisor) => n % divisor === 0);
  for (const matchers of [[2, 3].map(eq), Array.from([2, 3], eq), [1, 2].map(gt), [2, 3].map(divisibleBy)])
    assert.equal(check([2, 3]).satisfies(eq(matchers)).ok, true);
  for (const values of [[true, true], new Set([true]), new Map([[{}, true]])]) {
    values.forEach(checks.checkTrue);
    values.forEach(checks.defineSimpleCheck('checkSet', (value) => value));
  }
  assert.throws(() => [true, false].forEach(checks.checkTrue), /expected: true/);
  assert.equal((await Promise.all([yes, yes].map(api.eventually)))[1].ok, true);
  // The index is neither a tolerance nor an expected value.
  assert.equal(check([1, 3]).satisfies(eq([1, 2].map(api.closeTo))).ok, false);
  assert.equal(check({ a: 5, b: 5 }).satisfies(api.allOf(...['a', 'b'].map(api.hasPath))).ok, true);
});
