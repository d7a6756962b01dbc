import assert from 'node:assert/strict';
import { test } from 'node:test';
import { isDeepStrictEqual } from 'node:util';
import { check, contains, containsAll, containsInOrder, eq, every, matchesShape, ne, Ok, ok, some } from 'decotest';
import fc from 'fast-check';
import { assertAllPassed, runFile } from '../../support/project.js';

const equal = (a, b) => check(a).satisfies(eq(b)).ok;
const cycle = (n) => {
  const node = { n, members: new Set() };
  node.self = node;
  node.members.add({ owner: node });
  return node;
};
const coded = (code) => Object.assign(new Error('x'), { code });

/** Makers of values: equal for one argument, different for two. */
const MAKERS = {
  'sets inside arrays': (n) => [new Set([{ n }, { n: 0 }])],
  'maps with object keys': (n) =>
    new Map([
      [{ key: 1 }, n],
      [{ key: 1 }, 0],
    ]),
  'errors with different fields': coded,
  'errors with different causes': (n) => new Error('x', { cause: n }),
  cycles: cycle,
  headers: (n) => new Headers({ a: n }),
  'search parameters': (n) => new URLSearchParams({ a: n }),
  urls: (n) => new URL(`http://localhost/${n}`),
  dates: (n) => new Date(n),
  patterns: (n) => new RegExp(n),
  bytes: (n) => new Uint8Array([0, n]).subarray(1),
  buffers: (n) => new Uint8Array([n]).buffer,
  'symbol keys': (n) => ({ [Symbol.for('key')]: n }),
  boxes: (n) => Object(n),
  zeros: (n) => [n === 1 ? 0 : -0],
  holes: (n) => (n === 1 ? new Array(1) : [undefined]),
  prototypes: (n) => (n === 1 ? {} : Object.create(null)),
};

for (const [name, make] of Object.entries(MAKERS)) {
  test(`${name} are compared rightly in every matcher`, () => {
    for (const [other, alike] of [
      [1, true],
      [2, false],
    ]) {
      const [actual, wanted] = [make(1), make(other)];
      const results = [
        check(actual).satisfies(eq(wanted)),
        check(actual).violates(ne(wanted)),
        check([actual]).satisfies(contains(wanted)),
        check([actual]).satisfies(containsAll([wanted])),
        check([actual]).satisfies(containsInOrder([wanted])),
        check([actual]).satisfies(every(some(eq(wanted)))),
        check({ actual }).satisfies(matchesShape({ actual: wanted })),
        check(Ok(actual)).satisfies(ok(eq(wanted))),
      ];
      assert.deepEqual(
        results.map((result) => result.ok),
        results.map(() => alike),
      );
    }
  });
}

test('what cannot be looked into equals only itself', () => {
  for (const make of [
    () => Promise.resolve(),
    () => new WeakMap(),
    () => new WeakSet(),
    () => [].values(),
    () => new Blob(['a']),
    () => new Response('a'),
  ]) {
    const one = make();
    assert.deepEqual(
      [equal(one, one), equal(one, make()), equal(one, {}), equal({}, one)],
      [true, false, false, false],
    );
  }
});

test('eq agrees with isDeepStrictEqual on ordinary data', () => {
  const values = fc.constantFrom(0, -0, 1, Number.NaN, '', 'a', null, undefined, true, 1n);
  const data = fc.anything({
    values: [values],
    key: fc.constantFrom('a', 'b'),
    maxDepth: 3,
    maxKeys: 2,
    withMap: true,
    withSet: true,
    withSparseArray: true,
    withNullPrototype: true,
  });
  fc.assert(
    fc.property(data, data, (a, b) => equal(a, b) === isDeepStrictEqual(a, b) && equal(a, b) === equal(b, a)),
    { seed: 1, numRuns: 1500 },
  );
  fc.assert(
    fc.property(
      fc.clone(fc.anything({ withMap: true, withSet: true, withDate: true, withTypedArray: true }), 2),
      ([a, b]) => equal(a, b),
    ),
    { seed: 2, numRuns: 500 },
  );
});

test('huge values give a short diff that holds the first difference', async () => {
  const report = await runFile(
    `const nest = (leaf) => { let value = leaf; for (let i = 0; i < 10000; i++) value = { value }; return value; };
    const rows = () => Array.from({ length: 20000 }, (_, id) => ({ id }));
    export class T {
      @test many() { return check(rows()).satisfies(eq([])); }
      @test late() { return check(rows().with(15000, { id: -1 })).satisfies(eq(rows())); }
      @test long() { const half = 'ab'.repeat(1250000); return check(half + 'X' + half).satisfies(eq(half + 'Y' + half)); }
      @test lines() { const text = (word) => Array.from({ length: 500000 }, (_, i) => word + i).join('\\n'); return check(text('new')).satisfies(eq(text('old'))); }
      @test deep() { return check(nest('left')).satisfies(eq(nest('right'))); }
      @test shared() { let wide = [0]; for (let i = 0; i < 12; i++) wide = new Array(50).fill(wide); return check(wide).satisfies(eq([])); }
    }`,
    ['--timeout', '60000'],
  );
  assert.deepEqual(
    report.tests.map(({ errors }) => errors[0].kind === 'Assertion' || errors[0].message),
    new Array(6).fill(true),
  );
  const text = (name) => report.test(name).errors[0].rendered;
  for (const { name } of report.tests) assert.ok(text(name).length < 15_000, name);
  assert.match(text('many'), /first difference at \[0\]: expected nothing, got \{ id: 0 \}/);
  assert.match(text('late'), /first difference at \[15000\]\.id: expected 15000, got -1/);
  assert.match(text('long'), /at column 2500001:.*abYab.*\n.*abXab.*\n +\? +\^\n/s);
  assert.match(text('lines'), /- old0.*\+ new0/s);
  assert.match(text('deep'), /10000 levels deep\): expected 'right', got 'left'/);
});

test('huge values that are equal pass', async () => {
  const code = `const nest = () => { let value = 1; for (let i = 0; i < 100000; i++) value = [value]; return value; };
    const rows = () => Array.from({ length: 20000 }, (_, id) => ({ id }));
    export class T {
      @fixture({ scope: 'module' }) deep() { return nest(); }
      @test cloned(deep) { return check(deep).satisfies(eq(nest())); }
      @test sets() { return check(new Set(rows())).satisfies(eq(new Set(rows().reverse()))); }
    }`;
  assertAllPassed(await runFile(code, ['--timeout', '60000']), 2);
});
