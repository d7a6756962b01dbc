import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { Err, Ok } from 'decotest';
import { checkEqual, fail } from 'decotest/checks';
import {
  after,
  around,
  before,
  callFixture,
  currentTestName,
  defineFixture,
  foldTestResults,
  foldTestSuite,
  isFixture,
  isTestCase,
  isTestSuite,
  runTest,
  runTestCase,
  testCase,
  testSuite,
  withTestCaseAround,
} from 'decotest/suites';
import { assertAllPassed, oneFile, runFile, source, TSX } from '../../support/project.js';

const statuses = (tree) => (Array.isArray(tree) ? tree.map(statuses) : (tree.errors[0]?.kind ?? tree.status));
const boom = () => {
  throw new Error('boom');
};

describe('cases and suites', () => {
  test('run nothing until asked; a failing check ends its case, and the outcomes keep the shape', async () => {
    const log = [];
    const tree = testSuite('s', [
      testCase('value', () => Ok(currentTestName())),
      testSuite('inner', [testCase('fails', () => log.push(checkEqual(1, 2))), testSuite('empty', [])]),
      testCase(boom),
    ]);
    assert.deepEqual([isTestSuite(tree), isTestCase(tree), isTestCase(tree.children[0])], [true, false, true]);
    const outcomes = await runTest(tree);
    assert.deepEqual(statuses(outcomes), ['passed', ['Assertion', []], 'Custom']);
    assert.deepEqual(
      [outcomes[0].value, outcomes[1][0].suite, outcomes[2].status, log],
      ['value', ['s', 'inner'], 'errored', []],
    );
    assert.equal(currentTestName(), undefined);
  });

  test('a failed `before` is a Setup error of each test below, and `after` still runs', async () => {
    const log = [];
    const cases = [
      testCase('a', () => log.push('a')),
      testSuite('inner', [testCase('b', () => {})], { before: () => log.push('inner') }),
    ];
    const outcomes = await runTest(testSuite('s', cases, { before: boom, after: () => log.push('after') }));
    assert.deepEqual([statuses(outcomes), log], [['Setup', ['Setup']], ['after']]);
  });

  test('the failure of a hook is never lost', async () => {
    const tree = testSuite('s', [testCase('a', () => {})], { after: async () => boom() });
    assert.deepEqual(statuses(await runTest(tree)), ['passed', 'Teardown']);
    assert.deepEqual(statuses(await runTest(testSuite('empty', [], { before: boom }))), ['Setup']);
    await assert.rejects(
      foldTestSuite(
        () => 0,
        () => 0,
        (_test, _name, action) => action(),
        0,
        tree,
      ),
      { kind: 'Teardown' },
    );
  });

  test('misuse says what to write', () => {
    assert.throws(() => testCase('a', 1), /wrap the code in/);
    assert.throws(() => testSuite('s', [class {}]), /suiteOf\(Class\)/);
    assert.throws(() => testSuite('s', [], { befor: boom }), /did you mean `before`/);
  });

  test('withTestCaseAround wraps each body, and cannot hide its failure', async () => {
    const names = [];
    const swallowing = async (thunk) => {
      names.push(currentTestName());
      try {
        await thunk();
      } catch {}
    };
    const tree = testSuite('s', [
      testCase('a', () => Ok(1)),
      testCase('b', async () => fail()),
      testCase('c', () => false),
    ]);
    const outcomes = await withTestCaseAround(swallowing, () => runTest(tree));
    assert.deepEqual(
      [statuses(outcomes), outcomes[0].value, names],
      [['passed', 'Assertion', 'Assertion'], 1, ['a', 'b', 'c']],
    );
    assert.deepEqual(
      statuses(
        await runTest(
          withTestCaseAround(
            () => {},
            () => testCase(boom),
          ),
        ),
      ),
      ['skipped'],
    );
  });

  test('before, after and around clean up on a throw and on a rejection', async () => {
    const log = [];
    const logging = (text) => () => log.push(text);
    assert.equal(
      before(logging('setup'), () => 'value'),
      'value',
    );
    assert.throws(() => after(boom, logging('after a throw')), /boom/);
    await assert.rejects(
      around(logging('setup'), async () => boom(await sleep(1)), logging('after a rejection')),
      /boom/,
    );
    assert.throws(() => around(() => Err('no'), logging('body'), logging('cleanup')), { kind: 'Setup' });
    assert.throws(() => after(() => fail('first'), boom), /first.*and then.*boom/s);
    assert.deepEqual(log, ['setup', 'after a throw', 'setup', 'after a rejection']);
  });
});

