import assert from 'node:assert/strict';
import { test } from 'node:test';
import { oneFile } from '../../support/project.js';

const VACUOUS = [
  'check(boom).satisfies(throws(undefined))',
  "check(boom).satisfies(throws(''))",
  'await check(boom).rejectsWith(undefined)',
  'checkThrows(undefined, boom)',
  'check(1).satisfies(some(undefined))',
  'check(Ok(1)).satisfies(ok(undefined))',
  "check(Err('a')).satisfies(err(undefined))",
  'check(spy).satisfies(called(undefined))',
  'check(spy).satisfies(called(ge(0)))',
  'check([]).satisfies(haveLen(gt(-1)))',
  ...['containsStr', 'startsWith', 'endsWith', 'contains'].map((name) => `check('a').satisfies(${name}(''))`),
  ...['/.*/', '/^b?/', '/b|/', "''"].map((pattern) => `checkRegexpMatch(${pattern}, 'a')`),
  'check([1]).satisfies(containsAll([]))',
  'check([1]).satisfies(containsInOrder([]))',
  'check({ a: 1 }).satisfies(like({}))',
  'check([{ a: 1 }]).satisfies(every(matchesShape({})))',
  'check(1).satisfies(closeTo(9, Infinity))',
  'checkWithin([1], [9], Infinity)',
  'check(1).satisfies(le(Infinity))',
  'check(1).satisfies(between(-Infinity, Infinity))',
  "check([1]).satisfies(predicate('big', (all) => all.filter((n) => n > 5)))",
  "checkPred(() => new Error('invalid'), 1)",
  "defineSimpleCheck('c', () => [])()",
  "defineCheck('c', () => false)()",
  ...['[]', 'new Set()', 'boom', 'eq(1)', '[true, false]'].map((value) => `await eventually(() => ${value})`),
  'await until(async () => [])',
  "await property(fc.nat(), () => new Error('no'))",
  'await property(fc.nat(), () => check(boom).satisfies(throws(undefined)))',
  "return new Error('not stored')",
  'return eq(1)',
  'return [1, 2].map((n) => n > 1)',
];
const SOUND = [
  'check(boom).satisfies(throws())',
  'await check(boom).rejectsWith()',
  'check(() => {}).violates(throws(undefined))',
  'check(spy).satisfies(allOf(called(), called(ge(1)), some()))',
  ...['/^$/', '/^a*$/', '/^(?!a)/'].map((pattern) => `checkRegexpMatch(${pattern}, '')`),
  'check(0).satisfies(allOf(ge(0), lt(Infinity)))',
  'check([]).satisfies(allOf(every(gt(0)), sameItems([])))',
  'await eventually(() => [1])',
  'await eventually(() => Ok([]))',
  "await until(() => new Error('awaited'))",
  "await property(fc.constantFrom('', 'a'), (start) => check(`${start}b`).satisfies(startsWith(start)))",
  'return []',
  "return Ok(new Error('a value'))",
];

test('a pass that any value would have given is a doubt, and no other is', async () => {
  const bodies = [...VACUOUS, ...SOUND];
  const report = await oneFile(`import { property } from 'decotest/property'; import fc from 'fast-check';
    const boom = () => JSON.parse('{'), spy = { mock: { calls: [[]] } };
    export class T {
      ${bodies.map((body, index) => `@test async t${index}() { ${body}; }`).join('\n')}
      @test @shouldFail(undefined) last() { boom(); }
    }`)
    .link('fast-check')
    .run();
  assert.deepEqual(
    report.tests.map(({ status, doubts = [] }, index) => [bodies[index], status, ...doubts.map(({ code }) => code)]),
    [...bodies, undefined].map((body) => [body, 'passed', ...(SOUND.includes(body) ? [] : ['vacuous-check'])]),
  );
  assert.ok(report.doubts.every(({ location }) => location.file === 'a.test.ts'));
});
