import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { check, Err, eq, gt } from 'decotest';
import * as checks from 'decotest/checks';
import { runTestCase } from 'decotest/suites';
import { assertAllPassed, oneFile, runFile, source } from '../../support/project.js';

const c = { ...checks };
const infoOf = (error) => Object.fromEntries(error.info.map(({ name, value }) => [name, value]));
const outcomeOf = (body) => runTestCase('t', body);
const failureOf = async (body) => (await outcomeOf(body)).errors[0] ?? assert.fail('it passed');
const boom = () => {
  throw new RangeError('boom');
};
const less = (a, b) => a < b;
const object = {};

describe('each check', () => {
  // The name, arguments that pass, and arguments that fail.
  const TABLE = [
    ['checkOp', [less, 1, 2], [less, 2, 1]],
    ['checkEq', [0, -0], [Number.NaN, Number.NaN]],
    ['checkEq', [object, object], [{}, {}]],
    ['checkEqv', [Number.NaN, Number.NaN], [0, -0]],
    ['checkEqual', [[new Set([1])], [new Set([1])]], [[1], ['1']]],
    ['checkNotEq', [Number.NaN, Number.NaN], [0, -0]],
    ['checkNotEqv', [0, -0], [Number.NaN, Number.NaN]],
    ['checkNotEqual', [[1], [2]], [[1], [1]]],
    ['checkPred', [Number.isInteger, 1], [Number.isInteger, 1.5]],
    ['checkPred', [gt(1), 2], [gt(1), 1]],
    ['checkWithin', [1.05, 1, 0.1], [1.2, 1, 0.1]],
    ['checkWithin', [{ a: [1.05] }, { a: [1] }, 0.1], [{ a: [1.05, 'x'] }, { a: [1, 'y'] }, 0.1]],
    [
      'checkWithin',
      [Float64Array.of(1.05, 2), Float64Array.of(1, 2), 0.1],
      [Float64Array.of(1.05, 3), Float64Array.of(1, 2), 0.1],
    ],
    ['checkTrue', [true], [1]],
    ['checkFalse', [false], [0]],
    ['checkNotFalse', [0], [false]],
    ['checkThrows', [/boom/, boom], [/other/, boom]],
    ['checkThrows', [(error) => error.message === 'boom', boom], [() => true, () => 1]],
    ['checkThrows', [RangeError, boom], [TypeError, boom]],
    ['checkNotThrows', [() => 1], [boom]],
    ['checkRegexpMatch', [/^a/g, 'ab'], [/^a/, 'ba']],
    ['fail', undefined, []],
  ];
  for (const [name, passing, failing] of TABLE) {
    test(name, async () => {
      if (passing) assert.equal(c[name](...passing), undefined);
      const error = await failureOf(() => c[name](...failing, 'why'));
      const { location, ...info } = infoOf(error);
      assert.equal(error.kind, 'Assertion');
      assert.deepEqual(info, { name, params: failing, expression: "c[name](...failing, 'why')", message: 'why' });
      assert.match(String(location), /^test\/src\/checks\/checks\.test\.js:\d+:\d+$/);
    });
  }
});

describe('checkThrows', () => {
  test('explains an argument that is no function', async () => {
    const { status, errors } = await outcomeOf(() => c.checkThrows(/x/, 42));
    assert.equal(status, 'errored');
    assert.match(errors[0].message, /takes a function, but got 42.*wrap the code in \(\) =>/);
  });

  test('awaits an async thunk, and must be awaited itself', async () => {
    const rejects = async () => boom(await sleep(1));
    assert.equal((await outcomeOf(() => c.checkThrows(/boom/, rejects))).status, 'passed');
    assert.equal((await outcomeOf(() => c.checkThrows(/boom/, async () => {}))).status, 'failed');
    assert.equal((await outcomeOf(() => c.checkNotThrows(rejects))).status, 'failed');
    assert.match((await failureOf(() => void c.checkThrows(/boom/, rejects))).message, /not awaited/);
  });
});

