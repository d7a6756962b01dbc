import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, runFile, source } from './support/project.js';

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

test('env, clock and mock are restored after every test, also one that fails', async () => {
  const report = await runFile(
    `import os, { hostname } from 'node:os';
    import { setTimeout as wait } from 'node:timers/promises';
    const real = { Date, setTimeout, hostname };
    class Greeter { greet() { return 'hi'; } } const greeter = new Greeter(); const limits = { most: 1 };
    export class T {
      @test({ timeout: 300 }) async changes(env, clock, mock) {
        env.ADDED = 'new'; delete env.SECRET;
        const spy = mock.fn(); setTimeout(spy, 60_000); const waited = wait(1000); clock.tick(60_000); await waited;
        mock.spyOn(greeter, 'greet').mockReturnValue('ho'); mock.spyOn(greeter, 'greet'); mock.stub(limits, 'most', 2); mock.spyOn(os, 'hostname', () => 'fake');
        log(process.env.ADDED, spy.mock.calls.length, greeter.greet(), limits.most, hostname());
        await sleep(1);
      }
      @test restored() {
        checkEqual([process.env.ADDED, process.env.SECRET, Object.getOwnPropertyNames(greeter), limits], [undefined, 'hidden', [], { most: 1 }]);
        checkEqual({ Date, setTimeout, hostname }, real);
      }
    }`,
    [],
    { env: { SECRET: 'hidden', OTHER: 'hidden' } },
  );
  assert.deepEqual([report.outcomes, report.log], [{ changes: 'Timeout', restored: 'passed' }, ['new 1 ho 2 fake']]);
  assert.match(report.test('changes').errors[0].rendered, /env: \{ SECRET: undefined, ADDED: 'new' \}/);
});

test('the built-ins spare wider fixtures and decotest itself, and unwind in any order', async () => {
  const project = oneFile(`import fs from 'node:fs';
    export class T {
      @fixture({ scope: 'module' }) async shared() { await sleep(1); process.env.KEPT = '1'; }
      @test first(mock, clock, env, shared) { mock.spyOn(globalThis, 'setTimeout'); env.LEAKED = '1'; mock.stub(env, 'LEAKED', '2'); }
      @test async second() { await sleep(1); checkEqual([process.env.KEPT, process.env.LEAKED], ['1', undefined]); }
      @test reads(mock) { mock.spyOn(fs, 'readFileSync').mockReturnValue(''); check(process.env.VALUE + '\\n').matchesSnapshot(); }
    }`);
  assertAllPassed(await project.run([], { env: { VALUE: 'old' } }), 3);
  assert.match((await project.run([], { env: { VALUE: 'new' } })).test('reads').errors[0].diff, /- "old\n\+ "new/);
});

describe('property', { concurrency: 2 }, () => {
  const project = oneFile(`
    import fc from 'fast-check';
    import { property } from 'decotest/property';
    export class T {
      @test holds() { return property(fc.nat(), fc.string(), async (n, text) => { fc.pre(n % 2 === 0); log(n); check(n % 2).satisfies(eq(0)); }, { runs: 5 }); }
      @test async shrinks() { await property(fc.array(fc.nat()), (list) => { check(list.pop() ?? 0).satisfies(lt(10)); }); }
      @test async examined() { return check(await property(fc.nat(), (n) => check(n).satisfies(lt(5)))).satisfies(err()); }
      @test forgotten() { property(fc.nat(), () => {}); }
      @test({ timeout: 200 }) hangs() { return property(fc.constant(7), () => sleep(500)); }
      @test refusesAll() { return property(fc.nat(), () => fc.pre(false), { runs: 1 }); }
    }`).link('fast-check');

  test('shrinks to one failure, with a seed that replays it', async () => {
    const report = await project.run();
    assert.deepEqual(report.outcomes, {
      holds: 'passed',
      shrinks: 'Property',
      examined: 'passed',
      forgotten: 'Assertion',
      hangs: 'Timeout+Timeout',
      refusesAll: 'Property',
    });
    const [{ info, rendered }] = report.test('shrinks').errors;
    const { input, failure, seed } = Object.fromEntries(info.map(({ name, value }) => [name, value]));
    assert.equal(input, '[ 10 ]');
    assert.match(failure, /expected a value less than 10, got 10/);
    const inputs = project.log;
    project.clearLog();
    assert.equal((await project.run(['--seed', seed])).test('shrinks').errors[0].rendered, rendered);
    assert.deepEqual([project.log, inputs.length], [inputs, 5]);
    assert.match((await project.cli(['-t', 'shrinks', '--seed', '5'])).text, /rerun: .* --seed 5\n/);
  });
});