describe('fixtures as values', () => {
  function counted(name, log) {
    let builds = 0;
    return defineFixture(
      name,
      function* () {
        const value = `${name}${++builds}`;
        log.push(`build ${value}`);
        yield value;
        log.push(`dispose ${value}`);
      },
      { info: (value) => value.toUpperCase() },
    );
  }

  for (const listsThem of [true, false]) {
    test(`a nested case that ${listsThem ? 'lists' : 'inherits'} them gets its own instances`, async () => {
      const log = [];
      const fixtures = [counted('a', log), counted('b', log)];
      const inner = testCase('inner', () => fail(), listsThem ? { fixtures } : {});
      const [outcome] = await runTest(
        testCase('outer', async () => Ok([(await runTest(inner))[0], fixtures[0].value]), { fixtures }),
      );
      assert.equal(log.join(), 'build a1,build b1,build a2,build b2,dispose b2,dispose a2,dispose b1,dispose a1');
      assert.deepEqual(outcome.value[0].errors[0].info.at(-1), { name: 'fixtures', value: { a: 'A2', b: 'B2' } });
      assert.equal(outcome.value[1], 'a1');
    });
  }

  test('every case of a suite gets its own, a later one sees an earlier one, and a broken one is Setup', async () => {
    const log = [];
    const a = counted('a', log);
    const b = defineFixture('b', async () => (a.value === 'a2' ? Err('no') : a.value));
    const reads = (name) => testCase(name, () => Ok(b.value), { fixtures: [b] });
    const [first, [second]] = await runTest(
      testSuite('s', [reads('1'), testSuite('inner', [reads('2')])], { fixtures: [a] }),
    );
    assert.deepEqual(
      [first.value, second.errors[0].kind, second.errors[0].fixture, log.length],
      ['a1', 'Setup', 'b', 4],
    );
  });

  test('callFixture nests, disposes after a rejection, and there is no value outside it', async () => {
    const log = [];
    const a = counted('a', log);
    assert.deepEqual([isFixture(a), isFixture({}), a.name, a.initialized], [true, false, 'a', false]);
    assert.throws(() => a.value, /fixture `a` has no value here/);
    const seen = await callFixture(a, async () => [
      callFixture(a, () => a.value),
      await sleep(1, a.initialized),
      a.value,
      a.info,
    ]);
    assert.deepEqual(seen, ['a2', true, 'a1', 'A1']);
    await assert.rejects(
      callFixture(a, async () => boom()),
      /boom/,
    );
    assert.equal(log.join(), 'build a1,build a2,dispose a2,dispose a1,build a3,dispose a3');
  });
});

describe('what would pass without running', () => {
  test('a generator as a test, or a case that is only returned, does not pass', async () => {
    assert.throws(() => testCase(function* () {}), /cannot be a generator/);
    assert.deepEqual(statuses(await runTest(testCase(() => testCase(boom)))), ['Custom']);
    const report = await runFile(`export class T { @test async *t() { fail(); } }
      checkThrows(/x/, 5); checkWithin(1, 1, -1);`);
    assert.deepEqual([Object.values(report.outcomes), report.errors], [['Setup', 'Custom', 'Custom'], []]);
  });

  test('a forgotten nested case gets a warning, and a failure that only runTests saw is an error', async () => {
    const { warnings, errors } = await runFile(`await runTests(testCase('own', () => fail()));
      export const outer = testCase('outer', () => { testCase('inner', () => {}); });`);
    assert.match(warnings.join('\n'), /`inner`.*never ran/);
    assert.match(errors[0].rendered, /runTests\(\) at the top level.*running `own`/s);
  });

  test('a skipped test stays skipped when a runner wraps its action', async () => {
    const skipped = withTestCaseAround(
      () => {},
      () => testCase(boom),
    );
    const run = (name, action) => runTestCase(name, () => action());
    assert.equal(await foldTestResults(({ status }) => status, '', skipped, { run }), 'skipped');
  });
});

