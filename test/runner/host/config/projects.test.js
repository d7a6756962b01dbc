import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const tests = (body, parameters = '') => source(`export class T { @test t(${parameters}) { ${body} } }`);
const PASSES = tests('');
const config = (settings) => `export default ${JSON.stringify(settings)};`;
const idsOf = ({ tests }) => tests.map(({ id }) => id);
const PRINTS = tests(
  "console.log(JSON.stringify([process.cwd().split('/').pop(), process.env.A, process.env.B, typeof document, typeof gc]));",
);

/** Two packages, and a test file that two further projects share. */
function workspace(files) {
  return new Project({
    'decotest.config.ts': config({
      projects: ['packages/*', ...['km', 'mi'].map((name) => ({ name, files: ['shared'], env: { UNIT: name } }))],
    }),
    'packages/a/package.json': { name: '@shop/a', type: 'module' },
    'packages/a/a.test.ts': PASSES,
    'packages/b/test/b.test.ts': PASSES,
    'shared/unit.test.ts': tests("check(process.env.UNIT).satisfies(eq('km'));"),
    ...files,
  });
}

describe('projects', { concurrency: 2 }, () => {
  test("each has its own folder and options, over the root's", async () => {
    const project = new Project({
      'decotest.config.ts': config({
        projects: ['packages/*'],
        env: { A: 'root', B: 'root' },
        fixtures: ['./root.ts'],
      }),
      'root.ts': source("export class R { @fixture x() { return 'root'; } @fixture y() { return 'root'; } }"),
      'packages/README.md': '',
      'packages/empty/index.ts': '',
      'packages/plain/p.test.ts': PRINTS,
      'packages/web/decotest.config.ts': `${source("class W { @fixture x() { return 'web'; } }")}
        export default { name: 'ui', environment: 'jsdom', env: { B: 'web' }, nodeOptions: '--expose-gc', alias: { '~': './src' }, fixtures: [W] };`,
      'packages/web/src/one.ts': 'export default 1;',
      'packages/web/w.test.ts': PRINTS,
      'packages/web/x.test.ts': `import one from '~/one'; ${tests('console.log(x, y, one);', 'x, y')}`,
      'packages/old/package.json': { decotest: { compat: 'mocha' } },
      'packages/old/test/m.js': "it('m', () => console.log(require('path').basename(process.cwd())));",
    }).link('jsdom');
    const report = await project.run(['--strict', '-j', '1']);
    assertAllPassed(report, 4);
    assert.deepEqual(
      report.tests.map(({ id, project, output }) => [id, project, output.trim()]),
      [
        ['packages/old/test/m.js > m', 'old', 'old'],
        ['packages/plain/p.test.ts > T > t', 'plain', '["plain","root","root","undefined","undefined"]'],
        ['packages/web/w.test.ts > T > t', 'ui', '["web","root","web","object","function"]'],
        ['packages/web/x.test.ts > T > t', 'ui', 'web root 1'],
      ],
    );
    assert.match((await project.link('typescript').cli(['check', '--project', 'ui'])).text, /^no problems in 2 tests/);
  });

  test('a file in two projects runs in each, in every report and in a rerun', async () => {
    const project = workspace();
    const report = await project.run(['--reporter', 'junit=out.xml', '--reporter', 'pretty=out.txt']);
    const failing = '[mi] shared/unit.test.ts > T > t';
    const ids = [
      'packages/a/a.test.ts > T > t',
      'packages/b/test/b.test.ts > T > t',
      '[km] shared/unit.test.ts > T > t',
      failing,
    ];
    assert.deepEqual([idsOf(report), report.counts.failed, report.code], [ids, 1, 1]);
    assert.deepEqual(
      [report.tests[3].file, report.tests[3].errors[0].location.file],
      Array(2).fill('shared/unit.test.ts'),
    );
    assert.match(
      project.read('out.xml'),
      /<testsuite name="\[mi\] shared\/unit.test.ts" package="mi" tests="1" failures="1"/,
    );
    assert.match(
      project.read('out.txt'),
      /✓ \[km\] shared.*rerun: npx decotest --project mi shared\/unit.test.ts -t '\/\^T > t\$\/'/s,
    );
    assert.deepEqual(idsOf(await project.run(['--last-failed'])), [failing]);
    assert.deepEqual(idsOf(await project.run(['--project', 'mi', 'shared/unit.test.ts'])), [failing]);

    for (const index of [1, 2]) await project.cli(['--shard', `${index}/2`, '--reporter', `json=shards/${index}.json`]);
    const merged = await project.run(['merge', 'shards']);
    assert.deepEqual([idsOf(merged).sort(), merged.counts], [ids.toSorted(), report.counts]);
  });

  test('--project takes names, * and !', async () => {
    const project = workspace();
    const chosen = async (...names) =>
      (await project.run(['--list', ...names.flatMap((name) => ['--project', name])])).tests.map((one) => one.project);
    assert.deepEqual(await chosen('@shop/*', 'km'), ['@shop/a', 'km']);
    assert.deepEqual(await chosen('!*m*'), ['@shop/a', 'b']);
    project.write({ 'packages/b/package.json': { name: 'cafe\u0301' } });
    assert.deepEqual(await chosen('caf\u00e9'), ['cafe\u0301']);
    const { code, text } = await project.cli(['--project', 'km', '--project', '@shop/b']);
    assert.deepEqual([code, text], [2, 'decotest: --project @shop/b matches no project; did you mean `@shop/a`?\n']);
  });

  test('bad input names its place, and exits with 2', async () => {
    for (const [files, message] of [
      [
        { 'packages/b/decotest.config.js': config({ name: 'km' }) },
        /two projects are named `km`: packages\/b\/decotest.config.js and projects\[1\] of decotest.config.ts/,
      ],
      [
        { 'decotest.config.ts': config({ projects: ['packages/*', 'apps/*'] }) },
        /`apps\/\*` in `projects` \(decotest.config.ts\) matches no folder/,
      ],
      [
        { 'packages/b/decotest.config.ts': "throw new Error('no');" },
        /packages\/b\/decotest.config.ts did not load: .*no/,
      ],
      [
        { 'packages/b/decotest.config.ts': config({ timout: 1 }) },
        /`timout` \(packages\/b\/decotest.config.ts\) is unknown/,
      ],
      [
        { 'decotest.config.ts': config({ projects: [{ bail: true }] }) },
        /`bail` \(projects\[0\] of decotest.config.ts\) belongs to the whole run/,
      ],
    ]) {
      const { code, text } = await workspace(files).cli();
      assert.match(text, message);
      assert.equal(code, 2);
    }
  });

  test('a test file that no project takes is a doubt, unless it is excluded', async () => {
    const project = new Project({
      'decotest.config.ts': config({ projects: ['packages/*', '!packages/old'], exclude: ['drafts'] }),
      'packages/a/decotest.config.ts': config({ files: ['test'], exclude: ['wip'] }),
      ...Object.fromEntries(
        ['packages/a/test', 'packages/a/src', 'packages/a/wip', 'packages/old', 'drafts'].map((folder) => [
          `${folder}/x.test.ts`,
          PASSES,
        ]),
      ),
    });
    const { doubts, counts } = await project.run();
    assert.deepEqual([counts.passed, doubts.map(({ code }) => code)], [1, ['unclaimed-file']]);
    assert.match(doubts[0].message, /^no project takes packages\/a\/src\/x.test.ts, packages\/old\/x.test.ts, so/);
    assert.equal((await project.cli(['--strict'])).code, 1);
    assert.equal((await project.run(['packages/a/src/x.test.ts'])).tests[0].project, 'a');
  });

  test('a project whose workers cannot start does not stop the others', async () => {
    const report = await workspace({ 'packages/a/decotest.config.ts': config({ import: './gone.ts' }) }).run([
      '-j',
      '1',
    ]);
    assert.deepEqual(
      [report.code, report.tests.length, report.errors.map(({ project }) => project)],
      [1, 3, ['@shop/a']],
    );
  });

  test("another runner's tests are not left out in silence", async () => {
    const spec = "it('x', () => {});";
    const project = new Project({
      'decotest.config.ts': config({ projects: ['packages/*'] }),
      'jest.config.cjs': 'module.exports = {};',
      'packages/bare/package.json': { scripts: { test: 'jest' } },
      'packages/bare/__tests__/x.js': spec,
      'packages/j/package.json': { decotest: { compat: 'jest' } },
      'packages/m/package.json': { decotest: { compat: 'mocha' } },
      'packages/m/src/x.test.js': spec,
      'packages/own/package.json': { decotest: { compat: 'mocha' }, mocha: { spec: 'spec' } },
      'packages/own/e2e/x.test.js': spec,
    }).link('jest');
    const { doubts } = await project.run(['--project', '!own', '--pass-with-no-tests']);
    assert.deepEqual(doubts.map(({ message }) => message).sort(), [
      'no project takes packages/m/src/x.test.js, so its tests did not run',
      'the jest config in jest.config.cjs is not applied to the project `j`, which looks for one in its own folder',
      'the project `bare` has no test file, but uses jest, whose tests did not run',
    ]);
  });

  test("the root's `files` are split between the packages, and a glob may name configs of any name", async () => {
    const project = new Project({
      'decotest.config.ts': config({ projects: ['packages/*', 'configs/*.ts'], files: ['packages/*/test/*'] }),
      'configs/e2e.ts': config({ name: 'e2e', files: ['../e2e'] }),
      'e2e/e.test.ts': PASSES,
      'packages/stray.ts': '',
      'packages/a/test/a.test.ts': PASSES,
      'packages/m/package.json': { decotest: { compat: 'mocha' } },
      'packages/m/test/m.js': "it('m', () => {});",
    });
    assert.deepEqual(
      (await project.run(['--list'])).tests.map((one) => one.project),
      ['e2e', 'a', 'm'],
    );
  });

  test('a run that finds nothing in a project says why', async () => {
    const project = workspace({ 'packages/b/decotest.config.ts': config({ files: ['tset'] }) });
    for (const [args, cwd, exitCode, message] of [
      [['--list'], 'packages', 1, /the project `b`: no file matches `packages\/b\/tset`/],
      [['--project', 'km', 'packages/a'], '.', 1, /no selected project has a test file in packages\/a/],
      [['--project', '!*'], '.', 2, /--project !\* leaves no project/],
    ]) {
      const { code, text } = await project.cli(args, { cwd });
      assert.match(text, message);
      assert.equal(code, exitCode);
    }
  });

  test("`workers` caps a project's share", async () => {
    const slow = tests('log(process.pid); await sleep(200);').replace('@test t', '@test async t');
    const files = Object.fromEntries([1, 2, 3].map((n) => [`packages/a/${n}.test.ts`, slow]));
    const project = workspace({ ...files, 'packages/a/decotest.config.ts': config({ workers: 1 }) });
    assertAllPassed(await project.run(['-j', '4', '--project', '@shop/a']), 4);
    assert.equal(new Set(project.read('packages/a/log.txt').trim().split('\n')).size, 1);
  });

  test("a 'run' fixture is built once for the projects with one `env`, and outlives what needs it", async () => {
    const fixture = (name, needs = '') =>
      source(`const say = (word) => append(process.env.ROOT + '/log.txt', word + ' ${name} ' + (process.env.UNIT ?? '') + '\\n');
        export class F { @fixture({ scope: 'run' }) *${name}(${needs}) { say('up'); yield 1; say('down'); } }`);
    const project = workspace({
      'decotest.fixtures.ts': fixture('server'),
      'packages/b/decotest.fixtures.ts': fixture('schema', 'server'),
      'packages/a/a.test.ts': tests('', 'server'),
      'packages/b/test/b.test.ts': tests('', 'schema'),
      'shared/unit.test.ts': tests('', 'server'),
    });
    assertAllPassed(await project.run(['-j', '1', '--project', '!mi'], { env: { ROOT: project.root } }), 3);
    assert.deepEqual(
      project.log.map((line) => line.trim()),
      ['up server', 'up schema', 'up server km', 'down server km', 'down schema', 'down server'],
    );
  });

  test('projects that share a file keep its snapshots, and cannot write different ones', async () => {
    const named = tests('check(1).matchesSnapshot(process.env.UNIT);');
    const project = workspace({ 'shared/unit.test.ts': named });
    const first = await project.run(['shared']);
    assertAllPassed(first, 2);
    assert.equal(first.snapshots.written, 2);
    for (const args of [[], ['--project', 'km']])
      assert.equal((await project.run(['shared', '-u', ...args])).snapshots, undefined);
    project.write({ 'shared/unit.test.ts': tests('check(process.env.UNIT).matchesSnapshot();') });
    const { code, errors } = await project.run(['shared', '-u']);
    assert.match(errors[0].message, /differs between the projects that share/);
    assert.equal(code, 1);
  });

  test('--changed follows a package through its ignored build, and each config reaches its own project', async () => {
    const project = workspace({
      '.gitignore': 'node_modules\nout\n',
      'packages/lib/package.json': { name: 'lib', type: 'module', main: 'out/index.js' },
      'packages/lib/src/index.ts': '',
      'packages/lib/out/index.js': '',
      'packages/a/a.test.ts': `import 'lib'; ${PASSES}`,
    });
    project.link('lib', project.path('packages/lib'));
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'first']]) await project.git(...args);
    for (const [file, text, expected] of [
      ['packages/lib/src/index.ts', '//', ['@shop/a']],
      ['packages/b/decotest.config.ts', config({}), ['b']],
      ['shared/decotest.fixtures.ts', source('export class F { @fixture f() { return 1; } }'), ['km', 'mi']],
    ]) {
      project.write({ [file]: text });
      assert.deepEqual(
        (await project.run(['--changed', '--list'])).tests.map((one) => one.project),
        expected,
        file,
      );
      await project.git('stash', '-u');
    }
  });

  test('coverage is one report, also of a file that projects compile in different ways', async () => {
    const calls = (argument) => `import { f } from '${argument ? '' : '../'}../../lib.ts'; ${tests(`f(${argument});`)}`;
    const project = workspace({
      'lib.ts': 'export function f(a: boolean) {\n  if (a) {\n    return 1;\n  }\n  return 2;\n}\n',
      'packages/a/a.test.ts': calls(true),
      'packages/b/test/b.test.ts': calls(false),
      'packages/b/package.json': { decotest: { compat: 'jest' } },
    }).link('jest');
    const { coverage, ...report } = await project.run(['--coverage', 'packages']);
    assertAllPassed(report, 2);
    assert.deepEqual(
      coverage.files.map(({ file, lines, statements }) => [file, lines, statements]),
      [['lib.ts', 100, 100]],
    );
  });

  test('coverage under --project leaves out the sources and thresholds of the others', async () => {
    const project = workspace({
      'decotest.config.ts': config({
        projects: ['packages/*'],
        coverage: { thresholds: { lines: 100, 'packages/b': { lines: 100 } } },
      }),
      'packages/a/a.test.ts': `import './lib.ts'; ${tests('')}`,
      'packages/a/lib.ts': 'globalThis.a = 1;',
      'packages/b/lib.ts': 'globalThis.b = 1;',
    });
    const [part, whole] = [await project.run(['--coverage', '--project', '!*b']), await project.run(['--coverage'])];
    assert.deepEqual([part.code, part.coverage.files.map(({ file }) => file)], [0, ['packages/a/lib.ts']]);
    assert.match(whole.errors.at(-1).message, /in `packages\/b` is 0%/);
  });
});

