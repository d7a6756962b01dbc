import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const MODULES = ['-j', '1', '--isolate=modules'];
const file = (body, prelude = '') =>
  source(`${prelude} export class T { @test async t() { log(process.pid); ${body} } }`);
const workersOf = (project) => new Set(project.log.filter((line) => /^\d+$/.test(line))).size;

/** Each file finds nothing changed, and then changes all. */
const DIRTY = file(
  `checkEqual([state.n, data.n, old.n, process.env.MODE, globalThis.left, String(fetch).includes('fake'), Math.random() === 2, typeof [].last, Response.name,
      fs.existsSync('.'), process.listenerCount('SIGUSR2'), process.cwd() + '/log.txt', process.argv.includes('x')],
    [0, 0, 0, undefined, undefined, false, false, 'undefined', NAME, true, 0, LOG, false]);
  await sleep(20); checkEqual(globalThis.ticks, undefined);
  state.n++; data.n++; old.n++; process.env.MODE = 'fake'; globalThis.left = 1; globalThis.fetch = () => 'fake'; Math.random = () => 2;
  Array.prototype.last = () => {}; globalThis.Response = class Fake {}; fs.existsSync = () => false; process.on('SIGUSR2', () => {}); process.chdir('..'); process.argv.push('x');
  setInterval(() => { globalThis.ticks = 1; }, 15).unref(); setTimeout(() => {}, 60_000);`,
  `import fs from 'node:fs'; import { state } from './state.js'; import data from './data.json'; import old from './old.cjs'; const NAME = ${JSON.stringify(Response.name)};`,
);
const STATE = { 'state.ts': 'export const state = { n: 0 };', 'data.json': { n: 0 }, 'old.cjs': 'exports.n = 0;' };

