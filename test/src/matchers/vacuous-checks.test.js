import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import * as api from 'decotest';
import * as checks from 'decotest/checks';
import { transformSync } from 'esbuild';
import { expect } from 'expect';
import fc from 'fast-check';
import ts from 'typescript5';
import { assertAllPassed, oneFile, runFile } from '../../support/project.js';

const { check, contains, containsAll, containsInOrder, eq, every, gt, matchesShape, startsWith, until } = api;

/** What a matcher says of a value. */
function verdict(value, matcher) {
  const [satisfied, violated] = [check(value).satisfies(matcher).ok, check(value).violates(matcher).ok];
  return satisfied && violated ? 'both' : satisfied ? 'yes' : violated ? 'no' : 'cannot';
}

const MONEY = 'class Money { #cents; constructor(cents) { this.#cents = cents; } }';
const classOf = (code) => new Function(`${code}; return Money;`)();
const Money = classOf(MONEY);
const hidden = new WeakMap();

/** Makers of values whose only state is out of sight. */
const HIDDEN = {
  '#private': (n) => new Money(n),
  'inherited #private': (
    (Sub) => (n) =>
      new Sub(n)
  )(class extends Money {}),
  'nested #private': (n) => new Money(new Set([new Money([n])])),
  "tsc's #private": (
    (Type) => (n) =>
      new Type(n)
  )(classOf(ts.transpile(MONEY, { target: ts.ScriptTarget.ES2020 }))),
  "esbuild's #private": (
    (Type) => (n) =>
      new Type(n)
  )(classOf(transformSync(MONEY, { target: 'es2020' }).code)),
  WeakMap: (
    (Type) => (n) =>
      new Type(n)
  )(
    class {
      constructor(n) {
        hidden.set(this, n);
      }
    },
  ),
  'not enumerable': (
    (Type) => (n) =>
      Object.defineProperty(new Type(), 'n', { value: n })
  )(class {}),
  URL: (n) => new URL(`http://a.test/${n}`),
  URLSearchParams: (n) => new URLSearchParams({ n }),
  Headers: (n) => new Headers({ n }),
  ArrayBuffer: (n) => new Uint8Array([n]).buffer,
  box: (n) => Object(n),
  AbortSignal: (n) => AbortSignal.abort(n),
  "another realm's Map": runInNewContext('(n) => new Map([[1, n]])'),
  "another realm's Date": runInNewContext('(n) => new Date(n)'),
  "another realm's Error": runInNewContext('(n) => new Error(n)'),
};

for (const [name, make] of Object.entries(HIDDEN)) {
  test(`state in ${name} decides in eq, contains and matchesShape`, () => {
    const verdicts = (n) => [
      verdict(make(1), eq(make(n))),
      verdict([make(1)], contains(make(n))),
      verdict(make(1), matchesShape(make(n))),
      verdict({ a: make(1) }, matchesShape({ a: make(n) })),
    ];
    assert.deepEqual([verdicts(1), verdicts(2)], [Array(4).fill('yes'), Array(4).fill('no')]);
  });
}

