import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, runFile, source, TSX } from '../../support/project.js';

const messages = (report) => report.errors.map(({ file, message }) => `${file}: ${message}`);

describe('every failure has an owner', { concurrency: 3 }, () => {
  test('a late error is filed under the file that left it, which loses its tick and is rerun', async () => {
    const project = oneFile(
      `export class A { @test leaves() { new Promise((go) => { globalThis.go = go; setTimeout(go, 500); }).then(() => setTimeout(() => { throw new Error('late'); })); } }`,
      { 'b.test.ts': source('export class B { @test async waits() { globalThis.go(); await sleep(50); } }') },
    );
    const { code, stdout } = await project.cli(['-j1']);
    assert.equal(code, 1);
    assert.match(stdout, /✓ a.test.ts.*✗ a.test.ts \(an error after.*✓ b.test.ts.*ERROR a.test.ts/s);
    const again = await project.run(['--last-failed']);
    assert.deepEqual([again.outcomes, messages(again)], [{ leaves: 'passed' }, ['a.test.ts: late']]);
  });

  test("a listener that an earlier test left on a wider fixture is not the running test's fault", async () => {
    const report = await runFile(`import { EventEmitter, once } from 'node:events'; export class T {
      @fixture({ scope: 'module' }) *bus() { const bus = new EventEmitter(); const timer = setInterval(() => bus.emit('tick'), 2); yield bus; clearInterval(timer); }
      @test leaves(bus) { bus.on('tick', () => { if (bus.armed) { bus.armed = false; throw new Error('left'); } }); }
      @test async innocent(bus) { bus.armed = true; await sleep(30); }
      @test async snapshots(bus) { bus.once('tick', () => { check(1).matchesSnapshot(); log(currentTestName()); }); await once(bus, 'tick'); }
    }`);
    assert.deepEqual(report.counts, { passed: 3, failed: 0, errored: 0, skipped: 0 });
    assert.deepEqual([messages(report), report.log], [['a.test.ts: left'], ['snapshots']]);
    assert.match(report.errors[0].rendered, /test `T > leaves` left behind/);
    assert.match(report.project.read('__snapshots__/a.test.ts.snap'), /"T > snapshots" 1/);
  });

  test("a row's timer is not blamed on the next row, nor a top-level timer on a test", async () => {
    const report =
      await runFile(`let go; new Promise((resolve) => { go = resolve; }).then(() => { throw new Error('top'); });
      export class T { @test @cases([1, 2]) async rows(n) { if (n === 1) setTimeout(() => { throw new Error('row'); }, 20); else { go(); await sleep(60); } } }`);
    assert.deepEqual([report.counts.passed, messages(report).sort()], [2, ['a.test.ts: row', 'a.test.ts: top']]);
  });

  test("what fails in a server of a suite's `before` fails the running test", async () => {
    const report = await runFile(`let wanted = false, timer;
      export const all = testSuite('s', [testCase('quiet', () => {}), testCase('asks', async () => { wanted = true; await sleep(30); })], {
        before() { timer = setInterval(() => { if (wanted) check(wanted = false).satisfies(isTrue()); }, 2); },
        after() { clearInterval(timer); },
      });`);
    assert.deepEqual([report.outcomes, report.errors], [{ quiet: 'passed', asks: 'Assertion' }, []]);
  });

  test('a check with no matcher and a new snapshot are not lost in a callback either', async () => {
    const report = await runFile(`export class T {
      @test async tick() { process.nextTick(() => check(1)); }
      @test late() { setTimeout(() => { check(1); check(2).matchesSnapshot(); }, 400); }
      @test both() { before(() => { check(1).satisfies(eq(2)); check(3).satisfies(eq(4)); }, () => {}); }
    }`);
    assert.deepEqual(report.outcomes, { tick: 'Custom', late: 'passed', both: 'Setup+Setup' });
    assert.match(messages(report).join('\n'), /no matcher.*\n.*a test that has ended/);
  });

  test('a failure in an exit listener fails the file that added it', async () => {
    const bodies = {
      a: "process.on('exit', () => check(1).satisfies(eq(2)));",
      b: "process.once('exit', () => { throw new Error('thrown'); });",
      c: "process.on('exit', () => { process.exitCode = 3; });",
      d: "process.on('beforeExit', () => setTimeout(() => check(1).satisfies(eq(4)), 5));",
      e: "process.exitCode = 1; process.on('exit', () => log('once'));",
    };
    const files = Object.entries(bodies).map(([name, body]) => [
      `${name}.test.ts`,
      source(`export class T { @test t() { ${body} } }`),
    ]);
    const project = new Project(Object.fromEntries(files));
    assert.deepEqual(messages(await project.run(['-j1'])), [
      'a.test.ts: expected 2, got 1',
      'b.test.ts: thrown',
      'c.test.ts: process.exitCode was set to 3',
      'd.test.ts: expected 4, got 1',
    ]);
    assert.deepEqual(project.log, ['once']);
    project.write({ 'script.ts': source(`class T { @test t() { ${bodies.a} } } await runModule(T);`) });
    const { code, stderr } = await project.node([TSX, 'script.ts']);
    assert.deepEqual([code, /expected 2, got 1/.test(stderr)], [1, true]);
  });

  test('tests that a file runs by itself while it loads count, unless it looks at their outcome', async () => {
    const file = (code) =>
      source(`const bad = testCase('bad', () => fail('planted')); class Bad { @test bad() { fail('planted'); } }
        suiteOf(Bad); testSuite('seen', [bad]); checkTrue(true); ${code}`);
    const report = await new Project({
      'a.test.ts': file("const count = await runTests(bad, 'quiet');"),
      'b.test.ts': file("void runTests(bad, 'quiet');"),
      'c.test.ts': file('await runModule(Bad);'),
      'd.test.ts': file('process.exitCode = (await runModule(Bad)).ok ? 0 : 1;'),
      'e.test.ts': file('await runTest(bad);'),
      'f.test.ts': file('checkFalse((await runModule(Bad)).ok);'),
    }).run(['-j1']);
    assert.deepEqual(
      messages(report),
      [...'abcde'].map((name) => `${name}.test.ts: planted`),
    );
  });
});

describe('each test starts afresh', { concurrency: 3 }, () => {
  test('in an async context of its own', async () => {
    const report = await runFile(`import { AsyncLocalStorage } from 'node:async_hooks';
      const user = new AsyncLocalStorage(); user.enterWith('top');
      const sees = (name) => check(user.getStore()).satisfies(eq(name));
      export class T {
        @fixture admin() { user.enterWith('admin'); }
        @fixture({ scope: 'module' }) wide() { sees(undefined); user.enterWith('wide'); }
        @test first() { sees(undefined); }
        @test asAdmin(admin) { sees('admin'); }
        @test next() { sees(undefined); user.enterWith('body'); }
        @test async builds(admin, wide) { await sleep(1); sees('admin'); user.enterWith('async'); }
        @test({ retries: 1 }) retried(testInfo, wide) { sees(undefined); user.enterWith('attempt'); return testInfo.attempt > 1; }
        @test last() { sees(undefined); }
      }`);
    assertAllPassed(report, 6);
  });

  const LISTENERS = `import assert from 'node:assert';
    const seen = []; const app = (error) => seen.push(error.message);
    export class T {
      @fixture *installed() { process.on('uncaughtException', app); yield; process.off('uncaughtException', app); }
      @test async rejection() { await new Promise((done) => { process.once('unhandledRejection', done); Promise.reject(new Error('expected')); }); }
      @test async exception(installed) { setTimeout(() => { throw new Error('mine'); }); await sleep(20); assert.deepEqual(seen, ['mine']); }
      @test async failedCheck(installed) { setTimeout(() => assert.equal(1, 2)); await sleep(20); }
      @test async listenerThrows() { process.once('unhandledRejection', () => { throw new Error('in it'); }); Promise.reject(1); await sleep(20); }
      @test cleansUp() { process.removeAllListeners('unhandledRejection').removeAllListeners('uncaughtException').removeAllListeners('beforeExit'); process.on('unhandledRejection', () => log('leftover')); }
      @test captures() { process.setUncaughtExceptionCaptureCallback(() => {}); }
      @test async lostRejection() { Promise.reject(new Error('lost')); await sleep(20); }
      @test async lostException() { setTimeout(() => { throw new Error('lost'); }); await sleep(20); }
      @test({ timeout: 0 }) stalls() { return new Promise(() => {}); }
    }`;
  const OUTCOMES = {
    rejection: 'passed',
    exception: 'passed',
    failedCheck: 'Assertion',
    listenerThrows: 'Custom',
    cleansUp: 'passed',
    captures: 'passed',
    lostRejection: 'Custom',
    lostException: 'Custom',
    stalls: 'Timeout',
  };

  test("with a listener of its own taking its errors, and no other test's", async () => {
    const report = await runFile(LISTENERS);
    assert.deepEqual([report.outcomes, report.errors, report.log], [OUTCOMES, [], []]);
    report.project.write({ 'script.ts': source(`${LISTENERS} await runModule(T, { reporters: ['json'] });`) });
    const { tests } = JSON.parse((await report.project.node([TSX, 'script.ts'])).stdout);
    assert.deepEqual(Object.fromEntries(tests.map((one) => [one.name, one.errors[0]?.kind ?? one.status])), OUTCOMES);
  });

  test('with a listener that a module added hiding nothing, though a test may emit to it', async () => {
    const report = await runFile(`process.on('unhandledRejection', (error) => log(error.message)); export class T {
      @test emits() { process.emit('unhandledRejection', new Error('emitted'), Promise.resolve()); }
      @test rejects() { Promise.reject(new Error('real')); }
    }`);
    assert.deepEqual([report.outcomes, report.log], [{ emits: 'passed', rejects: 'Custom' }, ['emitted', 'real']]);
  });

  test('with its row as written, also on a retry', async () => {
    const report = await runFile(
      `class Cart { items = []; } class Vault { #n = 0; add() { return ++this.#n; } } const KEY = { n: 0 };
      export class T {
        @fixture({ params: [[1]] }) list(param) { return param; }
        @test @cases([[[3, 1, 2]]]) sorts(items) { const was = [...items]; check(items.sort()).satisfies(eq(was)); }
        @test @matrix({ map: [new Map([[1, { n: 0 }]])] }) counts(map) { return map.get(1).n++ > 0; }
        @test @cases([new Cart()]) fills(cart) { return cart.items.push(1) > 1; }
        @test params(list) { return list.push(2) > 2; }
        @test @cases([new Vault()]) hides(vault) { return vault.add() > 1; }
        @test @cases([KEY]) keepsIdentity(key, testInfo) { return key === KEY && key.n++ === 0 && testInfo.attempt > 1; }
      }`,
      ['--retries', '1'],
    );
    assert.deepEqual(
      report.tests.map(({ status, attempts }) => `${status} ${attempts}`),
      ['failed 2', 'failed 2', 'failed 2', 'failed 2', 'failed 1', 'passed 2'],
    );
    assert.match(report.tests[4].errors[1].message, /not run again.*Vault/);
  });
});

test('right tests stay green, and wrong ones do not, where the two look alike', async () => {
  const report = await runFile(
    `class Id { #value; constructor(value) { this.#value = value; } }
    const ids = () => Array.from({ length: 1000 }, (_, index) => new Id(index));
    export class T {
      @test async pollsTwoAtOnce() {
        let tries = 0;
        await eventually(async () => {
          const ready = ++tries > 2;
          await Promise.all([sleep(1).then(() => checkTrue(ready)), sleep(10).then(() => checkTrue(ready)), sleep(10).then(() => check(ready).satisfies(isTrue()))]);
        });
      }
      @test comparesManyPrivateOnes() { checkEqual(new Set(ids()), new Set(ids().reverse())); }
      @test({ retries: 1, name: 'retry' }) @cases([[new URLSearchParams(), new URL('http://a/'), new Headers()]])
      retry(query, url, headers) {
        for (const list of [query, url.searchParams, headers]) list.append('a', '1');
        checkTrue(query.size > 1 || url.searchParams.size > 1 || headers.get('a') !== '1');
      }
      @test logsAFailure() { JSON.stringify(check(1).satisfies(eq(2))); }
      @test hasAnEmptyShape() { check([1]).satisfies(matchesShape([])); }
      @test forgetsToAwait() { orFail(Promise.resolve()); }
    }`,
    ['--strict'],
  );
  assert.deepEqual(Object.values(report.outcomes), [
    'passed',
    'passed',
    'Assertion',
    'Assertion',
    'Assertion',
    'Custom',
  ]);
});
