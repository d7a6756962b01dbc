import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, CLI, oneFile, Project, runFile, source, until } from '../../support/project.js';

function files(count, code, others = {}) {
  const tests = Array.from({ length: count }, (_, index) => [`f${index}.test.ts`, source(code)]);
  return new Project({ ...Object.fromEntries(tests), ...others });
}

const usingShared = (body) =>
  `import { Shared } from './shared.js'; @suite({ fixtures: [Shared] }) class T { ${body} }`;

describe('workers', { concurrency: 2 }, () => {
  test('are reused across files, unless --isolate is given', async () => {
    const project = files(
      3,
      `import { state } from './state.js';
      export class T { @test t() { log(++state.count, globalThis.seen = (globalThis.seen ?? 0) + 1); } }`,
      { 'state.ts': 'export const state = { count: 0 };' },
    );
    assertAllPassed(await project.run(['-j1']), 3);
    assertAllPassed(await project.run(['-j1', '--isolate']), 3);
    assert.deepEqual(project.log, ['1 1', '2 2', '3 3', '1 1', '1 1', '1 1']);
  });

  test('files behind a slow one go to another worker', async () => {
    const project = files(40, `export class T { @test t() { log('quick'); } }`, {
      'a.test.ts':
        source(`import { readFileSync } from 'node:fs'; export class A { @test({ timeout: 60000 }) waitsForTheRest() {
        log('slow'); return eventually(() => readFileSync(LOG, 'utf8').split('quick').length === 41, { timeout: 50000 }); } }`),
    });
    assertAllPassed(await project.run(['-j2']), 41);
  });

  test("a 'run' fixture is built once for all workers, outlives their crashes, and is torn down last", async () => {
    const project = files(
      3,
      usingShared(`
      @test crashes(server) { process.kill(process.pid, 'SIGKILL'); }
      @test reads(server) { log('test', server.get('port')); server.set('port', 0n); }`),
      {
        'shared.ts': source(`export class Shared {
        @fixture({ scope: 'run' }) port() { log('port'); return 80n; }
        @fixture({ scope: 'run' }) *server(port) { log('up'); const { failed } = yield new Map([['port', port]]); log('down', failed); }
      }`),
      },
    );
    const report = await project.run(['-j2']);
    assert.deepEqual([report.counts.passed, report.counts.errored, report.errors], [3, 3, []]);
    assert.deepEqual(project.log, ['port', 'up', 'test 80', 'test 80', 'test 80', 'down true']);
  });

  test("a 'run' fixture that fails, spins or cannot be cloned is a Setup error everywhere", async () => {
    const project = files(2, usingShared('@test a(broken) {} @test b(spinning) {} @test c(handle) {}'), {
      'shared.ts': source(`export class Shared {
        @fixture({ scope: 'run' }) broken() { log('broken'); return Err('no port'); }
        @fixture({ scope: 'run', timeout: 100 }) spinning() { log('spinning'); for (;;); }
        @fixture({ scope: 'run' }) handle() { return { close() {} }; }
      }`),
    });
    const report = await project.run(['-j2']);
    const found = report.tests.map(({ errors: [{ kind, fixture }] }) => `${kind} ${fixture}`);
    assert.deepEqual(found, Array(2).fill(['Setup broken', 'Setup spinning', 'Setup handle']).flat());
    assert.match(report.test('c').errors[0].message, /structured-cloneable/);
    assert.deepEqual(
      project.log.filter((line) => line === 'spinning'),
      ['spinning'],
    );
  });

  test("a 'worker' fixture is built once in each worker", async () => {
    const project = files(4, usingShared('@test t(pool) {}'), {
      'shared.ts': source(
        `export class Shared { @fixture({ scope: 'worker' }) *pool() { log('up'); yield 1; log('down'); } }`,
      ),
    });
    assertAllPassed(await project.run(['-j1']), 4);
    assert.deepEqual(project.log, ['up', 'down']);
  });

  for (const scope of ['test', 'module', 'run']) {
    test(`--retries builds a failed '${scope}' fixture again, and the test is flaky`, async () => {
      const project = oneFile(`import { existsSync } from 'node:fs'; export class T {
        @fixture({ scope: '${scope}' }) *db() { const first = !existsSync(LOG); log('up'); if (first) throw new Error('cold'); yield 1; log('down'); }
        @test t(db) {}
      }`);
      const report = await project.run(['--retries', '1']);
      assertAllPassed(report, 1);
      const { flaky, attempts, retriedErrors } = report.test('t');
      assert.deepEqual([flaky, attempts, retriedErrors[0].kind, project.log], [true, 2, 'Setup', ['up', 'up', 'down']]);
      project.clearLog();
      assert.match((await project.cli(['--retries', '1'])).stdout, /FLAKY.*cold.*1 flaky/s);
    });
  }

  test('--bail begins no test after a failure, and still tears down', async () => {
    const project = oneFile(
      `export class T { @fixture({ scope: 'module' }) *db() { yield 1; log('down'); }
      @test a(db) { return false; } @test b() { log('b'); } }`,
      { 'b.test.ts': source(`export class B { @test c() { log('c'); } }`) },
    );
    const report = await project.run(['--bail', '-j1']);
    assert.deepEqual([report.code, report.outcomes.b, project.log], [1, 'skipped', ['down']]);
  });

  test('--shuffle prints a seed that repeats the order, and the report keeps the order written', async () => {
    const names = [...'abcdefghijkl'];
    const project = oneFile(
      `export class T { ${names.map((name) => `@test ${name}() { log('${name}'); }`).join(' ')} }`,
    );
    const orderOf = async (...args) => {
      project.clearLog();
      const report = await project.run(['--shuffle', ...args]);
      assert.deepEqual(Object.keys(report.outcomes), names);
      return [report.seed, project.log.join('')];
    };
    const [seed, order] = await orderOf();
    assert.deepEqual(await orderOf('--seed', String(seed)), [seed, order]);
    assert.notEqual((await orderOf('--seed', '1'))[1], (await orderOf('--seed', '2'))[1]);
  });

  test('--import loads a module before the tests; one that fails is reported once', async () => {
    const project = files(2, 'export class T { @test t() { return globalThis.ready === 1; } }', {
      'setup.ts': 'globalThis.ready = 1 as number;',
      'bad.ts': 'throw new Error("no setup");',
    });
    assertAllPassed(await project.run(['--import', './setup.ts', '-j2']), 2);
    for (const [module, cause] of [
      ['bad.ts', /no setup/],
      ['missing', /Cannot find package 'missing'/],
    ]) {
      const { code, errors } = await project.run(['--import', module, '-j2']);
      assert.deepEqual([code, errors.length], [1, 1]);
      assert.match(errors[0].message, cause);
    }
  });

  test('--inspect-brk waits for a debugger in the worker', async () => {
    const project = oneFile(`export class T { @test t() { log('ran'); } }`);
    const running = project.startCli(['--inspect-brk'], { env: { NODE_OPTIONS: '--inspect-port=0' } });
    await until(() => /Debugger listening on ws:\/\/127\.0\.0\.1/.test(running.stderr));
    running.child.kill('SIGTERM');
    assert.deepEqual([(await running.done).code, project.log], [143, []]);
  });

  test('a failure with values that JSON cannot hold reads the same with one worker and with two', async () => {
    const project = files(
      2,
      `export class T { @test t() {
      const value = { big: 1n, symbol: Symbol('s'), method() {} }; value.self = value;
      return check(value).satisfies(eq({})); } }`,
    );
    const texts = async (workers) => (await project.run(['-j', workers])).tests.map(({ errors }) => errors[0].rendered);
    const alone = await texts('1');
    assert.match(alone[0], /1n.*Symbol\(s\).*Function: method.*Circular/s);
    assert.deepEqual(await texts('2'), alone);
  });

  test('a large report goes whole into a slow pipe, and a closed pipe is no crash', async () => {
    const { project } = await runFile(
      `export class T { @test prints() { console.log('x'.repeat(2 ** 20)); } @test fails() { return false; } }`,
    );
    const command = `"${process.execPath}" "${CLI}"`;
    const slow = await project.shell(`${command} --reporter json | (sleep 1; cat)`);
    assert.equal(JSON.parse(slow.stdout).tests[0].output.length, 2 ** 20 + 1);
    const cut = await project.shell(`(${command} -v; echo "exit $?" >&2) | head -1`);
    assert.deepEqual([cut.stdout.split('\n').length, cut.stderr], [2, 'exit 1\n']);
  });

  test('a terminal shows progress while a test runs', async () => {
    const project = oneFile(
      `import { existsSync } from 'node:fs';
      export class T { @test({ timeout: 0 }) waits() { return eventually(() => existsSync('go'), { timeout: 60000 }); } }`,
      {
        'terminal.cjs': 'process.stdout.isTTY = true;',
      },
    );
    const running = project.start(process.execPath, ['-r', './terminal.cjs', CLI], { env: { TERM: 'xterm' } });
    await until(() => /0\/1 files.*T > waits/.test(running.stdout));
    project.write({ go: '' });
    assert.equal((await running.done).code, 0);
  });
});