test('a difference in a #private field is shown', () => {
  assert.match(check(new Money(1)).satisfies(eq(new Money(999))).error.message, /\.#cents is 1, not 999/);
});

test('a matcher that cannot judge fails its negation too', () => {
  const blob = () => new Blob(['a']);
  const rows = [
    [Number.NaN, gt(1)],
    [Number.NaN, api.between(1, 2)],
    [Number.NaN, api.closeTo(1, 1)],
    [new Date(Number.NaN), api.lt(new Date())],
    [{ n: Number.NaN }, eq({ n: gt(1) })],
    [['5'], contains(gt(1))],
    [blob(), eq(blob())],
    [{ body: blob() }, eq({ body: blob() })],
    [[1, blob()], contains(blob())],
    [[blob()], containsAll([blob()])],
    [[blob()], containsInOrder([blob()])],
    [new Set([blob()]), eq(new Set([blob()]))],
    [blob(), api.anyOf(api.none(), eq(blob()))],
    [new Response('a'), matchesShape(new Response('a'))],
    [new Map([['a', 1]]), contains('a')],
    [new Map([['a', 1]]), matchesShape({ a: 1 })],
    [Buffer.from('abc'), contains('b')],
    ['123', contains(2)],
    [function* () {}, api.throws()],
  ];
  assert.deepEqual(
    rows.map(([value, matcher]) => verdict(value, matcher)),
    rows.map(() => 'cannot'),
  );
  assert.equal(verdict({ body: blob(), n: 1 }, eq({ body: blob(), n: 2 })), 'no');
  assert.equal(verdict([{}], contains(matchesShape({ error: startsWith('x') }))), 'no');
  assert.equal(verdict([['text']], contains([matchesShape({ admin: true })])), 'no');
});

test('an argument that nothing could match is refused', () => {
  for (const make of [
    () => gt(undefined),
    () => gt(Number.NaN),
    () => api.lt(new Date('never')),
    () => api.between(5, 1),
    () => api.closeTo(undefined, 1),
    () => api.haveLen(undefined),
    () => api.haveLen(-1),
    () => api.containsStr(undefined),
    () => startsWith({}),
    () => api.matchesRegex(null),
    () => api.instanceOf(undefined),
  ])
    assert.throws(make, /takes .*, but got/, String(make));
});

test('a word is found in a string, and an iterator keeps its items for the next matcher', () => {
  assert.deepEqual(
    [containsAll(['world', 'hello']), containsInOrder(['hello', 'world']), containsInOrder(['world', 'hello'])].map(
      (one) => verdict('hello world', one),
    ),
    ['yes', 'yes', 'no'],
  );
  assert.equal(verdict([1, 2].values(), api.allOf(contains(2), contains(1))), 'yes');
  assert.equal(verdict(new Set([1]).values(), every(gt(1))), 'no');
});

test("a matcher counts wherever it stands, and so do Jest's", () => {
  class Box {
    constructor(content) {
      this.content = content;
    }
  }
  const places = [
    (part) => part,
    (part) => [0, part],
    (part) => ({ a: { b: [part] } }),
    (part) => new Box(part),
    (part) => new Money(part),
    (part) => new Set([0, part]),
    (part) => new Set([{ a: { b: { c: part } } }]),
    (part) => new Map([['key', part]]),
    (part) => new Map([[part, 'value']]),
    (part) => new Error('x', { cause: part }),
    (part) => api.Ok(part),
  ];
  const passes = (action) => api.attempt(action).ok;
  for (const [matcher, good, bad] of [
    [gt(1), 2, 1],
    [expect.stringMatching(/b/), 'abc', 'a'],
    [expect.objectContaining({ n: expect.any(Number) }), { n: 1, more: 1 }, { n: '1' }],
  ]) {
    for (const [value, said] of [
      [good, 'yes'],
      [bad, 'no'],
    ]) {
      assert.deepEqual([verdict(value, matcher), verdict(value, api.same(matcher))], [said, said]);
      assert.equal(
        passes(() => checks.checkNotEq(value, matcher)),
        said === 'no',
      );
      for (const place of places) {
        const [actual, wanted] = [place(value), place(matcher)];
        const verdicts = [
          verdict(actual, eq(wanted)),
          verdict(actual, api.not(api.ne(wanted))),
          verdict([actual], contains(wanted)),
          verdict([actual], containsAll([wanted])),
          verdict([actual], containsInOrder([wanted])),
          verdict({ actual }, matchesShape({ actual: wanted })),
          passes(() => checks.checkEqual(actual, wanted)) ? 'yes' : 'no',
          passes(() => checks.checkNotEqual(actual, wanted)) ? 'no' : 'yes',
          passes(() => checks.checkWithin(actual, wanted, 0.1)) ? 'yes' : 'no',
        ];
        assert.deepEqual(verdicts, Array(9).fill(said), `${place} with ${matcher}`);
      }
    }
  }
  assert.equal(verdict(new Set([5, 2]), eq(new Set([gt(1), gt(4)]))), 'yes');
  assert.equal(verdict([1, 2], api.haveLen(gt(1))), 'yes');
});

test('no value both satisfies and violates a matcher', () => {
  // Makers, so that an iterator is new for each run and the same for its two checks.
  const odd = fc.constantFrom(
    ...Object.values(HIDDEN).flatMap((make) => [() => make(1), () => make(2)]),
    () => Promise.resolve(1),
    () => new Blob(['a']),
    () => new Date(Number.NaN),
    () => [1, 2].values(),
    () => () => {},
    () => () => JSON.parse('{'),
    () => ({ mock: { calls: [[1]], results: [{ type: 'return', value: 1 }] } }),
    () => api.Ok(1),
    () => api.Err('x'),
  );
  const small = fc.constantFrom(0, 1, 2, Number.NaN, '', 'a', 'ab', null, undefined, true, false, 1n);
  const data = fc.anything({
    values: [small],
    key: fc.constantFrom('a', 'b'),
    maxDepth: 2,
    maxKeys: 2,
    withMap: true,
    withSet: true,
  });
  const value = fc.oneof(
    small,
    data,
    odd.map((make) => make()),
  );
  const named = (names, ...args) =>
    fc.tuple(fc.constantFrom(...names.split(' ')), ...args).map(([name, ...given]) => Reflect.get(api, name)(...given));
  const { matcher } = fc.letrec((tie) => ({
    expected: fc.oneof(value, tie('matcher'), fc.record({ a: tie('matcher') }), fc.tuple(tie('matcher'))),
    matcher: fc.oneof(
      { maxDepth: 3 },
      named(
        'isTrue isFalse some none isFiniteNumber isNotANumber isEmpty isNotEmpty ok err throws truthy falsy called',
      ),
      named('lt le gt ge', fc.constantFrom(1, 1n, 'a', new Date(1))),
      named('between closeTo', fc.constant(1), fc.constant(2)),
      named('containsStr startsWith endsWith matchesRegex', fc.constantFrom('', 'a')),
      named('matchesRegex throws', fc.constantFrom(/a/g, /a/y)),
      named('hasPath', fc.constantFrom('a', 'a.b', '[0]')),
      named('ofType', fc.constantFrom('object', 'number')),
      named('haveLen', fc.nat(2)),
      named('instanceOf throws', fc.constantFrom(Promise, Money, Error)),
      named('eq ne same contains matchesShape like equivalent calledWith lastCalledWith returned', tie('expected')),
      named('containsAll containsInOrder sameItems', fc.array(tie('expected'), { maxLength: 2 })),
      named('not some ok err every throws', tie('matcher')),
      named('allOf anyOf', tie('matcher'), tie('matcher')),
    ),
  }));
  const seen = new Set();
  fc.assert(
    fc.property(value, matcher, (actual, given) => !seen.add(verdict(actual, given)).has('both')),
    { seed: 9, numRuns: 4000 },
  );
  assert.deepEqual([...seen].sort(), ['cannot', 'no', 'yes']);
});

test('until waits for something truthy and holds it', async () => {
  const rows = [];
  setTimeout(() => rows.push('paid'), 5);
  assert.equal((await until(() => rows.find((row) => row === 'paid'), { interval: 1, timeout: 60_000 })).value, 'paid');
  assert.equal((await until(async () => api.Ok(2))).value, 2);
  for (const probe of [() => undefined, () => 0, () => api.Ok(), () => api.Err('no')])
    assert.equal((await until(probe, { timeout: 5, interval: 1 })).error.kind, 'Assertion');
});

test('a fake date equals a real one of its time', async () => {
  const report = await runFile(`const NOW = new Date(1e12); export class T {
    @fixture({ scope: 'module' }) wide() { return { at: NOW }; }
    @test equal(clock, wide) {
      clock.setSystemTime(NOW);
      for (const real of [NOW, wide.at, structuredClone(new Date())]) check(new Set([new Date()])).satisfies(eq(new Set([real])));
      check(new Date(1)).satisfies(ne(NOW));
    }
    @test unequal(clock) { clock.setSystemTime(NOW); check(new Date()).satisfies(ne(NOW)); }
  }`);
  assert.deepEqual(report.outcomes, { equal: 'passed', unequal: 'Assertion' });
});

test("React's act works under the clock and after it, and so does a module that has kept the fakes", async () => {
  const project = oneFile(
    `import { act } from 'react'; import timers from 'node:timers'; globalThis.IS_REACT_ACT_ENVIRONMENT = true;
    export class T {
      @test async under(clock) { await act(async () => { await clock.tickAsync(10); }); await import('./keeps.js'); }
      @test async afterIt() { await act(async () => {}); const { wait, now } = await import('./keeps.js'); const from = now(); await wait(20); return now() > from; }
      @test async underAnother(clock) { await act(async () => {}); const waited = (await import('./keeps.js')).wait(1e6); clock.tick(1e6); await waited; }
      @test async immediates(clock, mock) {
        const [ticked, cleared] = [mock.fn(), mock.fn()];
        timers.setImmediate(ticked);
        clearImmediate(timers.setImmediate(cleared));
        clock.tick(0);
        checkEqual(ticked.mock.calls.length, 1);
        await new Promise(timers.setImmediate);
        checkEqual([ticked.mock.calls.length, cleared.mock.calls.length], [1, 0]);
      }
    }`,
    {
      'keeps.ts':
        'const kept = setTimeout; export const { now } = Date; export const wait = (ms) => new Promise((done) => kept(done, ms));',
    },
  ).link('react');
  assertAllPassed(await project.run(), 4);
});

for (const type of ['module', 'commonjs']) {
  test(`fast-check's global settings hold in a ${type} project`, async () => {
    const report = await oneFile(
      `import { property } from 'decotest/property'; import fc from 'fast-check';
      export class T {
        @test async runs() { fc.configureGlobal({ numRuns: 7, examples: [[-1, -2]] }); const seen = []; await property(fc.nat(), fc.nat(), (...pair) => void seen.push(pair)); checkEqual([seen.length, seen[0]], [7, [-1, -2]]); }
        @test async seed() { fc.configureGlobal({ seed: 77 }); await property(fc.nat(), () => false); }
        @test async noRun() { fc.configureGlobal({ numRuns: 0 }); await property(fc.nat(), () => false); }
        @test async slow() { fc.configureGlobal({ timeout: 1, endOnFailure: true }); await property(fc.nat(), () => sleep(50)); }
      }`,
      { 'package.json': { type } },
    )
      .link('fast-check')
      .run();
    assert.deepEqual(report.outcomes, { runs: 'passed', seed: 'Property', noRun: 'Property', slow: 'Property' });
    assert.match(report.test('seed').errors[0].rendered, /seed: 77/);
  });
}
