import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, source } from '../support/project.js';

for (const experimentalDecorators of [false, true]) {
  const tsconfig = { 'tsconfig.json': { compilerOptions: { experimentalDecorators } } };
  const run = (code, args, options) => oneFile(code, tsconfig).run(args, options);

  describe(experimentalDecorators ? 'legacy decorators' : 'standard decorators', { concurrency: 2 }, () => {
    test('exported and @suite classes run in the order written, each test once per class', async () => {
      const report = await run(`export class Zebra { @test z() { log('base'); } @test() a() {} }
        @suite({ name: 'Named' }) class Hidden { @testWithFixtures({ name: 'a name' }) t() {} }
        @suite({ abstract: true }) export class Contract { @test holds() {} }
        @suite export class Apple extends Contract {}
        export class Sub extends Zebra { @test own() {} override z() { return false; } }
        export { Zebra as Again };`);
      assert.deepEqual(
        report.tests.map(({ id, status }) => `${id.slice('a.test.ts > '.length)} ${status}`),
        [
          'Zebra > z passed',
          'Zebra > a passed',
          'Named > a name passed',
          'Apple > holds passed',
          'Sub > z failed',
          'Sub > a passed',
          'Sub > own passed',
        ],
      );
      assert.deepEqual(report.errors, []);
    });

    test('@skip, @skipIf and @shouldFail, on tests and on classes', async () => {
      const report = await run(`export class T {
          @skip @test bare() { return false; }
          @test @skip('why') called(missing) { return false; }
          @skipIf(true, 'no') @test ifTrue() { return false; }
          @skipIf(() => false) @test ifFalse() {}
          @shouldFail @test fails() { check(1).satisfies(eq(2)); }
          @shouldFail() @test passes() {}
          @shouldFail(RangeError) @test right() { throw new RangeError(); }
          @shouldFail(/other/) @test wrong() { throw new Error('this'); }
          @shouldFail(matchesShape({ kind: ErrorKind.Assertion })) @test matched() { return check(1).satisfies(eq(2)); }
          @shouldFail @test({ timeout: 20 }) hangs() { return new Promise(() => {}); }
        }
        @skip export class Skipped { @test inSkipped() { return false; } }
        @shouldFail export class Failing { @test inFailing() { return false; } }`);
      assert.deepEqual(report.outcomes, {
        bare: 'skipped',
        called: 'skipped',
        ifTrue: 'skipped',
        ifFalse: 'passed',
        fails: 'passed',
        passes: 'Assertion',
        right: 'passed',
        wrong: 'Assertion',
        matched: 'passed',
        hangs: 'Timeout',
        inSkipped: 'skipped',
        inFailing: 'passed',
      });
    });

    test('@only skips the rest of its file, and is an error in CI', async () => {
      const project = oneFile(
        'export class A { @only @test one() {} @test two() { return false; } } @only export class B { @test three() {} }',
        tsconfig,
      );
      const report = await project.run();
      assert.deepEqual([report.code, report.outcomes], [0, { one: 'passed', two: 'skipped', three: 'passed' }]);
      const inCi = await project.run([], { env: { CI: 'true' } });
      assert.equal(inCi.code, 1);
      assert.match(inCi.errors[0].message, /--allow-only/);
      assert.equal((await project.run(['--allow-only'], { env: { CI: 'true' } })).code, 0);
    });

    test('misuse says what to write', async () => {
      const MISUSES = [
        ['class T { @test field = 1; }', /goes on a method.*`field`/],
        ['class T { @fixture get value() { return 1; } }', /goes on a method/],
        ['@test class T {}', /not on a class/],
        ['class T { @suite m() {} }', /@suite goes on a class/],
        ["class T { @fixture('name') m() {} }", /write @fixture\(\{ name: 'name' \}\)/],
        ["class T { @fixture({ scope: 'file' }) m() {} }", /must be one of 'test', 'module'/],
        ['class T { @test({ timout: 1 }) m() {} }', /did you mean `timeout`/],
        ['class T { @test @fixture m() {} }', /keep one/],
        ['class T { @skipIf @test m() {} }', /needs a condition/],
        ['export class T { @skip m() {} }', /add @test/],
        ["export class T { @fixture a() {} @fixture({ name: 'a' }) b() {} }", /two fixtures named `a`/],
        ['class Forgotten { @test m() {} }', /class Forgotten has 1 test \(m\) that nothing can reach; export/],
      ];
      const files = Object.fromEntries(MISUSES.map(([code], index) => [`${index + 10}.test.ts`, source(`\n${code}`)]));
      const report = await new Project({ ...files, ...tsconfig }).run();
      assert.equal(report.errors.length, MISUSES.length);
      for (const [index, [, message]] of MISUSES.entries()) {
        assert.match(report.errors[index].message, message);
        assert.deepEqual(
          [report.errors[index].location?.file, report.errors[index].location?.line],
          [`${index + 10}.test.ts`, 2],
        );
      }
    });
  });
}

test('a base in a helper module, or a class given to runModule, is not unreachable', async () => {
  const project = new Project({
    'base.ts': source('export class Contract { @test holds() {} } export const other = 1;'),
    'a.test.ts': source(`import { other } from './base.js';
      class Inner { @test fails() { return false; } }
      export class A { @test async nested() { return check((await runModule(Inner)).counts.failed).satisfies(eq(other)); } @test plain() {} }`),
    'b.test.ts': source(
      "import { Contract } from './base.js'; import './c.test.js'; export class B extends Contract {}",
    ),
    'c.test.ts': source('@suite class C { @test once() {} }'),
  });
  assertAllPassed(await project.run(['-j', '1']), 4);
  assertAllPassed(await project.run(['-t', 'plain']), 1);
});
