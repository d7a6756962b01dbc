import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { transformSync } from 'esbuild';
import { assertAllPassed, oneFile, Project, runFile, source, until } from '../support/project.js';

const SUITE = `class Base {
    @fixture({ scope: 'module' }) limits() { log('limits'); return Ok({ name: 30 }); }
    @fixture async *db({ limits }) { log('db'); yield limits.name; }
  }
  export class T extends Base {
    @fixture other() { log('other'); return 1; }
    @test('has a title') a({ other, db: renamed, tmpDir, absent = 7 }) { log(other, renamed, typeof tmpDir, absent); }
    @test @cases([[1, { x: 2 }]]) b(n, { x }, { limits: { name } }) { log(n, x, name); }
  }`;
const LOG = ['other', 'limits', 'db', '1 30 string 7', '1 2 30'];

describe('a destructured parameter', { concurrency: 2 }, () => {
  test('names fixtures by its keys, left to right, through inheritance and after a row', async () => {
    const report = await runFile(SUITE);
    assertAllPassed(report, 2);
    assert.deepEqual([report.log, report.tests[0].name], [LOG, 'has a title']);
  });

  for (const target of ['es2022', 'es2015'])
    test(`survives minifying to ${target}`, async () => {
      const tsconfigRaw = { compilerOptions: { experimentalDecorators: true } };
      const project = new Project({
        'a.test.js': transformSync(source(SUITE), { loader: 'ts', minify: true, target, tsconfigRaw }).code,
      });
      assertAllPassed(await project.run(), 2);
      assert.deepEqual(project.log, LOG);
    });

  test('gives way to `needs`, and refuses a key that it cannot read', async () => {
    const { log, test } = await runFile(`export class T { @fixture point() { return { x: 1 }; }
      @test({ needs: ['point'] }) a({ x }) { log(x); }
      @test b({ ...all }) {}
      @test c({ pont }) {} }`);
    assert.deepEqual([log, test('b').status], [['1'], 'errored']);
    assert.match(test('c').errors[0].message, /did you mean `point`/);
  });

  test('is followed by decotest check, which goes on under --watch', async () => {
    const code = (name) => `export class T { @fixture port() { return 1; } @test t({ ${name} }: { port: number }) {} }`;
    const project = oneFile(code('prot')).link('typescript');
    const running = project.startCli(['check', '--watch']);
    const isIdle = (times) =>
      until(
        () => running.stderr.split('watching for changes').length > times,
        () => running.stdout + running.stderr,
      );
    await isIdle(1);
    assert.match(running.stdout, /unknown fixture `prot`; did you mean `port`/);
    project.write({ 'a.test.ts': source(code('port')) });
    await isIdle(2);
    assert.match(running.stdout, /no problems in 1 test \(1 file\)\n$/);
    running.child.kill('SIGINT');
    assert.equal((await running.done).code, 130);
  });

  test('is reported as JSON by decotest check --watch too', async () => {
    const project = oneFile('export class T { @test t({ prot }: { prot: number }) {} }').link('typescript');
    const running = project.startCli(['check', '--watch', '--reporter', 'json']);
    await until(() => running.stderr.includes('watching for changes'));
    running.child.kill('SIGINT');
    assert.match(JSON.parse((await running.done).stdout).problems[0].message, /unknown fixture `prot`/);
  });
});

test('testCase takes skip', async () => {
  const { outcomes } = await runFile(
    "export const all = testSuite('s', [testCase('a', () => fail(), { skip: 'not yet' }), testCase('b', () => {}, { skip: false })]);",
  );
  assert.deepEqual(outcomes, { a: 'skipped', b: 'passed' });
});