describe('check info', () => {
  test('nests, follows await, ends with its extent, and reaches `check`', async () => {
    const inside = await failureOf(() =>
      c.withCheckInfo({ outer: 1, both: 'outer' }, async () => {
        await sleep(1);
        return c.withCheckInfo({ both: 'inner' }, () => check(1).satisfies(eq(2)));
      }),
    );
    assert.deepEqual(infoOf(inside), { outer: 1, both: 'inner' });
    const outside = await failureOf(() => {
      c.withCheckInfo({ outer: 1 }, () => c.checkTrue(true));
      c.fail();
    });
    assert.equal('outer' in infoOf(outside), false);
  });

  test('names the element that failed, in each of two concurrent runs', async () => {
    const loop = (elements) => async () => {
      for (const element of elements)
        await c.withCheckInfo({ element }, async () => c.checkTrue((await sleep(2, element)) % 2 === 1));
    };
    const errors = await Promise.all([failureOf(loop([1, 3, 4, 6])), failureOf(loop([5, 8]))]);
    assert.deepEqual(
      errors.map((error) => String(error).match(/element: \d/g)),
      [['element: 4'], ['element: 8']],
    );
  });
});

describe('custom checks', () => {
  test('report their own name, parameters and caller, and run once', async () => {
    const report = await runFile(`
      const checkOdd = defineSimpleCheck('checkOdd', (n) => (log('ran'), n % 2 === 1));
      const checkDivides = defineBinaryCheck('checkDivides', (a, b) => b % a === 0);
      const checkAllOdd = defineCheck('checkAllOdd', (list) => { for (const n of list) withCheckInfo({ n }, () => checkOdd(n)); });
      export class T {
        @test simple() { checkOdd(2, 'why'); }
        @test binary() { checkDivides(3, 10); }
        @test nested() { withCheckInfo({ outer: 1 }, () => checkAllOdd([4])); }
      }`);
    const [simple, binary, nested] = report.tests.map(({ errors }) => errors[0]);
    assert.deepEqual(infoOf(simple), {
      name: 'checkOdd',
      location: 'a.test.ts:6:26',
      params: '[ 2 ]',
      expression: "checkOdd(2, 'why')",
      message: 'why',
    });
    assert.deepEqual([binary.actual, binary.expected, binary.location.line], ['3', '10', 7]);
    assert.deepEqual(
      nested.info.map(({ name }) => name),
      ['outer', 'n', 'name', 'location', 'params', 'expression'],
    );
    assert.deepEqual([infoOf(nested).name, nested.location.line, report.log], ['checkAllOdd', 8, ['ran', 'ran']]);
  });

  test('fail by failCheck, a dropped check, an Err or an async answer; other errors stay errors', async () => {
    const statusOf = async (body, define = c.defineCheck) => (await outcomeOf(() => define('mine', body)())).status;
    assert.equal(
      (await failureOf(() => c.defineCheck('mine', () => c.failCheck('no good'))('why'))).message,
      'why: no good',
    );
    assert.equal(await statusOf(() => void check(1).satisfies(eq(2))), 'failed');
    assert.equal(await statusOf(async () => false, c.defineSimpleCheck), 'failed');
    assert.equal(await statusOf(() => Err('no'), c.defineSimpleCheck), 'errored');
    assert.equal(await statusOf(boom), 'errored');
    assert.equal(await statusOf(() => false), 'passed');
  });

  test('do not take an optional parameter for the message', async () => {
    const checkPrefix = c.defineSimpleCheck('checkPrefix', (text, prefix = 'a') => text.startsWith(prefix));
    checkPrefix('b', 'b');
    const info = infoOf(await failureOf(() => checkPrefix('a', 'b')));
    assert.deepEqual([info.params, info.message], [['a', 'b'], undefined]);
  });
});

