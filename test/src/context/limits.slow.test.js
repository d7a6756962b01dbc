import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { oneFile, Project, runFile, source, TSX } from '../../support/project.js';

describe('each limit has a message of its own', { concurrency: 2 }, () => {
  test('generated tests', async () => {
    const report = await runFile(`const range = (n) => Array.from({ length: n }, (_, i) => i); export class T {
      @fixture({ params: range(1000) }) x(param) {} @fixture({ params: range(1000) }) y(param) {}
      @test @matrix({ a: range(1000), b: range(1000), c: range(1000) }) billion(a, b, c) {}
      @test params(x, y) {}
      @test @cases(range(1000)) mixed(n, x) {}
      @test fine() {}
    }`);
    assert.deepEqual(report.outcomes, { billion: 'Setup', params: 'Setup', mixed: 'Setup', fine: 'passed' });
    assert.match(
      report.test('billion').errors[0].rendered,
      /stands for 1,000,000,000 tests.*more than 200,000.*a.test.ts:3:/s,
    );
  });

  test('declared cases', async () => {
    const report = await runFile("for (;;) testCase('again', () => {});");
    assert.match(report.errors[0].message, /this file declares more than 200,000 tests/);
  });

  test('recorded failures, of which examined ones do not count', async () => {
    const report = await runFile(
      `export class T {
        @test endless() { for (;;) check(1).satisfies(eq(2)); }
        @test many() { for (let i = 0; i < 1500; i++) Err('dropped'); }
        @test examined() { for (let i = 0; i < 11_000; i++) checkFalse(check(1).satisfies(eq(2)).ok); }
        @test repeats() { const timer = setInterval(() => { throw new Error('again'); }, 5); setTimeout(() => clearInterval(timer), 100); }
      }`,
      ['--timeout', '60000'],
    );
    const { errors } = report.test('endless');
    assert.match(errors[0].message, /stopped after 10,000 failed checks/);
    assert.match(report.test('many').errors.at(-1).message, /and 500 more failures; only the first 1,000 are kept/);
    assert.deepEqual([errors.length, report.test('examined').status, report.errors.length], [1001, 'passed', 1]);
  });

  test('kept output, of a run and of a test in this process', async () => {
    const project = oneFile(
      "export class T { @test @cases(Array.from({ length: 20 }, (_, i) => i)) t(n) { console.log('x'.repeat(7 * 2 ** 20), 'end'); return n < 19; } }",
    );
    const { stdout } = await project.cli(['--timeout', '60000']);
    assert.match(stdout, /the run has printed more than 128 MiB, so only the end of this is kept …\n.*x end/);
    const script = new Project({
      'script.ts': source(`class T { @test t() { for (let i = 0; i < 600; i++) console.log(i, 'x'.repeat(2 ** 20)); } }
        const [{ output }] = (await runModule(T, { timeout: 0 })).tests;
        log(output.length < 9 * 2 ** 20, /… \\d+ characters of output left out …/.test(output), output.includes('599 x'));`),
    });
    await script.node([TSX, 'script.ts']);
    assert.deepEqual(script.log, ['true true true']);
  });
});
