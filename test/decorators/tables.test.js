import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, runFile, source } from '../support/project.js';

describe('tests from tables', { concurrency: 2 }, () => {
  for (const experimentalDecorators of [false, true]) {
    test(`each has its values, its fixtures and a name of its own (${experimentalDecorators ? 'legacy' : 'standard'} decorators)`, async () => {
      const project = oneFile(
        `const a = 0;
        export class T {
          @fixture({ scope: 'module', params: ['x', 'y'] }) engine(param) { log('build', param); return param; }
          @fixture db(engine) { return engine + '!'; }
          @cases([[1, { b: 2 }]]) @cases([['1', null], ['1', null]]) @test rows(a, b, tmpDir) { log(a, typeof tmpDir); }
          @test @matrix({ a: [1, 2], b: [true] }) axes(_b, db, a) { log(a, _b, db); }
          @test({ needs: ['engine'], name: 'by position' }) @cases([7]) single(n, other) { log(n, other); }
        }`,
        { 'tsconfig.json': { compilerOptions: { experimentalDecorators } } },
      );
      const report = await project.run();
      assertAllPassed(report, 9);
      assert.deepEqual(
        report.tests.map(({ id }) => id.replace('a.test.ts > T > ', '')),
        [
          'rows[1, { b: 2 }]',
          "rows['1', null]",
          "rows['1', null] #2",
          "axes[a=1, b=true, engine='x']",
          "axes[a=1, b=true, engine='y']",
          "axes[a=2, b=true, engine='x']",
          "axes[a=2, b=true, engine='y']",
          "by position[7, engine='x']",
          "by position[7, engine='y']",
        ],
      );
      assert.equal(
        project.log.join(),
        '1 string,1 string,1 string,build x,1 true x!,build y,1 true y!,2 true x!,2 true y!,7 x,7 y',
      );
    });
  }

  test("classes from a loop have their own 'run' fixtures, and bare subclasses run in the order written", async () => {
    const { log } = await runFile(`
      for (const n of [1, 2]) { @suite class C { @fixture({ scope: 'run' }) value() { return n; } @test t(value) { log(value); } } }
      class Base { @fixture({ scope: 'worker' }) owner() { return this.constructor.name; } @test t(owner) { log(this.constructor.name, owner); } }
      export class Z extends Base {}
      export class A extends Base {}`);
    assert.deepEqual(log, ['1', '2', 'Z Base', 'A Base']);
  });

  test('an empty table, and a name that no parameter has, are errors', async () => {
    const empty = await runFile('export class T { @test @cases([]) t() {} }');
    assert.match(empty.errors[0].message, /at least one row/);
    const misspelt = await runFile('export class T { @test @matrix({ sise: [1] }) t(size) {} }');
    assert.match(misspelt.test('t').errors[0].message, /did you mean `size`/);
  });

  test('--tag chooses by the tags of tests, classes and cases', async () => {
    const project = oneFile(`
      @suite({ tags: ['db'] }) class T { @test a() {} @test({ tags: ['slow'] }) b() {} }
      export const c = testCase('c', () => {}, { tags: ['fast'] });`);
    const names = async (...tags) =>
      Object.keys((await project.run(tags.flatMap((tag) => ['--tag', tag]))).outcomes).join('');
    assert.deepEqual([await names('db'), await names('slow', 'fast'), await names('db', '!slow')], ['ab', 'bc', 'a']);
    assert.match((await project.run(['--tag', 'none'])).errors[0].message, /no test ran.*the tag `none`/);
  });

  test("the settings' fixtures serve every class, as classes or as modules, and may be automatic or overridden", async () => {
    const project = oneFile(
      `export class T { @fixture port(port) { return port + 1; } @test t(port, host) { log(host, port); } }
       class U { @test u(host) { log(host); } } export const viaSuite = suiteOf(U);`,
      {
        'decotest.config.ts': source(`class Shared { @fixture({ scope: 'run' }) port() { return 80; } }
          export default defineConfig({ fixtures: [Shared, './more.ts'] });`),
        'more.ts': source(
          `export class More { @fixture host() { return 'h'; } @fixture({ auto: true }) always() { log('auto'); } }`,
        ),
      },
    );
    assertAllPassed(await project.run(), 2);
    assert.deepEqual(project.log, ['auto', 'h 81', 'auto', 'h']);
    project.write({ 'more.ts': 'export const nothing = 1;' });
    assert.match((await project.run()).errors[0].message, /exports no class with a @fixture/);
  });
});
