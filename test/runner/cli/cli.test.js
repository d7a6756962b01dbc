import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { describe, test } from 'node:test';
import { assertAllPassed, CLI, oneFile, Project, source } from '../../support/project.js';

const PASSES = source('export class T { @test passes() {} }');
const ESC = '\x1b[';

describe('the command', { concurrency: 2 }, () => {
  test('finds test files, but not in node_modules, dist or what git ignores', async () => {
    const found = [
      'a.test.ts',
      'b.spec.tsx',
      'deep/c.test.mts',
      'deep/d.test.cts',
      'e.test.js',
      'f.test.mjs',
      'gen/keep.test.ts',
    ];
    const hidden = ['helper.ts', 'dist/x.test.ts', 'node_modules/x/x.test.ts', 'out/x.test.ts', 'gen/x.test.ts'];
    const project = new Project({
      ...Object.fromEntries([...found, ...hidden].map((name) => [name, PASSES])),
      '.gitignore': 'out/\r\n',
      'gen/.gitignore': '*\n!keep*',
    });
    const files = async (...args) => (await project.run(args)).tests.map(({ file }) => file);
    assert.deepEqual(await files(), found);
    assert.deepEqual(await files('deep', 'a.test.ts', './a.test.ts'), [
      'a.test.ts',
      'deep/c.test.mts',
      'deep/d.test.cts',
    ]);
    assert.deepEqual(await files('**/*.test.{mts,mjs}'), ['deep/c.test.mts', 'f.test.mjs']);
    assert.deepEqual(await files('dist', 'out', 'helper.ts'), ['dist/x.test.ts', 'helper.ts', 'out/x.test.ts']);
  });

  test('odd paths and encodings are found, run and located, and the rerun command works', async () => {
    const failing = `\ufeff${source('\r\nconst db = 1;\r\nexport class T {\r\n  @fixture db() { return db; }\r\n  @test({ name: "it\'s (a) $name" }) t(db) {\r\n\treturn check(db).satisfies(eq(2));\r\n  }\r\n  @test other() {}\r\n}')}`;
    const names = ['linked/a.test.ts', 'my [id] (1)/é #1 100%.test.ts'];
    const project = new Project({ [names[1]]: failing, '.real/a.test.ts': failing });
    symlinkSync(project.path('.real'), project.path('linked'));
    symlinkSync(project.root, project.path('.real/loop'));
    const report = await project.run();
    const failed = report.tests.filter(({ status }) => status === 'failed');
    assert.deepEqual(
      failed.map(({ file }) => file),
      names,
    );
    assert.deepEqual(failed[1].errors[0].location, { file: names[1], line: 6, column: 19 });
    assert.equal(failed[1].errors[0].expression, 'check(db).satisfies(eq(2))');

    const { stdout } = await project.cli([names[1]]);
    assert.match(stdout, /> 6 \| \treturn check\(db\)/);
    const rerun = await project.shell(
      /rerun: npx decotest (.*)/.exec(stdout)[1].replace(/^/, `"${process.execPath}" "${CLI}" -q `),
    );
    assert.equal(rerun.stdout, '0 passed, 1 failed, 0 errored\n');
  });

  test('--filter and --list', async () => {
    const project = oneFile(
      'export class Cart { @test adds() { log("ran"); } @test addsTwice() {} } export class User { @test adds() {} }',
    );
    const list = async (...args) => (await project.cli(['--list', ...args])).stdout.replaceAll('a.test.ts > ', '');
    assert.equal(await list(), 'Cart > adds\nCart > addsTwice\nUser > adds\n');
    assert.equal(await list('-t', 'Cart'), 'Cart > adds\nCart > addsTwice\n');
    assert.equal(await list('--filter', '/ADDS$/i'), 'Cart > adds\nUser > adds\n');
    const { code, stderr } = await project.cli(['--list']);
    assert.deepEqual([code, stderr, project.log], [0, '', []]);
    assertAllPassed(await project.run(['-t', 'User.adds', '-t', 'Twice']), 2);
  });

  test('finding nothing is exit 1 with the cause, and good files still run', async () => {
    const project = new Project({ 'good.test.ts': PASSES });
    const failure = async (...args) => {
      const report = await project.run(args);
      assert.deepEqual([report.code, report.ok], [1, false]);
      return `${report.counts.passed} ${report.errors.map(({ rendered }) => rendered).join('\n')}`;
    };
    assert.match(await failure('-t', 'absent'), /^0 .*matches the filter `absent`/);
    assert.match(await failure('good.test.ts', 'absent.test.ts'), /^1 .*no file matches `absent.test.ts`/);
    assert.equal((await project.cli(['-t', 'absent', '--pass-with-no-tests'])).code, 0);
    project.write({
      'bad.test.ts': 'const a = 1;\nconst é = ;',
      'empty.test.ts': '',
      'skipped.ts': source('export class T { @skip @test t() {} }'),
    });
    assert.match(await failure(), /^1 .*SyntaxError.*at bad\.test\.ts:2:11\n.*no tests in empty\.test\.ts/s);
    assert.match(await failure('skipped.ts'), /the only test was skipped/);
    assert.match((await new Project().cli()).stdout, /no test files found/);
  });

  test('wrong usage is exit 2 with the fix', async () => {
    const project = new Project({ 'a.test.ts': PASSES });
    const USAGES = [
      [['--filtre', 'x'], /did you mean `--filter`/],
      [['--timeout', 'soon'], /--timeout must be a whole number/],
      [['--timeout'], /needs a value/],
      [['--filter', '--list'], /needs a value/],
      [['-t', '/(/'], /not a valid \/regex\//],
      [['--list=yes'], /takes no value/],
      [['--reporter', 'jsno'], /did you mean `json`/],
      [['--reporter', 'json=a.test.ts/x'], /cannot write a report/],
    ];
    for (const [args, message] of USAGES) {
      const { code, stdout, stderr } = await project.cli(args);
      assert.deepEqual([code, stdout], [2, ''], args.join(' '));
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /\n\s+at /);
    }
    assert.match((await project.cli(['--help'])).stdout, /--filter.*Exit code/s);
    assert.match((await project.cli(['--version'])).stdout, /^\d+\.\d+\.\d+\n$/);
  });

  test("a failure explains itself, with no frame of decotest's", async () => {
    const project = oneFile(
      `import { price } from './price.js';
      export class T {
        @fixture cart() { return { items: 2 }; }
        @test quiet() { console.log('from another' + ' test'); }
        @test total(cart) { console.error('from this test'); return check(cart).satisfies(eq({ items: 3 })).context('adding up'); }
        @test throws() { price(); }
      }`,
      { 'price.ts': 'interface Unused {}\n\nexport function price(): never {\n  throw new Error("no price");\n}' },
    );
    const { stdout } = await project.cli();
    assert.match(
      stdout,
      /assertion failed.*while adding up.*expression: check\(cart\).*expected: \{ items: 3 \}.*cart: \{ items: 2 \}.*> 5 \|.*from this test.*rerun: npx decotest a\.test\.ts/s,
    );
    assert.match(stdout, /at price \(price\.ts:4:9\)\n\s+at T\.throws \(a\.test\.ts:6:\d+\)/);
    assert.doesNotMatch(stdout, /from another test|dist\/|node:/);
  });

  test('a fixture that breaks forty tests is printed once', async () => {
    const tests = Array.from({ length: 40 }, (_, n) => `@test case${n}x(${n % 2 ? 'db' : 'user'}) {}`);
    const { stdout } = await oneFile(
      `export class T { @fixture db() { throw new Error(['no', 'route'].join(' ')); }\n@fixture user(db) {}\n\n\n${tests.join('\n')} }`,
    ).cli(['-v']);
    assert.equal(stdout.match(/no route/g).length, 1);
    assert.equal(stdout.split('no route')[1].match(/✗ a\.test\.ts > T > case\d+x/g).length, 40);
  });

  test('colour follows the terminal, NO_COLOR and FORCE_COLOR', async () => {
    const project = new Project({ 'a.test.ts': PASSES });
    const inTerminal = async (env) =>
      (
        await project.shell(`script -qec '"${process.execPath}" "${CLI}"' /dev/null </dev/null`, {
          env: { TERM: 'xterm', ...env },
        })
      ).stdout;
    assert.ok(!(await project.cli()).stdout.includes(ESC));
    assert.ok((await project.cli([], { env: { FORCE_COLOR: '1' } })).stdout.includes(`${ESC}32m`));
    assert.ok((await inTerminal()).includes(`${ESC}32m`));
    assert.ok(!(await inTerminal({ NO_COLOR: '1' })).includes(`${ESC}32m`));
    assert.ok(!(await inTerminal({ FORCE_COLOR: '0' })).includes(`${ESC}32m`));
  });
});