describe('--isolate=modules', { concurrency: 2 }, () => {
  for (const start of ['setImmediate', 'setTimeout'])
    test(`a timer that a file leaves is seen after a package's ${start} has fired`, async () => {
      const project = new Project({
        'node_modules/eager/index.js': `exports.ready = new Promise((resolve) => ${start}(resolve));`,
        'a.test.ts': file('setTimeout(() => {}, 900);', "import eager from 'eager'; await eager.ready;"),
        'b.test.ts': file(''),
      });
      assert.deepEqual([(await project.run(MODULES)).counts.passed, workersOf(project)], [2, 2]);
    });

  for (const type of ['module', 'commonjs']) {
    test(`each file finds the one worker as it began (${type})`, async () => {
      const project = new Project({
        ...STATE,
        'package.json': { type },
        'a.test.ts': DIRTY,
        'b.test.ts': DIRTY,
        'c.test.ts': DIRTY,
      });
      const report = await project.run(MODULES);
      assertAllPassed(report, 3);
      assert.deepEqual([workersOf(project), report.warnings], [1, []]);
    });
  }

  test('without it, a failure says what earlier files left changed', async () => {
    const leaks = file("process.env.MODE = 'fake'; globalThis.fetch = () => {};");
    const project = new Project({
      'a.test.ts': leaks,
      'b.test.ts': file('new Response(); crypto.randomUUID();'),
      'c.test.ts': file('fail();'),
    });
    const { tests } = await project.run(['-j', '1']);
    assert.match(
      tests[2].errors[0].rendered,
      /note: earlier in this worker, a.test.ts left fetch, process.env.MODE changed; --isolate=modules/,
    );
  });

  test("what a package sets when it loads stays, and so does what --import and a 'worker' fixture depend on", async () => {
    const body =
      source(`import 'polyfill'; import { Shared } from './shared.js'; import { state } from './state.js'; import { early } from './early.js'; import { own } from './own.js';
      @suite({ fixtures: [Shared] }) export class T { @test t(pool) { log(polyfilled, pool === state, ++state.n, ++early.n, ++own.n, process.env.POOL); } }`);
    const project = new Project({
      ...STATE,
      'node_modules/polyfill/index.js': 'globalThis.polyfilled = true;',
      'setup.ts': "import './early.js';",
      'early.ts': 'export const early = { n: 0 };',
      'own.ts': 'export const own = { n: 0 };',
      'shared.ts': source(
        "import { state } from './state.js'; export class Shared { @fixture({ scope: 'worker', clone: false }) pool() { log('built'); process.env.POOL = 'open'; return state; } }",
      ),
      'a.test.ts': body,
      'b.test.ts': body,
    });
    assertAllPassed(await project.run([...MODULES, '--import', './setup.ts']), 2);
    assert.deepEqual(project.log, ['built', 'true true 1 1 1 open', 'true true 2 2 1 open']);
  });

  test("a 'run' fixture is built once", async () => {
    const body = source(
      "import { Shared } from './shared.js'; @suite({ fixtures: [Shared] }) export class T { @test t(url) { checkEqual(url, 'u'); } }",
    );
    const project = new Project({
      'shared.ts': source("export class Shared { @fixture({ scope: 'run' }) url() { log('built'); return 'u'; } }"),
      'a.test.ts': body,
      'b.test.ts': body,
    });
    assertAllPassed(await project.run(MODULES), 2);
    assert.deepEqual(project.log, ['built']);
  });

  test("a file that a package's registry refuses gets a new worker and a doubt; one that is broken is reported once", async () => {
    const registers = file('', "import { register } from 'registry'; register('user');");
    const project = new Project({
      'node_modules/registry/index.js':
        "const names = new Set(); exports.register = (name) => { if (names.has(name)) throw new Error('twice'); names.add(name); };",
      'a.test.ts': registers,
      'b.test.ts': registers,
      'c.test.ts': "throw new Error('broken');",
      'd.test.ts': registers,
    });
    const report = await project.run(MODULES);
    assert.deepEqual([report.counts.passed, report.errors.map(({ message }) => message)], [3, ['broken']]);
    assert.deepEqual(
      report.doubts.map(({ code, file, message }) => [code, file, message.endsWith(': twice')]),
      [['shared-package', 'b.test.ts', true]],
    );
  });

  test('a worker that cannot be put back is replaced, and what its file left behind still fails that file', async () => {
    const project = new Project({
      'a.test.ts': file("createServer().listen(0, '127.0.0.1');", "import { createServer } from 'node:net';"),
      'b.test.ts': file("Object.defineProperty(globalThis, 'fixed', { value: 1 });"),
      'c.test.ts': file(
        "checkEqual(globalThis.fixed, undefined); setTimeout(() => { throw new Error('late'); }, 300);",
      ),
      'd.test.ts': file("process.on('exit', () => check(1).satisfies(eq(2)));"),
      'e.test.ts': file(''),
    });
    const report = await project.run(MODULES);
    assert.deepEqual(
      [report.counts.passed, report.errors.map((error) => error.file), workersOf(project)],
      [5, ['c.test.ts', 'd.test.ts'], 4],
    );
  });

  for (const type of ['module', 'commonjs']) {
    test(`the modules of earlier files are collected (${type})`, async () => {
      const body = file(
        '(gc.held ??= []).push(new WeakRef(state)); await sleep(1); gc(); log("alive", gc.held.filter((held) => held.deref()).length);',
        "import { state } from './state.js';",
      );
      const files = Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`${index}.test.ts`, body]));
      const project = new Project({
        ...STATE,
        ...files,
        'package.json': { type, decotest: { nodeOptions: '--expose-gc' } },
      });
      assertAllPassed(await project.run(MODULES), 12);
      assert.match(project.log.at(-1), /^alive [1-3]$/);
    });
  }

  test('coverage, `expose` and positions hold for a module that is evaluated several times', async () => {
    const body = (call) =>
      file(`${call}; checkEqual((await expose('./lib.ts', ['calls'])).calls, 1);`, "import * as lib from './lib.js';");
    const project = new Project({
      'lib.ts':
        "let calls = 0;\nexport function a() {\n  calls++;\n}\nexport function b() {\n  throw new Error('b');\n}\nexport function never() {\n  calls--;\n}\n",
      'a.test.ts': body('lib.a()'),
      'b.test.ts': body('lib.a()'),
      'c.test.ts': body('lib.b()'),
    });
    const report = await project.run([...MODULES, '--coverage']);
    assert.deepEqual(
      [report.counts.passed, report.tests[2].errors[0].location],
      [2, { file: 'lib.ts', line: 6, column: 9 }],
    );
    assert.deepEqual(project.read('coverage/lcov.info').match(/^DA:.*/gm), ['DA:1,3', 'DA:3,2', 'DA:6,1', 'DA:9,0']);
  });
});
