import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, runFile, source } from '../../../support/project.js';

const messageOf = (report, name) => report.test(name).errors[0].message;

describe('whatever a test does, it is accounted for', { concurrency: 3 }, () => {
  test('six ordinary faults each fail their own test, and every test runs once', async () => {
    const report = await runFile(`export class T {
      @test first() { log('first'); }
      @test({ timeout: 200 }) spins() { log('spins'); console.log('about to spin'); for (;;); }
      @test exits() { log('exits'); process.exit(0); }
      @test killed() { log('killed'); console.error('last words'); process.kill(process.pid, 'SIGKILL'); }
      @test rejects() { return Promise.reject(undefined); }
      @test({ timeout: 100 }) hangs() { return new Promise(() => {}); }
      @test denies() { return false; }
      @test exitsPastTheGuard() { process.reallyExit(0); }
      @test last() { log('last'); }
    }`);
    assert.deepEqual(report.outcomes, {
      first: 'passed',
      spins: 'Timeout',
      exits: 'Custom',
      killed: 'Custom',
      rejects: 'Custom',
      hangs: 'Timeout',
      denies: 'Assertion',
      exitsPastTheGuard: 'Custom',
      last: 'passed',
    });
    assert.deepEqual([report.code, report.errors, report.log], [1, [], ['first', 'spins', 'exits', 'killed', 'last']]);
    assert.equal(report.test('spins').output, 'about to spin\n');
    assert.equal(report.test('killed').output, 'last words\n');
    assert.match(messageOf(report, 'killed'), /SIGKILL/);
    assert.match(messageOf(report, 'exitsPastTheGuard'), /exited with code 0/);
  });

  test('a crash in a test whose name differs with each load ends the run all the same', async () => {
    const { tests } = await runFile(
      `export class T { @test({ name: 'n' + Math.random() }) a() { process.kill(process.pid, 9); } @test b() {} }`,
    );
    assert.deepEqual(
      tests.map(({ status }) => status),
      ['errored', 'passed'],
    );
  });

  test('blocking, an unfinished check and the content of a Date are not overlooked', async () => {
    const { tests } = await runFile(`export class T {
      @test blocks() { return check(async () => { await null; for (const end = Date.now() + 100; Date.now() < end; ); }).completesWithin(5); }
      @shouldFail @test forgets() { check(Promise.resolve(1)).resolvesTo(eq(1)); }
      @test shape() { check(new Date(1)).satisfies(matchesShape(new Date(2))); }
    }`);
    assert.deepEqual(
      tests.map(({ status }) => status),
      ['failed', 'failed', 'failed'],
    );
  });

  test('a test that runs out of memory', async () => {
    const report = await runFile(
      `export class T { @test({ timeout: 0 }) hoards() { for (const all = []; ; ) all.push(new Array(1e5).fill(1)); } @test next() {} }`,
      [],
      { env: { NODE_OPTIONS: '--max-old-space-size=96' } },
    );
    assert.deepEqual(report.outcomes, { hoards: 'Custom', next: 'passed' });
    assert.match(messageOf(report, 'hoards'), /out of memory/);
  });

  test('a crash is blamed on the constructor, setup, clone or teardown that caused it', async () => {
    const report = await runFile(`const die = () => process.kill(process.pid, 'SIGKILL');
    export class T {
      @fixture bad() { die(); }
      @fixture({ scope: 'module' }) shared() { log('shared'); die(); }
      @fixture({ scope: 'module', clone: die }) cloned() { return 1; }
      @fixture *late() { yield 1; die(); }
      @test own(bad) {}
      @test one(shared) {}
      @test two(shared) {}
      @test cloning(cloned) {}
      @test failsFirst(late) { return false; }
      @test fine() {}
    }
    export class U { field = die(); @test constructed() {} }`);
    assert.deepEqual(report.outcomes, {
      own: 'Setup',
      one: 'Setup',
      two: 'Setup',
      cloning: 'Setup',
      failsFirst: 'Assertion+Teardown',
      fine: 'passed',
      constructed: 'Setup',
    });
    assert.deepEqual(
      ['own', 'one', 'two'].map((name) => report.test(name).errors[0].fixture),
      ['bad', 'shared', 'shared'],
    );
    assert.deepEqual(report.log, ['shared']);
  });

  test('with time-outs off, a promise that never settles is an error, in a test and while loading', async () => {
    const report = await oneFile('export class T { @test waits() { return new Promise(() => {}); } @test next() {} }', {
      'b.test.ts': source('await new Promise(() => {});'),
      'c.test.ts': source('export class C { @test other() {} }'),
    }).run(['--timeout', '0', '-j1']);
    assert.deepEqual(report.outcomes, { waits: 'Timeout', next: 'passed', other: 'passed' });
    assert.deepEqual(
      report.errors.map(({ file, kind }) => [file, kind]),
      [['b.test.ts', 'Timeout']],
    );
  });

  test('a file that spins or exits while it loads is named, and the run goes on', async () => {
    const report = await oneFile('for (;;);', {
      'b.test.ts': source('process.exit(0);'),
      'c.test.ts': source('export class C { @test other() {} }'),
    }).run(['--timeout', '100', '-j1']);
    assert.deepEqual([report.code, report.outcomes], [1, { other: 'passed' }]);
    assert.deepEqual(
      report.errors.map(({ file, kind }) => [file, kind]),
      [
        ['a.test.ts', 'Timeout'],
        ['b.test.ts', 'Custom'],
      ],
    );
  });

  test('an async check that is not awaited, and a rejection that nothing handles, fail their test', async () => {
    const report = await runFile(`export class T {
      @test warm() {}
      @test forgets() { check(sleep(5)).resolvesTo(none()); }
      @test quick() {}
      @test rejects() { Promise.reject(new Error('dropped')); }
      @test throwsLater() { process.nextTick(() => { throw new Error('tick'); }); }
      @test next() {}
    }`);
    assert.deepEqual(report.outcomes, {
      warm: 'passed',
      forgets: 'Assertion',
      quick: 'passed',
      rejects: 'Custom',
      throwsLater: 'Custom',
      next: 'passed',
    });
  });

  test('a rejection just after the last test fails the run', async () => {
    const report = await runFile(
      `export class T { @test last() { sleep(50).then(() => { throw new Error('too late'); }); } }`,
    );
    assert.deepEqual([report.code, report.outcomes], [1, { last: 'passed' }]);
    assert.match(report.errors[0].rendered, /too late.*test `T > last` left behind/s);
  });

  test('faked clocks, a replaced stdout and another directory leave the report right', async () => {
    const report = await oneFile(
      `export class T {
      @test fakes() {
        globalThis.setTimeout = globalThis.setImmediate = process.nextTick = () => {};
        Date.now = performance.now = () => 0;
        process.stdout.write = () => true;
        process.chdir('/');
      }
      @test({ timeout: 100 }) hangs() { return new Promise(() => {}); }
      @test fails() { return check(1).satisfies(eq(2)); }
    }`,
      {
        'b.test.ts': source(
          `export class B { @test async restored() { await sleep(1); console.log('seen'); log('here'); } }`,
        ),
      },
    ).run(['-j1']);
    assert.deepEqual(report.outcomes, { fakes: 'passed', hangs: 'Timeout', fails: 'Assertion', restored: 'passed' });
    assert.ok(report.test('hangs').durationMs >= 90);
    assert.equal(report.test('fails').errors[0].location.file, 'a.test.ts');
    assert.equal(report.test('restored').output, 'seen\n');
  });

  test('a run that is held open ends, and says what held it', async () => {
    const report = await runFile(`import { createServer } from 'node:net';
      export class T { @test leaks() { setInterval(() => {}, 1e6); return new Promise((up) => createServer().listen(0, '127.0.0.1', up)); } }`);
    assertAllPassed(report, 1);
    assert.match(report.warnings[0], /1 listening server \(TCPServerWrap, port \d+\), left by a.test.ts/);
    assert.match(report.warnings[0], /1 timer/);
  });

  test('output is kept with its test, from child processes and raw writes too', async () => {
    const report = await runFile(`import { execSync } from 'node:child_process'; import { writeSync } from 'node:fs';
      console.log('loading');
      export class T {
        @test a() { console.log('é'); writeSync(2, 'raw\\n'); }
        @test silent() {}
        @test b() { execSync('echo child', { stdio: 'inherit' }); }
      }`);
    assert.deepEqual(
      report.tests.map(({ output }) => output),
      ['é\nraw\n', '', 'child\n'],
    );
  });

  test('crashes among many files lose no test and repeat none', async () => {
    const files = Array.from({ length: 60 }, (_, index) => [
      `f${String(index).padStart(2, '0')}.test.ts`,
      source(
        `export class T { @test a() { log(${index}, 'a'); ${index % 20 === 7 ? 'process.abort();' : ''} } @test b() { log(${index}, 'b'); } }`,
      ),
    ]);
    const project = new Project(Object.fromEntries(files));
    const report = await project.run(['-j2']);
    assert.deepEqual(report.counts, { passed: 117, failed: 0, errored: 3, skipped: 0 });
    assert.deepEqual([project.log.length, new Set(project.log).size], [120, 120]);
    assert.deepEqual(
      report.tests.map(({ file }) => file),
      files.flatMap(([name]) => [name, name]),
    );
  });
});