describe('arounds and handlers', () => {
  test('an around wraps each outermost check of either kind, also after an await', async () => {
    const log = [];
    const logging = (name) => (thunk) => {
      log.push(name);
      return thunk();
    };
    const twice = c.defineCheck('twice', () => [c.checkTrue(true), c.checkTrue(true)]);
    await c.withCheckAround(logging('outer'), async () => {
      await sleep(1);
      twice();
      c.withCheckAround(logging('inner'), () => check(1).satisfies(eq(1)));
      await check(Promise.resolve(1)).resolvesTo(eq(1));
    });
    c.checkTrue(true);
    assert.deepEqual(log, ['outer', 'outer', 'inner', 'outer']);
  });

  test('an around may skip a check or catch its failure, but cannot lose one by not waiting', async () => {
    const under = async (around, body) => (await outcomeOf(() => c.withCheckAround(around, body))).status;
    assert.equal(
      await under(
        () => {},
        () => c.fail(),
      ),
      'passed',
    );
    assert.equal(
      await under(
        (thunk) => assert.throws(thunk),
        () => c.fail(),
      ),
      'passed',
    );
    assert.equal(
      await under(
        async (thunk) => await thunk(),
        () => void c.fail(),
      ),
      'failed',
    );
    assert.equal(
      await under(
        (thunk) => void thunk(),
        () => c.checkThrows(/x/, async () => {}),
      ),
      'failed',
    );
    assert.equal(
      await under(
        async (thunk) => thunk(await sleep(1)),
        () => void c.fail(),
      ),
      'failed',
    );
  });

  test('a handler takes the failures in place of the test, but not those of a test case inside it', async () => {
    const handled = [];
    const outcome = await outcomeOf(() =>
      c.withCheckHandler(
        (error) => handled.push(error.actual),
        async () => {
          c.checkEqual(1, 0);
          await sleep(1);
          check(2).satisfies(eq(0));
          handled.push((await outcomeOf(() => c.checkEqual(3, 0))).status);
        },
      ),
    );
    assert.deepEqual([outcome.status, handled], ['passed', [1, 2, 'failed']]);
  });
});

describe('checks at the top level', { concurrency: 2 }, () => {
  const CODE = `
    checkEqual(1 + 1, 3);
    check(2).satisfies(eq(2));
    export class T { @test between() {} }
    check(2).satisfies(eq(4)).context('doubling');
    for (const n of [1, 2]) checkTrue(n === 1);
    checkPred(() => { throw new Error('broken'); }, 1, 'a predicate');
    checkThrows(/x/, async () => { await sleep(5); });
    checkNotThrows(() => new Promise(() => {}), 'hangs');
    if (check(1).satisfies(eq(2)).ok) log('wrong');
    log('end');`;

  for (const type of ['module', 'commonjs']) {
    test(`are tests of their own, and do not stop the file (${type})`, async () => {
      const project = oneFile(CODE, { 'package.json': { type } });
      const report = await project.run(['--timeout', '500']);
      assert.deepEqual(Object.entries(report.outcomes), [
        ['checkEqual(1 + 1, 3)', 'Assertion'],
        ['check(2).satisfies(eq(2))', 'passed'],
        ['between', 'passed'],
        ['check(2).satisfies(eq(4))', 'Assertion'],
        ['checkTrue(n === 1)', 'Assertion'],
        ['checkPred: a predicate', 'Custom'],
        ['checkThrows(/x/, async () => { await sleep(5); })', 'Assertion'],
        ['checkNotThrows: hangs', 'Timeout'],
      ]);
      assert.deepEqual([report.tests.length, report.errors, project.log, report.code], [9, [], ['end'], 1]);
    });
  }

  test('obey the filter', async () => {
    assertAllPassed(await runFile('checkEqual(1, 1); checkTrue(false);', ['-t', 'checkEqual']), 1);
  });

  test('belong to their own file, whoever imports it; in a helper, or joined by all(), a failure is a load error', async () => {
    const report = await oneFile(`import './b.test'; checkTrue(true);`, {
      'b.test.ts': source('checkFalse(false);'),
      'c.test.ts': "import './helper';",
      'helper.ts': source('fail("in a helper");'),
      'd.test.ts': source('checkTrue(true); all(check(1).satisfies(eq(2)), check(1).satisfies(eq(3)));'),
    }).run(['-j1']);
    assert.deepEqual(
      report.tests.map(({ id }) => id),
      ['a.test.ts > checkTrue(true)', 'b.test.ts > checkFalse(false)', 'd.test.ts > checkTrue(true)'],
    );
    assert.deepEqual(
      report.errors.map(({ file }) => file),
      ['c.test.ts', 'd.test.ts'],
    );
  });
});