test('`import.meta.env` has the variables of `env`, with no Vite', async () => {
  const project = new Project({
    'decotest.config.ts': config({ env: { VITE_SET: 'yes' } }),
    'api.ts':
      'const { VITE_SET, VITE_UNSET = "default", MODE, DEV } = import.meta.env; export default [VITE_SET, VITE_UNSET, MODE, DEV];',
    'a.test.ts': `import seen from './api.ts'; ${tests("check(seen).satisfies(eq(['yes', 'default', 'test', true]));")}`,
  });
  assertAllPassed(await project.run(), 1);
});

describe('the config is found', { concurrency: 2 }, () => {
  const API = {
    'api/package.json': { type: 'module' },
    'api/decotest.config.ts': config({ fixtures: ['./fixtures.ts'], files: ['test'] }),
    'api/fixtures.ts': source('export class F { @fixture stock() { return 5; } }'),
    'api/test/http/a.test.ts': tests("console.log(process.cwd().split('/').pop());", 'stock'),
    'api/test/b.test.ts': tests('', 'stock'),
  };

  test('from a sub-folder, to which the run keeps', async () => {
    const project = new Project(API);
    for (const args of [[], ['a.test.ts'], ['.'], ['test/http/a.test.ts']]) {
      const report = await project.run([...args, '--reporter', 'tap=out.tap'], { cwd: 'api/test/http' });
      assertAllPassed(report, 1);
      assert.deepEqual([report.tests[0].file, report.tests[0].output], ['test/http/a.test.ts', 'api\n']);
    }
    assert.ok(project.has('api/test/http/out.tap'));
  });

  test('for named paths, and by --config, with its paths starting at itself', async () => {
    const project = new Project({ ...API, 'api/other.test.ts': tests('', 'missing') });
    assertAllPassed(await project.run(['api/test/b.test.ts:1', '--strict']), 1);
    for (const args of [['api'], ['--config', 'api/decotest.config.ts']]) {
      const report = await project.run([...args, '--strict']);
      assertAllPassed(report, 2);
      assert.equal(report.test('t').file, 'api/test/b.test.ts');
    }
  });

  test('--config still takes paths that are there only from the current folder', async () => {
    const project = new Project({
      'ci/decotest.config.ts': config({ files: ['**/*.check.ts'], exclude: ['**/old'], fixtures: ['./test/f.ts'] }),
      'test/f.ts': API['api/fixtures.ts'],
      'test/a.check.ts': tests('', 'stock'),
      'test/old/b.check.ts': tests('', 'missing'),
    });
    assertAllPassed(await project.run(['--config', 'ci/decotest.config.ts']), 1);
  });

  test('or else a doubt says that it was passed over', async () => {
    const { doubts } = await new Project(API).run();
    assert.match(doubts[0].message, /^api\/decotest.config.ts is not applied/);
    assert.match(doubts[0].fix, /add 'api' to `projects`/);
  });
});
