// `@concurrent`, `limit`, `--repeat`, `--fail-on-flaky` and the command that repeats a shuffled failure.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, CLI, oneFile, Project, runFile, source, until } from '../../support/project.js';

/** `meet(n)` settles once n tests are waiting in it, which they can only be if they overlap. */
const MEET = `let waiting = [];
  const meet = (count) => new Promise((resolve) => { if (waiting.push(resolve) === count) for (const go of waiting.splice(0)) go(); });
  const block = (ms) => { for (const end = performance.now() + ms; performance.now() < end;); };`;

describe('@concurrent', { concurrency: 2 }, () => {
  test('overlaps up to its number, with one wider fixture, and each test keeps its own output and failure', async () => {
    const report = await runFile(`${MEET} let running = 0;
      @concurrent(3) export class T {
        @fixture({ scope: 'module' }) async shared() { log('built'); await sleep(10); }
        @fixture *counted() { log('running', ++running); yield; running--; }
        @fixture indirect(env) {}
        @test @cases([1, 2, 3, 4, 5, 6]) async t(n, shared, counted) { console.log('a' + n); await meet(3); console.error('b' + n); check(n).satisfies(ne(2)); }
        @test async alone(indirect, counted) { await sleep(20); check(running).satisfies(eq(1)); }
        @test @cases([1, 2]) async snapshot(n, counted) { await meet(2); check(n).matchesSnapshot(); }
      }`);
    assert.deepEqual(
      Object.keys(report.outcomes).filter((name) => report.outcomes[name] !== 'passed'),
      ['t[2]'],
    );
    assert.deepEqual(
      report.tests.slice(0, 6).map(({ output }) => output),
      [1, 2, 3, 4, 5, 6].map((n) => `a${n}\nb${n}\n`),
    );
    assert.deepEqual(
      [report.log.filter((line) => line === 'built').length, report.log.toSorted().at(-1)],
      [1, 'running 3'],
    );
    assert.match(
      report.project.read('__snapshots__/a.test.ts.snap'),
      /snapshot\[1\]" 1\n\| 1\n.*snapshot\[2\]" 1\n\| 2/s,
    );
  });

  for (const [how, code, kind] of [
    ['blocks for a while', 'block(900)', 'Timeout'],
    ['blocks for ever', 'for (;;);', 'Timeout'],
    ['kills the process', "process.kill(process.pid, 'SIGKILL')", 'Custom'],
  ])
    test(`blames only the test that ${how}`, async () => {
      const report = await runFile(`${MEET} @concurrent @suite({ timeout: 600 }) export class T {
        @test async before() { await sleep(60); }
        @test async culprit() { await sleep(10); ${code}; }
        @test async wrong() { await sleep(60); return false; }
        @test async hangs() { await new Promise(() => {}); }
      }`);
      assert.deepEqual(
        [report.outcomes, report.errors],
        [{ before: 'passed', culprit: kind, wrong: 'Assertion', hangs: 'Timeout' }, []],
      );
    });

  test('a crash that needs the overlap fails the file', async () => {
    const report = await runFile(`let running = 0; @concurrent export class T {
      @test @cases([1, 2]) async t(_n) { if (++running > 1) process.kill(process.pid, 'SIGKILL'); await sleep(20); running--; } }`);
    assert.equal(report.code, 1);
    assert.match(report.errors[0].rendered, /killed by SIGKILL.*t\[1\].*t\[2\] together/s);
  });
});

describe('limit', { concurrency: 2 }, () => {
  test("holds over projects, is not timed, names the holder, and outlives a worker's death", async () => {
    const project = new Project({
      'package.json': {
        type: 'module',
        decotest: { projects: ['a', 'b'].map((name) => ({ name, files: [`${name}.test.ts`] })) },
      },
      'decotest.fixtures.ts': source('export class F { @fixture({ limit: 1 }) port() {} }'),
      'a.test.ts': source(`import { existsSync } from 'node:fs';
        export class A { @test({ timeout: 0 }) async holds(port) { log('held'); while (!existsSync('go')) await sleep(10); process.kill(process.pid, 'SIGKILL'); } }`),
      'b.test.ts': source(`import { existsSync } from 'node:fs';
        export class B { @test({ timeout: 0 }) async first() { while (!existsSync('log.txt')) await sleep(10); } @test({ timeout: 500 }) waits(port) { return existsSync('go'); } }`),
    });
    const running = project.startCli(['-j2']);
    await until(
      () => /B > waits is waiting for fixture `port`, held by a\.test\.ts > A > holds/.test(running.stdout),
      () => running.stdout,
    );
    project.write({ go: '' });
    assert.match((await running.done).stdout, /2 passed, 0 failed, 1 errored/);
  });

  test('refuses what could never run', async () => {
    const report = await new Project({
      'a.test.ts': source(
        "export class T { @fixture({ scope: 'module', limit: 1, params: [1, 2] }) db(param) {} @test t(db) {} }",
      ),
      'b.test.ts': source("export class T { @fixture({ scope: 'worker', limit: 1 }) db() {} @test t(db) {} }"),
    }).run();
    assert.match(report.tests[0].errors[0].message, /needs 2 instances of `db` at once/);
    assert.match(report.errors[0].message, /a 'worker' fixture cannot have a `limit`/);
  });
});

describe('flaky tests', { concurrency: 2 }, () => {
  test('--repeat gives new fixtures and rows, and one entry', async () => {
    const report = await runFile(
      `let runs = 0; export class T { @fixture list() { return []; }
        @test @cases([[[]]]) fresh(row, list) { log('ran'); return row.push(1) + list.push(1) === 2; } @test third() { return ++runs !== 3; } }`,
      ['--repeat', '4'],
    );
    assert.deepEqual(
      [report.tests.map(({ status, attempts, worker }) => [status, attempts, worker]), report.log.length],
      [
        [
          ['passed', 4, 1],
          ['failed', 3, 1],
        ],
        4,
      ],
    );
  });

  test('--fail-on-flaky', async () => {
    const project = oneFile('export class T { @test({ retries: 1 }) t(testInfo) { return testInfo.attempt > 1; } }');
    assertAllPassed(await project.run(), 1);
    const { code, errors } = await project.run(['--fail-on-flaky']);
    assert.deepEqual([code, /only on a retry.*T > t$/.test(errors[0].message)], [1, true]);
  });

  test("a shuffled failure's command repeats it", async () => {
    const file = (name) =>
      source(
        `export class T { @test t() { const isFirst = !globalThis.seen; globalThis.seen = true; return isFirst || ${name !== 'a'}; } }`,
      );
    const project = new Project(Object.fromEntries([...'abcd'].map((name) => [`${name}.test.ts`, file(name)])));
    let command;
    for (let seed = 1; !command && seed < 9; seed++)
      command = /rerun: npx decotest (.*)/.exec(
        (await project.cli(['-j1', '--shuffle', '--seed', `${seed}`])).stdout,
      )?.[1];
    assert.match((await project.shell(`"${process.execPath}" "${CLI}" ${command}`)).stdout, /FAIL a\.test\.ts/);
  });
});
