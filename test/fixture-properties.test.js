import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fixture, Ok, runModule, testWithFixtures } from 'decotest';
import fc from 'fast-check';
import { decorate } from './support/classes.js';

test('any graph is set up depth first, up to its first broken fixture, and torn down in reverse', async () => {
  const picks = fc.array(fc.nat(), { maxLength: 3 });
  const graphs = fc.record({
    needs: fc.array(picks, { minLength: 1, maxLength: 7 }),
    asked: picks,
    broken: fc.nat(12),
  });
  const holds = async ({ needs, asked, broken }) => {
    const edges = needs.map((list, index) => (index === 0 ? [] : list.map((n) => n % index)));
    const roots = asked.map((n) => n % needs.length);
    const log = [];
    class T {}
    for (const [index, list] of edges.entries()) {
      decorate(T, `f${index}`, fixture({ needs: list.map((n) => `f${n}`) }), function* (...args) {
        assert.deepEqual(args, list);
        if (index === broken) throw new Error('broken');
        log.push(`+${index}`);
        yield index;
        log.push(`-${index}`);
      });
    }
    decorate(
      T,
      't',
      testWithFixtures({ needs: roots.map((n) => `f${n}`) }),
      (...args) => void log.push(`body ${args}`),
    );
    const report = await runModule(T);

    const order = [
      ...new Set(
        roots.flatMap(function below(n) {
          return [...edges[n].flatMap(below), n];
        }),
      ),
    ];
    const stops = order.includes(broken);
    const built = stops ? order.slice(0, order.indexOf(broken)) : order;
    assert.deepEqual(log, [
      ...built.map((n) => `+${n}`),
      ...(stops ? [] : [`body ${roots}`]),
      ...built.toReversed().map((n) => `-${n}`),
    ]);
    assert.deepEqual(
      report.tests[0].errors.map((error) => error.fixture),
      stops ? [`f${broken}`] : [],
    );
  };
  await fc.assert(fc.asyncProperty(graphs, holds), { seed: 3, numRuns: 200 });
});

async function cloneOf(value) {
  class T {}
  decorate(T, 'data', fixture({ scope: 'module', needs: [] }), () => Ok(value));
  decorate(T, 't', testWithFixtures({ needs: ['data'] }), (data) => Ok(data));
  return (await runModule(T)).tests[0].value;
}

function objectsIn(value, found = new Set()) {
  if (typeof value !== 'object' || value === null || found.has(value)) return found;
  found.add(value);
  for (const part of value instanceof Map || value instanceof Set ? [...value] : Object.values(value))
    objectsIn(part, found);
  return found;
}

test('a clone of plain data equals it and shares nothing with it', async () => {
  const data = fc.anything({
    withMap: true,
    withSet: true,
    withBigInt: true,
    withTypedArray: true,
    withSparseArray: true,
    withNullPrototype: true,
  });
  const holds = async (value, date) => {
    const original = { value, date };
    original.self = original;
    const copy = await cloneOf(original);
    assert.deepEqual(copy, original);
    assert.equal(copy.self, copy);
    const own = objectsIn(original);
    assert.ok([...objectsIn(copy)].every((part) => !own.has(part)));
  };
  await fc.assert(fc.asyncProperty(data, fc.date({ noInvalidDate: true }), holds), { seed: 4, numRuns: 200 });
});

test('handles pass by reference, at any depth', async () => {
  const handles = [
    new (class Pool {})(),
    new (class List extends Array {})(),
    () => {},
    new Proxy({}, {}),
    Promise.resolve(),
  ];
  const copy = await cloneOf({ deep: new Map([['handles', handles]]) });
  for (const [index, handle] of copy.deep.get('handles').entries()) assert.equal(handle, handles[index]);
  const odd = await cloneOf(Object.freeze(JSON.parse('{ "__proto__": { "a": 1 } }')));
  assert.deepEqual([Object.isFrozen(odd), Object.keys(odd), odd.a], [true, ['__proto__'], undefined]);
});