describe('callFixture in a test', () => {
  const never = () => new Promise(() => {});
  const errorsOf = async (body) => (await runTest(testCase(body, { timeout: 50 })))[0].errors;

  test('is torn down after a time-out, as is around()', async () => {
    const log = [];
    const held = defineFixture('held', function* () {
      log.push((yield 1).failed);
    });
    await errorsOf(() =>
      around(
        () => {},
        () => callFixture(held, never),
        () => log.push('cleanup'),
      ),
    );
    assert.deepEqual(log, [true, 'cleanup']);
  });

  test('keeps a failure, with its info, behind a teardown that hangs; a dropped Err in the setup is Setup', async () => {
    const hangs = defineFixture('hangs', async function* () {
      yield 1;
      await never();
    });
    const errors = await errorsOf(() => callFixture(hangs, () => fail()));
    assert.deepEqual(
      [errors.map(({ kind }) => kind), errors[0].info.at(-1).value],
      [['Assertion', 'Timeout'], { hangs: 1 }],
    );
    const drops = defineFixture('drops', () => void Err('no'));
    assert.deepEqual(
      (await errorsOf(() => callFixture(drops, boom))).map(({ kind }) => kind),
      ['Setup'],
    );
  });
});

describe('under the command', { concurrency: 2 }, () => {
  const SUITE = `const tests = testSuite('s', [testCase('good', () => {}), testCase('bad', () => checkEqual(20 + 1, 22, 'why')), testCase('odd', () => { throw 1; })]);`;

  for (const [verbosity, flag] of [
    ['quiet', '-q'],
    ['normal', '--no-bail'],
    ['verbose', '-v'],
  ]) {
    test(`runTests and the command agree on what ${verbosity} shows`, async () => {
      const project = oneFile(`${SUITE} export default tests;`, {
        'main.ts': source(`${SUITE} log(await runTests(tests, '${verbosity}'));`),
      });
      for (const { text } of [await project.node([TSX, 'main.ts']), await project.cli([flag])]) {
        assert.match(
          text,
          verbosity === 'quiet'
            ? /^1 passed, 1 failed, 1 errored\n$/
            : /name: checkEqual\n.*\w+\.ts:1:\d+.*1 passed, 1 failed, 1 errored/s,
        );
        assert.equal(/expression: checkEqual\(20 \+ 1/.test(text), verbosity === 'verbose');
        assert.equal(/params: \[ 21, 22 \]/.test(text), verbosity === 'verbose');
      }
      assert.deepEqual(project.log, ['2']);
    });
  }

  test('exported suites are filtered, timed and supervised as classes are, and each runs once', async () => {
    const project = oneFile(`
      export class T { @test method() {} }
      export const inner = testSuite('inner', [testCase('hangs', () => sleep(1e6)), testCase('dies', () => process.kill(process.pid, 9)), testCase('last', () => {})]);
      export const outer = testSuite('outer', [inner, suiteOf(T)], { before: () => log('before'), after: () => log('after') });
      export const more = [testCase('listed', () => {})];`);
    const report = await project.run(['--timeout', '500']);
    assert.deepEqual(
      [report.outcomes, report.tests.length],
      [{ hangs: 'Timeout', dies: 'Custom', last: 'passed', method: 'passed', listed: 'passed' }, 5],
    );
    project.clearLog();
    assertAllPassed(await project.run(['-t', 'inner > last']), 1);
    assert.deepEqual(project.log, ['before', 'after']);
  });

  test('a case that is never run gets a warning', async () => {
    const { warnings } = await runFile(
      `testSuite('lost', [testCase('a', () => {})]); export const kept = testCase('b', () => {});`,
    );
    assert.equal(warnings.length, 1);
    assert.match(warnings[0], /the test suite `lost` at a.test.ts:1:\d+ never ran/);
  });

  for (const type of ['module', 'commonjs']) {
    test(`expose gives live bindings of the one instance (${type})`, async () => {
      const report = await oneFile(
        `import { bump } from './counter.js';
        export class T {
          @test async live() {
            bump();
            const inside = await expose(new URL('./counter.ts', import.meta.url), ['count', 'step', 'Symbol']);
            bump();
            checkEqual([inside.count, inside.step(1), new inside.Symbol().a], [2, 2, 1]);
          }
          @test async unloaded() { checkEqual((await expose('./other.js', ['secret'])).secret, 7); }
          @test async unknown() { await expose('./counter.js', ['cont']); }
        }`,
        {
          'package.json': { type },
          'counter.ts':
            'let count = 0; class Symbol { a = 1 } type T = number; const step = (n: T) => n + 1; export function bump() { count = step(count); }',
          'other.js': 'const { secret } = { secret: 7 }; // no line end',
        },
      ).run();
      assert.deepEqual(report.outcomes, { live: 'passed', unloaded: 'passed', unknown: 'Custom' });
      assert.match(
        report.test('unknown').errors[0].message,
        /did you mean `count`\?\nits bindings are: count, Symbol, step, bump/,
      );
    });
  }
});
