import assert from 'node:assert/strict';
import { chmodSync, cpSync, rmSync, symlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { after, describe, test } from 'node:test';
import { Recorded, testFile } from '../../../support/incremental.js';
import { source, until } from '../../../support/project.js';

const server = createServer((_request, response) => response.end('up'));
await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
after(() => server.close());
const URL = `http://127.0.0.1:${server.address().port}/`;
const RUN =
  "import { execFileSync } from 'node:child_process'; const run = () => String(execFileSync(process.execPath, ['tool.cjs']));";
const PLAIN = testFile('checkEqual(1, 1);');

describe('--incremental', { concurrency: 2 }, () => {
  test('a value that was computed once, for an earlier file', async () => {
    const project = await new Recorded({
      'decotest.config.ts': "export default { import: ['./setup.ts'] };",
      'setup.ts': 'export const cache = new Map();',
      'rate.ts': `import fs from 'node:fs'; import { cache } from './setup.js';
        function compute() { return Number(fs.readFileSync('rate.txt')) * 1; }
        export function rate() { if (!cache.has('rate')) cache.set('rate', compute()); return cache.get('rate'); }`,
      'rate.txt': '1',
      'a.test.ts': testFile('checkTrue(rate() > 0);', "import { rate } from './rate.js';"),
      'b.test.ts': testFile('checkEqual(rate(), 1);', "import { rate } from './rate.js';"),
      'c.test.ts': PLAIN,
    }).record();
    await project.expect({ 'rate.txt': '2' }, 'a b', 'b');
    await project.expect({ 'rate.txt': '1' }, 'a b');
    await project.expect({ 'rate.ts': ['* 1', '* 2'] }, 'a b', 'b');
    await project.expect({ 'setup.ts': ['Map()', 'Map([["rate", 1]])'] }, 'a b c');
  });

  test('packages: what they keep, and what is installed', async () => {
    const uses = (name, body) => testFile(body, `import { value } from '${name}';`);
    const project = await new Recorded({
      'node_modules/conf/package.json': { name: 'conf', main: 'index.js' },
      'node_modules/conf/index.js':
        "exports.value = require('fs').readFileSync('conf.txt', 'utf8') + (process.env.SUFFIX ?? '');",
      'node_modules/outer/package.json': {
        name: 'outer',
        type: 'module',
        exports: './index.js',
        dependencies: { conf: '1' },
      },
      'node_modules/outer/index.js': "export { value } from './inner.js';",
      'node_modules/outer/inner.js': "import conf from 'conf'; export const value = conf.value + '!';",
      'conf.txt': 'x',
      'a.test.ts': uses('conf', 'checkTrue(value.length > 0);'),
      'b.test.ts': uses('outer', "checkEqual(value, 'x!');"),
      'c.test.ts': PLAIN,
      'd.test.ts': testFile("checkEqual(await import('optional').then(() => 'found', () => 'missing'), 'missing');"),
    }).record();
    await project.expect({ 'conf.txt': 'y' }, 'a b', 'b');
    await project.expect({ 'conf.txt': 'x' }, 'a b');
    await project.expect({}, 'a b', 'b', { env: { SUFFIX: 's' } });
    await project.expect({}, 'a b');
    await project.expect({ 'node_modules/outer/inner.js': ["'!'", "'?'"] }, 'b', 'b');
    const { red } = await project
      .edit({ 'node_modules/optional/package.json': { name: 'optional' }, 'node_modules/optional/index.js': '' })
      .again();
    assert.equal(red, 'b d');
  });

  test("the project's version counts only for the files that read it, and its `imports` for all", async () => {
    const manifest = (version, target) => ({
      'package.json': JSON.stringify({ type: 'module', version, files: [version], imports: { '#value': target } }),
    });
    const project = await new Recorded({
      ...manifest('1', './one.js'),
      'one.js': 'export default 1;',
      'two.js': 'export default 2;',
      'a.test.ts': testFile("checkEqual(own.version, '1');", "import own from './package.json';"),
      'b.test.ts': testFile("checkEqual(JSON.parse(fs.readFileSync('package.json', 'utf8')).version, '1');"),
      'c.test.ts': testFile('checkEqual(value, 1);', "import value from '#value';"),
      'own.cjs': "exports.version = require('./package.json').version;",
      'd.test.ts': testFile("checkEqual(version, '1');", "import { version } from './own.cjs';"),
      'node_modules/asks/index.js': "exports.version = require(process.cwd() + '/package.json').version;",
      'e.test.ts': testFile("checkEqual(version, '1');", "import { version } from 'asks';"),
    }).record();
    await project.expect(manifest('2', './one.js'), 'a b d e', 'a b d e');
    await project.expect(manifest('1', './two.js'), 'a b c d e', 'c');
  });

  for (const scope of ['worker', 'run'])
    test(`a '${scope}' fixture's setup and teardown count for each file that uses it`, async () => {
      const user = (body) => testFile(body, '', '', 'seeded');
      const project = await new Recorded({
        'decotest.fixtures.ts': source(
          "import { load, close } from './db.js'; export class F { @fixture({ scope: 'SCOPE' }) *seeded() { yield load(); close(); } }".replace(
            'SCOPE',
            scope,
          ),
        ),
        'db.ts':
          "import fs from 'node:fs'; export function load() { return fs.readFileSync('seed.txt', 'utf8'); } export function close() { return; }",
        'seed.txt': 'one',
        'a.test.ts': user('checkTrue(seeded.length > 0);'),
        'b.test.ts': user("checkEqual(seeded, 'one');"),
      }).record();
      await project.expect({ 'seed.txt': 'two' }, 'a b', 'b');
      await project.expect({ 'seed.txt': 'one' }, 'a b');
      project.edit({ 'db.ts': ['{ return; }', "{ throw new Error('stuck'); }"] });
      for (const _time of [1, 2]) assert.match((await project.again()).errors[0].message, /stuck/);
    });

  test('a file that another test restores, one behind a link, one that is only resolved, and a cache around the project', async () => {
    const options = { env: { DECOTEST_CACHE_DIR: '.' } };
    const project = await new Recorded({
      'shared.txt': 'x',
      'linked.txt': 'x',
      'only.cjs': '',
      'a.test.ts': testFile(
        "const before = fs.readFileSync('shared.txt'); fs.writeFileSync('shared.txt', before); checkTrue(before.length > 0);",
      ),
      'b.test.ts': testFile("checkEqual(fs.readFileSync('shared.txt', 'utf8'), 'x');"),
      'c.test.ts': testFile(
        "fs.symlinkSync(process.cwd(), tmpDir + '/in'); checkEqual(fs.readFileSync(tmpDir + '/in/linked.txt', 'utf8'), 'x');",
        '',
        '',
        'tmpDir',
      ),
      'd.test.ts': testFile(
        "checkTrue(createRequire(import.meta.url).resolve('./only.cjs').length > 0);",
        "import { createRequire } from 'node:module';",
      ),
    }).record('a', options);
    await project.expect({ 'shared.txt': 'y', 'linked.txt': 'y', 'only.cjs': null }, 'a b c d', 'b c d', options);
  });

  test('permissions', { skip: process.platform === 'win32' }, async () => {
    const project = new Recorded({
      'run.sh': '#!/bin/sh\necho ok',
      key: '',
      'access.test.ts': testFile("fs.accessSync('run.sh', fs.constants.X_OK); checkEqual(1, 1);"),
      'declared.test.ts': testFile(
        "checkEqual(output, 'ok\\n');",
        RUN,
        "@fixture({ inputs: ['run.sh'] }) output() { return String(execFileSync('./run.sh')); }",
        'output',
      ),
      'open.test.ts': testFile("checkEqual(fs.fstatSync(fs.openSync('key')).mode & 0o777, 0o600);"),
      'read.test.ts': testFile("checkEqual(fs.readFileSync('key', 'utf8'), '');"),
      'stat.test.ts': testFile("checkEqual(fs.statSync('key').mode & 0o777, 0o600);"),
    });
    const chmod = (modes) => {
      for (const [name, mode] of Object.entries(modes)) chmodSync(project.path(name), mode);
    };
    chmod({ 'run.sh': 0o755, key: 0o600 });
    await project.record();
    chmod({ 'run.sh': 0o644, key: 0o644 });
    await project.expect({}, 'access declared open stat', 'access declared open stat');
    project.write({ 'umask.cjs': 'process.umask(process.umask() ^ 0o007);' });
    const args = ['-r', './umask.cjs', 'node_modules/decotest/dist/cli.cjs', '--incremental', '--list'];
    assert.match((await project.node(args)).stdout, /read\.test/);
  });

  test('a call that needs a folder, or that works only once', async () => {
    const inFolder = {
      chdir: "process.chdir('d'); process.chdir('..')",
      copy: "fs.copyFileSync('a.txt', 'd/b.txt'); fs.rmSync('d/b.txt', { force: true })",
      mkdir: "fs.mkdirSync('d/e'); fs.rmdirSync('d/e')",
      mkdtemp: "fs.rmdirSync(fs.mkdtempSync('d/e'))",
      watch: "fs.watch('d').close()",
    };
    const once = {
      append: "fs.appendFileSync('out.txt', 'x'); checkEqual(fs.readFileSync('out.txt', 'utf8'), 'x')",
      link: "fs.linkSync('a.txt', 'hard')",
      symlink: "fs.symlinkSync('nowhere', 'soft')",
    };
    const project = new Recorded({
      'a.txt': '',
      'd/kept': '',
      'logs.test.ts': testFile("fs.appendFileSync('logs.txt', 'x'); checkEqual(1, 1);"),
      ...Object.fromEntries(
        Object.entries({ ...inFolder, ...once }).map(([name, call]) => [
          `${name}.test.ts`,
          testFile(`${call}; checkEqual(1, 1);`),
        ]),
      ),
    });
    assert.equal((await project.again()).red, '');
    await project.expect({}, 'append link symlink', 'append link symlink');
    const all = Object.keys({ ...inFolder, ...once }).sort();
    await project.expect({ d: null }, all.join(' '), all.join(' '));
  });

  test('a package or a file of one that appears without the package manager', async () => {
    const lacks = (specifier) => testFile(`checkEqual(await import('${specifier}').then(() => 1, () => 0), 0);`);
    const project = await new Recorded({
      'node_modules/client/package.json': { name: 'client' },
      'a.test.ts': lacks('bare'),
      'b.test.ts': lacks('client/generated.js'),
    }).record();
    assert.equal((await project.edit({ 'node_modules/client/generated.js': '' }).again()).red, 'b');
    assert.equal((await project.edit({ 'node_modules/bare/index.js': '' }).again()).red, 'a b');
  });

  test('an error that only V8 finds, in a function that never runs', async () => {
    const project = await new Recorded({
      'module.ts': 'export const one = 1; export function unused() { return /a/; }',
      'script.cjs': '#!/usr/bin/env node\nexports.one = 1; exports.unused = () => { let a, b; return [a, b]; };',
      'a.test.ts': testFile('checkEqual(one, 1);', "import { one } from './module.js';"),
      'b.test.ts': testFile('checkEqual(one, 1);', "import { one } from './script.cjs';"),
    }).record();
    await project.expect({ 'module.ts': ['/a/', '/b/'], 'script.cjs': ['[a, b]', '[b, a]'] }, '');
    await project.expect({ 'module.ts': ['/b/', '/(b/'], 'script.cjs': ['let a, b', 'let a, a'] }, 'a b', 'a b');
  });

  for (const flags of [[], ['--compat', 'jest']])
    test(`variables that are read through util.inspect ${flags.join(' ')}`, async () => {
      const project = new Recorded({
        'a.test.ts': testFile(
          "checkFalse(inspect({ env: process.env }).includes('hunter2'));",
          "import { inspect } from 'node:util';",
        ),
        'b.test.ts': testFile(`process.env.OWN = 'x'; const before = process.env.OWN; delete process.env.OWN;
          Object.defineProperty(process.env, 'DEFINED', { value: 'y', writable: true, enumerable: true, configurable: true });
          checkEqual([before, 'OWN' in process.env, process.env.DEFINED], ['x', false, 'y']);`),
        'jest.config.json': { transform: {} },
      }).link('jest');
      project.flags = flags;
      await project.record();
      await project.expect({}, 'a', 'a', { env: { SECRET: 'hunter2' } });
    });

  test("what Mocha's root hooks set up and read counts for every file", async () => {
    const it = (value) => `it('is 1', () => require('assert').equal(${value}, 1));`;
    const project = new Recorded({
      'package.json': { mocha: { require: './setup.js' } },
      'setup.js': `exports.mochaHooks = { beforeAll() {
        require('fs').appendFileSync('log.txt', 'hook\\n');
        globalThis.given = process.env.GIVEN = require('./state').given = require('fs').readFileSync('given.txt', 'utf8');
      } };`,
      'state.js': '',
      'given.txt': '1',
      'test/a.js': it(1),
      'test/b.js': it('globalThis.given'),
      'test/c.js': it('process.env.GIVEN'),
      'test/d.js': it("require('../state').given"),
    }).link('mocha');
    project.flags = ['--compat', 'mocha'];
    await project.record();
    assert.deepEqual(project.log, ['hook']);
    await project.expect({ 'given.txt': '2' }, 'a b c d', 'b c d');
  });

  test('code that runs after the last test', async () => {
    const project = await new Recorded({
      'late.ts': 'export function late() { return 1; }',
      'a.test.ts': testFile('setTimeout(() => checkEqual(late(), 1), 200);', "import { late } from './late.js';"),
    }).record();
    await project.expect({ 'late.ts': ['1', '2'] }, 'a', 'a');
  });

  test('a new file, a link or a tsconfig that changes what a specifier means', async () => {
    const uses = (specifier) => testFile('checkEqual(value, 1);', `import { value } from '${specifier}';`);
    const [one, two] = [1, 2].map((value) => `export const value = ${value};`);
    const project = new Recorded({
      'tsconfig.json': { extends: './base.json' },
      'base.json': { compilerOptions: { paths: { '@/*': ['./first/*', './second/*'] } } },
      'lib/index.ts': one,
      'second/x.ts': one,
      'one.ts': one,
      'two.ts': two,
      'a.test.ts': uses('./lib'),
      'b.test.ts': uses('@/x'),
      'c.test.ts': uses('./link.js'),
    });
    symlinkSync('one.ts', project.path('link.ts'));
    await project.record();
    const redAfter = async (edits) => (await project.edit(edits).again()).red;
    assert.equal(await redAfter({ 'lib.ts': two }), 'a');
    assert.equal(await redAfter({ 'first/x.ts': two }), 'a b');
    assert.equal(await redAfter({ 'base.json': ['"./first/*",', ''], 'lib.ts': null }), '');
    assert.equal(await redAfter({ 'base.json': ['second', 'first'] }), 'b');
    rmSync(project.path('link.ts'));
    symlinkSync('two.ts', project.path('link.ts'));
    assert.equal(await redAfter({}), 'b c');
  });

  test('JSON, raw imports, snapshots, sizes, .env, arity, types and plain CommonJS', async () => {
    const project = new Recorded({
      'data.json': '{"n":1}',
      'note.md': 'note',
      'big.bin': '1234',
      '.env': 'VITE_N=1',
      'arity.ts': 'export function f(a: number) { return a; }',
      'types.ts': 'export type Id = string; export const x = 1;',
      'barrel.ts': "export { Id, x } from './types.js';",
      'plain.cjs':
        "'use strict';\nexports.used = function () { return 1; };\nexports.unused = () => 2;\nexports.data = require('./data.json');",
      'json.test.ts': testFile('checkEqual(data.n, 1);', "import data from './data.json';"),
      'raw.test.ts': testFile("checkEqual(note, 'note');", "import note from './note.md?raw';"),
      'size.test.ts': testFile("checkEqual(fs.statSync('big.bin').size, 4);"),
      'env.test.ts': testFile("checkEqual(import.meta.env.VITE_N, '1');"),
      'arity.test.ts': testFile('checkEqual(f.length, 1);', "import { f } from './arity.js';"),
      'type.test.ts': testFile('checkEqual(x, 1);', "import { x } from './barrel.js';"),
      'plain.test.ts': testFile('checkEqual(plain.used() + plain.data.n, 2);', "import plain from './plain.cjs';"),
      'snap.test.ts': testFile("check('kept').matchesSnapshot();"),
    });
    await project.run();
    await project.record();
    await project.expect({ 'plain.cjs': ['() => 2;', '() => 3; // Three.\n'] }, '');
    const edits = {
      'data.json': '{"n":2}',
      'note.md': 'other',
      'big.bin': '12345',
      'arity.ts': ['a: number', 'a: number, b: number'],
      'types.ts': ['export type Id = string;', ''],
      '__snapshots__/snap.test.ts.snap': ['kept', 'lost'],
    };
    await project.expect(edits, 'arity json plain raw size snap type', 'arity json plain raw size snap type');
    assert.match((await project.edit({ '.env': 'VITE_N=2' }).again()).red, /env/);
  });

  test('what cannot be observed makes a file run every time, and says why', async () => {
    const project = await new Recorded({
      'tool.cjs': "process.stdout.write('ok');",
      'addon.test.ts': testFile("try { process.dlopen({ exports: {} }, 'none.node'); } catch {} checkEqual(1, 1);"),
      'fetch1.test.ts': testFile(`checkEqual(await (await fetch('${URL}')).text(), 'up');`),
      'fetch2.test.ts': testFile(`checkEqual(await (await fetch('${URL}')).text(), 'up');`),
      'flaky.test.ts': source(
        'export class T { @test({ retries: 1 }) t(testInfo) { checkEqual(testInfo.attempt, 2); } }',
      ),
      'process.test.ts': testFile("checkEqual(run(), 'ok');", RUN),
      'random.test.ts': testFile('checkTrue(Math.random() < 1);'),
      'seed.test.ts': testFile(
        'await property(fc.nat(), (n) => n >= 0);',
        "import { property } from 'decotest/property'; import fc from 'fast-check';",
      ),
      'thread.test.ts': testFile(
        "checkEqual(await new Promise((done) => new Worker('', { eval: true }).on('exit', done)), 0);",
        "import { Worker } from 'node:worker_threads';",
      ),
      'own-server.test.ts': testFile(
        `const server = createServer((_, response) => response.setHeader('connection', 'close').end('own')); await new Promise((done) => server.listen(0, '127.0.0.1', done));
        checkEqual(await (await fetch('http://127.0.0.1:' + server.address().port)).text(), 'own'); server.close();`,
        "import { createServer } from 'node:http';",
      ),
      'own-files.test.ts': testFile(
        "const made = fs.mkdtempSync('scratch-'); for (const folder of [made, tmpDir]) { fs.writeFileSync(folder + '/a', String(Date.now())); checkTrue(fs.readFileSync(folder + '/a').length > 0); } fs.rmSync(made, { recursive: true }); ",
        '',
        '',
        'tmpDir',
      ),
    })
      .link('fast-check')
      .record('addon fetch1 fetch2 flaky process random seed thread');
    assert.match(
      await project.reasons(),
      /addon.*native addon\n.*socket.*\n.*socket.*\n.*flaky.*\n.*started a process\n.*random.*\n.*random.*\n.*thread/,
    );
    await project.again(['--seed', '1']);
    assert.doesNotMatch((await project.again(['--seed', '1'])).ran, /seed/);
  });

  test("a fixture's `inputs` vouch for what it does and what is done through it, and for nothing else", async () => {
    const given = (value, body, inputs = "['tool.cjs', 'sql/*.sql']") =>
      testFile(body, RUN, `@fixture({ inputs: ${inputs} }) given() { return ${value}; }`, 'given');
    const project = await new Recorded({
      'tool.cjs': "process.stdout.write('ok');",
      'sql/1.sql': '',
      'decotest.config.ts': "export default { inputs: ['schema'] };",
      'schema/a.txt': '',
      'setup.test.ts': given('run()', "checkEqual(given, 'ok');"),
      'closure.test.ts': given('() => run()', "checkEqual(given(), 'ok');"),
      'url.test.ts': given(`'${URL}'`, "checkEqual(await (await fetch(given)).text(), 'up');"),
      'aside.test.ts': given('1', "checkEqual(run(), 'ok');"),
      'typo.test.ts': given('run()', "checkEqual(given, 'ok');", "['tol.cjs']"),
      'plain.test.ts': PLAIN,
    }).record('aside typo');
    const { warnings } = await project.expect({ 'sql/2.sql': '' }, 'aside closure setup typo url');
    assert.match(warnings.join(), /`tol.cjs` in the `inputs` of fixture `given` matches no file/);
    await project.expect({ 'schema/b.txt': '' }, 'aside closure plain setup typo url');
  });

  test('a filtered run, a failure without the flag, an edit during the run, flags, age and coverage', async () => {
    const project = new Recorded({
      'value.ts': 'export const value = 1;',
      'a.test.ts': source(`import { value } from './value.js'; export class T { @test quick() { checkEqual(1, 1); }
        @test async slow() { log('began'); await sleep(300); checkEqual(value, 1); } }`),
    });
    await project.again(['-t', 'quick']);
    await project.again(['a.test.ts:1']);
    project.clearLog();
    const running = project.again();
    await until(() => project.log.length > 0);
    project.edit({ 'value.ts': ['1', '2'] });
    assert.deepEqual([(await running).ran, (await running).red], ['a', '']);
    await project.expect({}, 'a', 'a');
    await project.expect({ 'value.ts': ['2', '1'] }, 'a');
    for (const flags of [['--strict'], ['--timeout', '9000'], ['--coverage'], ['-u'], ['--shuffle'], ['--shuffle']])
      assert.equal((await project.again(flags)).ran, 'a', String(flags));
    await project.expect({}, '');
    assert.equal((await project.run(['--timeout', '50'])).code, 1);
    await project.expect({}, 'a');
    await project.expect({}, 'a', '', { env: { TZ: 'Asia/Tokyo' } });
    project.write({ 'later.cjs': 'const { now } = Date; Date.now = () => now() + 25 * 3600e3;' });
    const later = await project.node([
      '-r',
      './later.cjs',
      'node_modules/decotest/dist/cli.cjs',
      '--incremental',
      '--list',
      '-v',
    ]);
    assert.match(later.stdout, /more than a day old/);
  });

  test('projects and shards, with doubts and skips reported again', async () => {
    const project = new Recorded({
      'decotest.config.ts':
        "export default { projects: ['one', 'two'].map((name) => ({ name, env: { NAME: name } })) };",
      'one.txt': 'x',
      'two.txt': 'x',
      'a.test.ts': testFile("checkEqual(fs.readFileSync(process.env.NAME + '.txt', 'utf8'), 'x');"),
      'b.test.ts': source(
        'export class T { @test @skip("later") s() {} @test t() { check("a").satisfies(containsStr("")); } }',
      ),
    });
    const first = await project.again();
    for (const shard of [1, 2])
      await project.cli(['--incremental', `--shard=${shard}/2`, `--reporter=json=${shard}.json`]);
    const merged = JSON.parse((await project.cli(['merge', '1.json', '2.json', '--reporter=json'])).stdout);
    const essence = ({ tests, doubts }) => [
      tests.map(({ id, project, status, skipReason }) => [id, project, status, skipReason]).sort(),
      doubts?.map(({ code }) => code),
    ];
    assert.ok(first.doubts.length > 0 && merged.tests.every(({ unchanged }) => unchanged));
    assert.deepEqual(essence(merged), essence(first));
    const { tests } = await project.expect({ 'two.txt': 'y' }, 'a', 'a');
    assert.deepEqual(
      tests.filter(({ unchanged }) => !unchanged).map((test) => test.project),
      ['two'],
    );
  });

  const CONFIGS = {
    vitest: {
      'vitest.config.js':
        "export default { test: { globals: true, setupFiles: ['./setup.cjs'], globalSetup: ['./global.cjs'] } };",
    },
    jest: { 'package.json': { jest: { setupFiles: ['./setup.cjs'], globalSetup: './global.cjs' } } },
    mocha: { 'package.json': { mocha: { spec: '*.test.js', require: ['./setup.cjs', './global.cjs'] } } },
  };
  for (const [runner, config] of Object.entries(CONFIGS))
    test(`--compat ${runner}: functions, setup files, the global setup, variables and shadowing files`, async () => {
      const it = (
        value,
      ) => `${runner === 'vitest' ? "import lib from './lib'; import assert from 'assert';" : "const lib = require('./lib'); const assert = require('assert');"}
        it('is 1', () => assert.equal(${value}, 1));`;
      const lib = (n) =>
        `${runner === 'vitest' ? 'export default' : 'module.exports ='} { f() { return ${n}; }, g() { return 1 * 1; } };`;
      const project = new Recorded({
        ...config,
        'setup.cjs': 'globalThis.fromSetup = 1;',
        'global.cjs': `module${runner === 'mocha' ? '.exports.mochaGlobalSetup' : '.exports'} = () => { process.env.GIVEN = require('fs').readFileSync('given.txt', 'utf8'); };`,
        'given.txt': '1',
        'lib/index.js': lib(1),
        'a.test.js': it('lib.g()'),
        'b.test.js': it('lib.f() * fromSetup * process.env.GIVEN * (process.env.FACTOR ?? 1)'),
      }).link(runner);
      project.flags = ['--compat', runner];
      await project.record();
      const moved = Object.assign(new Recorded({}, { link: false }), { flags: project.flags });
      cpSync(project.root, moved.root, { recursive: true });
      await moved.expect({}, '');
      await project.expect(
        { 'lib/index.js': ['{ return 1; }', '{ /* One. */ return 1; }'], 'c.test.js': it('1') },
        'c',
        '',
        { env: { UNRELATED: '1' } },
      );
      await project.expect({}, 'b', 'b', { env: { FACTOR: '2' } });
      for (const [edits, undo] of [
        [{ 'lib/index.js': lib(2) }, { 'lib/index.js': lib(1) }],
        [{ 'setup.cjs': ['1', '2'] }, { 'setup.cjs': ['2', '1'] }],
        [{ 'given.txt': '2' }, { 'given.txt': '1' }],
        [{ 'lib.js': lib(2) }, { 'lib.js': null }],
      ]) {
        assert.equal((await project.again()).red, '');
        assert.equal((await project.edit(edits).again()).red, 'b', Object.keys(edits)[0]);
        project.edit(undo);
      }
    });
});

describe('--changed and --watch', { concurrency: 2 }, () => {
  const committed = async (project) => {
    project.write({ '.gitignore': 'node_modules\nlog.txt\nsecret.txt' });
    for (const args of [
      ['init', '-q'],
      ['add', '.'],
      ['commit', '-qm', 'first'],
    ])
      await project.git(...args);
    return project;
  };
  const selected = async (project, edits) => {
    const { tests } = await project.edit(edits).run(['--changed', '--list', '--pass-with-no-tests', ...project.flags]);
    for (const args of [
      ['checkout', '-q', '.'],
      ['clean', '-qfd'],
    ])
      await project.git(...args);
    return [...new Set(tests.map(({ file }) => file.replace(/^.*\/|\..*/g, '')))].join(' ');
  };

  test('see named folders and declared inputs, and with a record all that was read', async () => {
    const project = await committed(
      new Recorded({
        'decotest.config.ts': `import fs from 'node:fs';
          const [folder, module, data] = [new URL('./sql', import.meta.url), './b.test.ts', './env.txt'];
          export default { inputs: ['*.schema'], env: { A: fs.readFileSync(data, 'utf8') } };`,
        'env.txt': 'a',
        'migrations/1.sql': '',
        'sql/1.sql': '',
        'data.txt': '',
        'secret.txt': 'x',
        'a.test.ts': testFile("checkEqual(fs.readdirSync(new URL('./migrations', import.meta.url)).length, 1);"),
        'b.test.ts': testFile('checkEqual(db, 1);', '', "@fixture({ inputs: ['sql/**'] }) db() { return 1; }", 'db'),
        'c.test.ts': testFile(
          "checkEqual(['data', 'secret'].map((name) => fs.readFileSync(name + '.txt', 'utf8')), ['', 'x']);",
        ),
      }),
    );
    assert.equal(await selected(project, { 'migrations/2.sql': '' }), 'a');
    assert.equal(await selected(project, { 'sql/deep/2.sql': '' }), 'b');
    assert.equal(await selected(project, { 'new.schema': '' }), 'a b c');
    assert.equal(await selected(project, { 'env.txt': 'b' }), 'a b c');
    assert.equal(await selected(project, { 'b.test.ts': `${project.read('b.test.ts')}\n` }), 'b');
    await project.record();
    assert.equal(await selected(project, { 'data.txt': 'new' }), 'c');
    const watching = project.startCli(['--watch']);
    try {
      await until(() => /3 passed/.test(watching.stdout));
      project.edit({ 'secret.txt': 'y' });
      await until(
        () => /0 passed, 1 failed/.test(watching.stdout),
        () => watching.stdout,
      );
    } finally {
      watching.child.kill('SIGTERM');
    }
  });

  test("Mocha's root hooks reach every file, and so does a deleted config", async () => {
    const project = new Recorded({
      'package.json': {},
      '.mocharc.json': { timeout: 3000 },
      'test/a.js': "it('a', () => {});",
      'test/b.js': "it('b', () => {});",
      'test/hooks.js': 'beforeEach(() => {});',
    }).link('mocha');
    project.flags = ['--compat', 'mocha'];
    await committed(project);
    assert.equal(await selected(project, { 'test/b.js': ["'b'", "'B'"] }), 'b');
    for (const edits of [{ 'test/hooks.js': ['{}', '{ 1; }'] }, { 'test/hooks.js': null }, { '.mocharc.json': null }])
      assert.equal(await selected(project, edits), 'a b', JSON.stringify(edits));
  });

  for (const runner of ['vitest', 'jest'])
    test(`the files that ${runner}'s config names reach every file`, async () => {
      const settings = { snapshotSerializers: ['./serializer.cjs'], setupFiles: ['./setup'] };
      const project = new Recorded({
        'package.json': { jest: { ...settings, snapshotResolver: './snapshots.cjs' } },
        'vitest.config.mjs': `export default { test: ${JSON.stringify({ ...settings, globals: true })} };`,
        'serializer.cjs': 'module.exports = { test: () => false, serialize: String };',
        'snapshots.cjs':
          "module.exports = { resolveSnapshotPath: (path) => path + '.stored', resolveTestPath: (path) => path.slice(0, -7), testPathForConsistencyCheck: 'a.test.js' };",
        'setup/index.js': '',
        '.env': 'VITE_N=1',
        'a.test.js':
          runner === 'jest'
            ? "it('a', () => expect(1).toMatchSnapshot());"
            : "it('a', () => expect('1').toMatchFileSnapshot('a.test.js.stored'));",
        'b.test.js': "it('b', () => {});",
      }).link(runner);
      project.flags = ['--compat', runner];
      await project.run(project.flags);
      await committed(project);
      for (const name of ['serializer.cjs', 'setup/index.js', '.env', ...(runner === 'jest' ? ['snapshots.cjs'] : [])])
        assert.equal(await selected(project, { [name]: `${project.read(name)}\n` }), 'a b', name);
      assert.match(await selected(project, { 'a.test.js.stored': ['1', '2'] }), /^a/);
    });
});
