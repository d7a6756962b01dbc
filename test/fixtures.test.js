import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { describe, test } from 'node:test';
import { assertAllPassed, runFile } from './support/project.js';

const tracked = (name, options = '', needs = '') =>
  `@fixture(${options}) *${name}(${needs}) { log('+${name}'); yield '${name}'; log('-${name}'); }`;
const MODULE = "{ scope: 'module' }";

describe('fixtures', { concurrency: 2 }, () => {
  test('are built left to right, depth first, once, and torn down in reverse', async () => {
    const report = await runFile(`export class T {
      ${tracked('a')} ${tracked('b', '', 'c, a')} ${tracked('c')} ${tracked('unused')}
      @test t(b, _a, c) { log(b, _a, c); }
    }`);
    assertAllPassed(report, 1);
    assert.deepEqual(report.log, ['+c', '+a', '+b', 'b a c', '-b', '-a', '-c']);
  });

  test('one that breaks is a Setup error that names it, whatever the way', async () => {
    const report = await runFile(`export class T {
      ${tracked('a')} ${tracked('c')}
      @fixture b() { throw new Error('no route'); }
      @fixture outer(b) { log('not reached'); }
      @fixture errs() { return Err('no').context('dialling'); }
      @fixture *drops() { check(1).satisfies(eq(2)); const { failed } = yield 1; log('-drops', failed); }
      @fixture({ timeout: 50 }) hangs() { return new Promise(() => {}); }
      @fixture *neverYields() {}
      @test middle(a, b, c) { log('not reached'); }
      @test chain(outer) {}
      @test err(errs) {}
      @test drop(drops) { log('not reached'); }
      @test hang(hangs) {}
      @test empty(neverYields) {}
      @shouldFail @test notExcused(b) {}
    }`);
    assert.deepEqual(
      report.tests.map(({ status, errors }) =>
        [status, ...errors.map(({ kind, fixture }) => `${kind} ${fixture}`)].join(' '),
      ),
      ['b', 'b', 'errs', 'drops', 'hangs', 'neverYields', 'b'].map((name) => `errored Setup ${name}`),
    );
    assert.deepEqual(report.log, ['+a', '-a', '-drops true']);
    assert.equal(
      report.test('chain').errors[0].rendered,
      'test setup failed: no route\n  while setting up fixture `outer`\n  while setting up fixture `b`\n  at a.test.ts:3:28',
    );
    assert.deepEqual(report.test('err').errors[0].context, ['setting up fixture `errs`', 'dialling']);
    assert.equal(report.test('drop').errors[0].expected, '2');
  });

  test('mistakes in the graph are found before anything is built', async () => {
    const report = await runFile(`export class T {
      ${tracked('database')} ${tracked('x', '', 'y')} ${tracked('y', '', 'x')} ${tracked('wide', MODULE, 'database')}
      @test typo(database, databse) {}
      @test cycle(database, x) {}
      @test narrow(database, wide) {}
      @test several(nope, x) {}
      @test fine(absent = 3) { return check(absent).satisfies(eq(3)); }
    }`);
    assert.deepEqual(report.outcomes, {
      typo: 'Setup',
      cycle: 'Setup',
      narrow: 'Setup',
      several: 'Setup+Setup',
      fine: 'passed',
    });
    assert.deepEqual(report.log, []);
    assert.match(report.test('typo').errors[0].message, /did you mean `database`/);
    assert.match(report.test('cycle').errors[0].message, /x -> y -> x/);
    assert.match(report.test('narrow').errors[0].message, /`wide`.*`database`.*narrower/);
  });

  test('each teardown has its own limit and its own error', async () => {
    const report = await runFile(`export class T {
      ${tracked('fine')}
      @fixture({ timeout: 100 }) async *hangs() { yield 1; await new Promise(() => {}); }
      @fixture async *throwsLate() { yield 1; await sleep(30); throw new Error('late'); }
      @fixture *twice() { yield 1; yield 2; }
      @fixture *drops() { yield 1; check(1).satisfies(eq(2)); }
      @test({ timeout: 100 }) timesOut(fine, hangs, signal) { signal.onabort = () => log('aborted'); return new Promise(() => {}); }
      @test passes(fine, throwsLate, twice, drops) {}
    }`);
    assert.deepEqual(report.outcomes, { timesOut: 'Timeout+Teardown', passes: 'Teardown+Teardown+Teardown' });
    assert.match(report.test('timesOut').errors[1].message, /timed out/);
    assert.deepEqual(
      report.test('passes').errors.map(({ fixture }) => fixture),
      ['drops', 'twice', 'throwsLate'],
    );
    assert.deepEqual(report.log, ['+fine', 'aborted', '-fine', '+fine', '-fine']);
    assert.equal(report.code, 1);
  });

  test('a setup that finishes after its limit is still torn down', async () => {
    const report = await runFile(`export class T {
      @fixture({ timeout: 20 }) async *slow() { await sleep(100); yield 1; log('released'); }
      @test t(slow) {}
    }`);
    assert.deepEqual([report.outcomes, report.log], [{ t: 'Setup' }, ['released']]);
  });

  test('disposable values are disposed once, by the fixture that made them', async () => {
    const report = await runFile(`const handle = (name) => ({ [Symbol.dispose]() { log('dispose', name); } });
    export class T {
      @fixture own() { return Ok(handle('own')); }
      @fixture later() { return { async [Symbol.asyncDispose]() { await sleep(5); log('dispose later'); } }; }
      @fixture alias(own) { return own; }
      @fixture({ dispose: false }) kept() { return handle('kept'); }
      @fixture({ scope: 'module' }) holder() { return { part: handle('part') }; }
      @fixture part(holder) { return holder.part; }
      @test t(own, later, alias, kept, part) {}
    }`);
    assertAllPassed(report, 1);
    assert.deepEqual(report.log, ['dispose later', 'dispose own']);
  });

  test('wider scopes are built lazily, shared, and closed in reverse', async () => {
    const report =
      await runFile(`class Base { ${tracked('w', "{ scope: 'worker' }")} ${tracked('a', MODULE)} ${tracked('b', MODULE)} }
      export class One extends Base { @test first(a, b, w) {} @test second(a) {} }
      export class Two extends Base { @test third(w, a) {} }`);
    assertAllPassed(report, 3);
    assert.deepEqual(report.log, ['+a', '+b', '+w', '-b', '-a', '+a', '-a', '-w']);
  });

  test("a wider failure is kept, and a wider teardown error is no test's", async () => {
    const report = await runFile(`export class T {
      @fixture({ scope: 'module' }) broken() { log('built'); throw new Error('down'); }
      @fixture({ scope: 'module' }) *leaky() { const { failed } = yield 1; throw new Error('stuck ' + failed); }
      @test one(leaky, broken) {} @test two(broken) {} @test last(leaky) {}
    }`);
    assert.deepEqual([report.outcomes, report.log], [{ one: 'Setup', two: 'Setup', last: 'passed' }, ['built']]);
    assert.deepEqual(
      report.errors.map(({ kind, fixture, message }) => [kind, fixture, message]),
      [['Teardown', 'leaky', 'stuck true']],
    );
  });

  test('each test has its own instance and its own clone', async () => {
    const code = `class Pool { uses = 0; }
    export class T {
      count = 0;
      @fixture counted() { return ++this.count; }
      @fixture({ scope: 'module' }) data() { return { list: [], pool: new Pool(), bytes: Buffer.from([0]) }; }
      @fixture({ scope: 'module', clone: false }) common() { return []; }
      @fixture({ scope: 'module', clone: (pool) => Object.assign(new Pool(), pool) }) own() { return new Pool(); }
      @fixture seeded(data) { data.list.push('seed'); }
      ${[1, 2]
        .map(
          (n) => `@test t${'ab'[n - 1]}(counted, seeded, data, common, own) {
        return check([this.count, data.list.push(0), ++data.bytes[0], ++data.pool.uses, common.push(0), ++own.uses]).satisfies(eq([1, 2, 1, ${n}, ${n}, 1]));
      }`,
        )
        .join('\n')}
    }`;
    assertAllPassed(await runFile(code), 2);
  });

  test('a failure shows the fixtures as they were, through `info`', async () => {
    const report = await runFile(`export class T {
      @fixture list() { return ['before']; }
      @fixture({ info: ({ user }) => user }) login() { return { user: 'ada', password: 'hunter2' }; }
      @test t(list, login) { check(1).satisfies(eq(2)); list[0] = 'after'; }
    }`);
    assert.deepEqual(report.test('t').errors[0].info, [
      { name: 'fixtures', value: "list: [ 'before' ]\nlogin: 'ada'" },
    ]);
    assert.doesNotMatch(JSON.stringify(report.tests), /hunter2/);
  });

  test('lookup goes through the class, its bases, @suite fixtures and the built-ins', async () => {
    const code = `class Shared { @fixture who() { return 'shared'; } @fixture extra(who) { return 'extra for ' + who; } }
      class Base { @fixture who(who) { return 'base over ' + who; } }
      @suite({ fixtures: [Shared] }) class T extends Base {
        @fixture({ name: 'who' }) mine(who) { return 'own over ' + who; }
        @fixture static tmpFile(tmpFile) { return tmpFile.length > 0; }
        @test({ needs: ['extra', 'tmpFile'] }) t(a, b) { return check([a, b]).satisfies(eq(['extra for own over base over shared', true])); }
      }`;
    assertAllPassed(await runFile(code), 1);
  });

  test('tmpDir, tmpFile and testInfo', async () => {
    const report = await runFile(`import { readFileSync, writeFileSync } from 'node:fs';
    export class T {
      @test paths(tmpDir, tmpFile) { writeFileSync(tmpDir + '/x', readFileSync(tmpFile)); log(tmpDir); log(tmpFile); }
      @test info(testInfo) { return check(testInfo).satisfies(matchesShape({ name: 'info', attempt: 1, suite: ['T'] })); }
      @fixture service(testInfo) { testInfo.skip('no service'); }
      @test skipsInSetup(service) { log('not reached'); }
      @test skips(testInfo) { testInfo.skip('not today'); }
      @test failsThenSkips(testInfo) { check(1).satisfies(eq(2)); testInfo.skip(); }
    }`);
    assert.deepEqual(report.outcomes, {
      paths: 'passed',
      info: 'passed',
      skipsInSetup: 'skipped',
      skips: 'skipped',
      failsThenSkips: 'Assertion',
    });
    assert.equal(report.test('skips').skipReason, 'not today');
    assert.deepEqual(report.log.map(existsSync), [false, false]);
  });
});
