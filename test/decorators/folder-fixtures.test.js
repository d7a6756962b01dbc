import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../support/project.js';

const sources = (files) => Object.fromEntries(Object.entries(files).map(([name, code]) => [name, source(code)]));
const expects = (name, value) => `export class T { @test t(${name}) { checkEqual(${name}, '${value}'); } }`;

describe('folder fixtures', { concurrency: 2 }, () => {
  test('are looked up from the test outwards, and `decotest fixtures` says where each comes from', async () => {
    const project = new Project({
      'decotest.config.ts': "export default { fixtures: ['./shared.ts'] };",
      'a/b/package.json': { type: 'commonjs' },
      'c/decotest.fixtures.cjs': `const { fixture } = require('decotest');
        module.exports = class { @fixture who() { return 'commonjs'; } };`,
      ...sources({
        'shared.ts': "export class Config { @fixture who() { return 'config'; } }",
        'decotest.fixtures.ts': `export class Root {
          @fixture who(who) { return who + ' root'; }
          @fixture greeting(who) { return 'hello ' + who; }
        }`,
        'a/decotest.fixtures.ts': `class Base { @fixture({ auto: true }) enter(testInfo) { log(testInfo.name); } }
          export default class extends Base {
            @fixture who(who) { return who + ' a'; }
            @fixture({ params: [1, 2] }) size(param) { return param; }
          }`,
        'a/b/decotest.fixtures.ts': "export class B { @fixture who(who) { return who + ' b'; } }",
        'a/b/deep.test.ts': `class Listed { @fixture who(who) { return who + ' listed'; } }
          @suite({ fixtures: [Listed] }) class Deep {
            @fixture who(who) { return who + ' own'; }
            @test deep(greeting) { checkEqual(greeting, 'hello config root a b listed own'); }
          }`,
        'a/sized.test.ts': `class Sized { @test sized(size, who) { checkEqual(who, 'config root a'); } }
          export const all = testSuite('all', [suiteOf(Sized)]);`,
        'c/c.test.ts': expects('greeting', 'hello commonjs'),
        'top.test.ts': expects('greeting', 'hello config root'),
      }),
    });
    assertAllPassed(await project.run(['--strict', '--workers', '1']), 5);
    assert.deepEqual(project.log.sort(), ['deep', 'sized[size=1]', 'sized[size=2]']);
    const { text } = await project.cli(['fixtures', 'a/b']);
    assert.deepEqual(
      [...text.matchAll(/^from (.*):\nwho \(test scope\) ([^:]+)/gm)].map(([, from, file]) => `${from}: ${file}`),
      [
        'the class Deep: a/b/deep.test.ts',
        '@suite({ fixtures }): a/b/deep.test.ts',
        'the folder a/b/: a/b/decotest.fixtures.ts',
        'the folder a/: a/decotest.fixtures.ts',
        'the folder ./: decotest.fixtures.ts',
        'the config: shared.ts',
      ],
    );
  });

  test('the search passes the root, and ends at the folder with .git or at the outermost package.json', async () => {
    const project = new Project({
      'repo/pkg/package.json': { type: 'module' },
      ...sources({
        'decotest.fixtures.ts': "export class Outside { @fixture who() { return 'outside'; } }",
        'repo/decotest.fixtures.ts': "export class Repo { @fixture who(who = '') { return who + ' repo'; } }",
        'repo/pkg/a.test.ts': expects('who', 'outside repo'),
      }),
    });
    assertAllPassed(await project.run([], { cwd: 'repo/pkg' }), 1);
    project.write({ 'repo/.git': '' });
    assert.match((await project.run([], { cwd: 'repo/pkg' })).test('t').errors[0].message, /cycle: who -> who/);
  });

  for (const [flags, workers] of [
    [[], 1],
    [['--isolate=modules'], 1],
    [['--isolate'], 2],
  ])
    test(`wide fixtures are built once for each set of inputs ${flags}`, async () => {
      const uses = (name) => `export class T { @test t(pool) { checkEqual(pool, 'pool of db of ${name}'); } }`;
      const project = new Project(
        sources({
          'decotest.fixtures.ts': `export class Root {
            @fixture({ scope: 'run' }) name() { return 'root'; }
            @fixture({ scope: 'run' }) *db(name) { log('db', name); yield 'db of ' + name; log('drop', name); }
            @fixture({ scope: 'worker' }) pool(db) { log('pool', db); return 'pool of ' + db; }
          }`,
          'b/decotest.fixtures.ts': "export class Inner { @fixture({ scope: 'run' }) name() { return 'b'; } }",
          'a.test.ts': uses('root'),
          'b/1.test.ts': uses('b'),
          'b/2.test.ts': uses('b'),
          'c/a.test.ts': uses('root'),
        }),
      );
      assertAllPassed(await project.run(['--workers', '1', ...flags]), 4);
      const pools = ['b', 'root'].flatMap((name) => Array(workers).fill(`pool db of ${name}`));
      assert.deepEqual(project.log.sort(), ['db b', 'db root', 'drop b', 'drop root', ...pools]);
    });

  const BROKEN = {
    throws: [
      "throw new Error('no database');",
      /loading throws\/decotest\.fixtures\.ts[\s\S]*no database|no database[\s\S]*loading throws\/decotest\.fixtures\.ts/,
    ],
    syntax: ['export class {', /syntax\/decotest\.fixtures\.ts:1:/],
    empty: ['export const port = 80;', /empty\/decotest\.fixtures\.ts exports no class with a @fixture method/],
    hidden: [
      'export class A { @fixture a() {} } class B { @fixture({ auto: true }) b() {} }',
      /class B has fixtures that no test can use, because hidden\/decotest\.fixtures\.ts does not export it/,
    ],
    tests: [
      'export class A { @fixture a() {} @test t() {} }',
      /tests\/decotest\.fixtures\.ts has tests, which never run/,
    ],
    twice: [
      'export class A { @fixture a() {} }',
      /twice\/decotest\.fixtures\.ts and twice\/decotest\.fixtures\.js are in one folder/,
    ],
  };

  test('a broken file fails only the files below it, and an unknown name points to its folder', async () => {
    const files = {
      'twice/decotest.fixtures.js': 'export class B { @fixture b() {} }',
      'support.ts': "log('ran'); export class Db { @fixture({ name: 'db' }) open() {} }",
      'api/decotest.fixtures.ts': "export { Db } from './../support.js';",
      'web/decotest.fixtures.ts': 'export class Web { @fixture port() { return 80; } }',
      'web/a.test.ts': 'export class T { @test fine(port: number) {} @test lost(_db) {} @test typed(port: string) {} }',
    };
    for (const [folder, [code]] of Object.entries(BROKEN)) {
      files[`${folder}/decotest.fixtures.ts`] = code;
      files[`${folder}/deep/a.test.ts`] = 'export class T { @test never() {} }';
    }
    const project = new Project(sources(files)).link('typescript');
    const hint =
      /unknown fixture `_db`\n *it is in api\/decotest\.fixtures\.ts, for the tests in that folder and below/;
    const report = await project.run(['--workers', '1']);
    assert.deepEqual([report.code, report.outcomes], [1, { fine: 'passed', lost: 'Setup', typed: 'passed' }]);
    assert.match(report.test('lost').errors[0].message, hint);
    assert.equal(report.errors.length, Object.keys(BROKEN).length);
    for (const [folder, [, message]] of Object.entries(BROKEN))
      assert.match(report.errors.find(({ file }) => file === `${folder}/deep/a.test.ts`).rendered, message);

    const { code, text } = await project.cli(['check']);
    assert.deepEqual([code, project.log], [1, []]);
    for (const [folder, [, message]] of Object.entries(BROKEN)) if (folder !== 'throws') assert.match(text, message);
    assert.match(text, hint);
    assert.match(text, /parameter `port` of `typed` does not accept what fixture `port` gives/);
  });

  test('on one level a subclass wins, and any other tie is a doubt, in a run and in `check`', async () => {
    const classes = `
      export class Base { rate() { return 20; } @fixture vat() { return 'base'; } @fixture price() { return this.rate(); } }
      export class Plain extends Base {}
      export class Swiss extends Plain { rate() { return 8; } @fixture vat(vat) { return 'swiss ' + vat; } }
      export class Zed { @fixture tied() { return 'zed'; } @fixture wrapped() { return 'zed'; } }
      export class Abe { @fixture tied() { return 'abe'; } @fixture wrapped(wrapped) { return 'abe ' + wrapped; } }`;
    const tests = (prefix, name) => `${prefix} export class T {
      @test ${name}Clear(vat, price, wrapped) { checkEqual([vat, price, wrapped], ['swiss base', 8, 'abe zed']); }
      @test ${name}Tied(tied) { checkEqual(tied, 'abe'); }
    }
    export class Overrides { @fixture tied() {} @test ${name}Overridden(tied) {} }`;
    const project = new Project({
      'decotest.config.ts': "export default { fixtures: ['./config/fixtures.ts'] };",
      ...sources({
        'config/fixtures.ts': classes,
        'config/a.test.ts': tests('', 'config'),
        'folder/decotest.fixtures.ts': classes,
        'folder/a.test.ts': tests('', 'folder'),
        'suite/fixtures.ts': classes,
        'suite/a.test.ts': tests(
          "import * as f from './fixtures.js'; @suite({ fixtures: [f.Base, f.Plain, f.Swiss, f.Abe, f.Zed] })",
          'suite',
        ),
      }),
    }).link('typescript');
    const report = await project.run(['--workers', '1']);
    assertAllPassed(report, 9);
    const doubted = report.tests.filter(({ doubts }) => doubts);
    assert.deepEqual(doubted.map(({ name }) => name).sort(), ['configTied', 'folderTied', 'suiteTied']);
    assert.match(
      report.test('folderTied').doubts[0].message,
      /^the folder folder\/ has two fixtures named `tied`; the one at \S+fixtures\.ts:6:\d+ is used, and the one at \S+fixtures\.ts:5:\d+ is not$/,
    );
    const { text } = await project.cli(['check']);
    for (const { doubts } of doubted) assert.ok(text.includes(`doubt ambiguous-fixture: ${doubts[0].message}`), text);
    assert.match(text, /^no problems in 9 tests, 3 doubts/m);
  });

  test("under --compat they serve decotest's classes, and are not loaded for another runner's file", async () => {
    const project = new Project({
      'mocha.test.js': "it('plain', () => {});",
      'inherits.test.js': "import { Base } from './base.js'; export class T extends Base {}",
      ...sources({
        'base.ts': "export class Base { @test t(who) { checkEqual(who, 'folder'); } }",
        'decotest.fixtures.ts': "log('loaded'); export class F { @fixture who() { return 'folder'; } }",
      }),
    });
    assertAllPassed(await project.run(['--compat', 'mocha', 'mocha.test.js']), 1);
    assert.deepEqual(project.log, []);
    assertAllPassed(await project.run(['--compat', 'mocha', 'inherits.test.js']), 1);
  });

  test('runModule takes `fixtures`', async () => {
    const project = new Project(
      sources({
        'a.test.ts': `class Shared { @fixture port() { return 80; } }
          export class Outer { @test async runs() {
            class Inner { @test t(port) { checkEqual(port, 80); } }
            checkEqual((await runModule(Inner, { fixtures: [Shared] })).counts.passed, 1);
            const error = await runModule(Inner, { fixtures: [class {}] }).catch((thrown) => thrown);
            check(error.message).satisfies(contains('must be an array of classes that have @fixture methods'));
          } }`,
      }),
    );
    assertAllPassed(await project.run(), 1);
  });
});
