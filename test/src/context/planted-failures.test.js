// One failure is planted in every combination of how it is raised, where, and under which runner. Each must come out
// red and rightly blamed, and its twin with nothing planted must be green and raise no doubt.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Project, source, TSX } from '../../support/project.js';

/** Each is given `ok`, which is true in the twin. */
const HOWS = {
  'dropped check': "check(ok ? 'fine' : 'planted').satisfies(eq('fine'));",
  throw: "if (!ok) throw new Error('planted');",
  rejection: "void (ok ? Promise.resolve() : Promise.reject(new Error('planted')));",
  orThrow: "check(ok ? 'fine' : 'planted').satisfies(eq('fine')).orThrow();",
};

const SCOPES = ['test', 'module', 'worker', 'run'];

/** `later()` plants it from a timer, and `done` settles when that has happened. Without `blamed`, the test is blamed. */
const WHERES = {
  body: { code: '@test culprit() { plant(); }' },
  'async body': { code: '@test async culprit() { await sleep(1); plant(); }' },
  timer: { code: '@test culprit() { later(); return done; }' },
  listener: {
    code: `@test culprit() {
      const own = new EventEmitter().on('go', fire);
      setImmediate(() => own.emit('go'));
      return done;
    }`,
  },
  "listener on an earlier test's emitter": {
    earlier: "setInterval(() => singleton.emit('go'), 1).unref();",
    code: "@test culprit() { singleton.once('go', () => fire()); return Promise.all([done, sleep(20)]); }",
  },
  ...Object.fromEntries(
    SCOPES.flatMap((scope) => [
      [
        `setup of a ${scope} fixture`,
        {
          code: `@fixture({ scope: '${scope}' }) async it() { plant(); await sleep(5); return 1; } @test culprit(it) {}`,
          kind: 'Setup',
        },
      ],
      [
        `teardown of a ${scope} fixture`,
        {
          code: `@fixture({ scope: '${scope}' }) *it() { yield 1; plant(); } @test culprit(it) {}`,
          kind: 'Teardown',
          blamed: scope === 'test' ? undefined : 'file',
        },
      ],
      [
        `callback of a ${scope} fixture`,
        {
          code: `@fixture({ scope: '${scope}' }) async *it() {
            const server = createServer((socket) => { setTimeout(() => socket.end(), 20); plant(); }).listen(0, '127.0.0.1');
            await once(server, 'listening');
            yield server.address().port;
            server.close();
          }
          @test async culprit(it) { await once(connect(it, '127.0.0.1').resume(), 'close'); }`,
          // An exception: under the command, a 'run' fixture lives in a process that runs no test.
          blamed: scope === 'run' ? { command: 'file', overlap: 'file' } : undefined,
        },
      ],
    ]),
  ),
  probe: { code: '@test async culprit() { await eventually(plant, { timeout: ok ? 4000 : 30 }); }' },
  'timer of a probe': { code: '@test async culprit() { await eventually(later); await done; }' },
  'timer of a failed try': {
    code: '@test async culprit() { let tries = 0; await until(() => tries++ > 0 || void later()); await done; }',
  },
  property: { code: '@test async culprit() { await property(fc.constant(1), plant, { runs: 1 }); }' },
  'timer of a property': {
    code: '@test async culprit() { await property(fc.constant(1), later, { runs: 1 }); await done; }',
  },
  'custom check': { code: "@test async culprit() { defineCheck('own', later)(); await done; }" },
  'setup of around()': { code: '@test culprit() { return before(later, () => done); }' },
  'every attempt': { code: '@test({ retries: 1 }) culprit() { plant(); }' },
  'timer of a retried attempt': {
    code: `@test({ retries: 1 }) async culprit(testInfo) {
      if (testInfo.attempt > 1) return release(), done;
      void released.then(later);
      return false;
    }`,
  },
  'abandoned attempt': {
    code: `@test({ retries: 1, timeout: 300 }) async culprit(testInfo) {
      if (testInfo.attempt > 1) return release(), done;
      await released;
      fire();
    }`,
  },
  'after the end': { code: '@test culprit() { void released.then(later); }', afterwards: true, blamed: 'file' },
  'after the end of a probe and its test': {
    code: '@test culprit() { return eventually(() => void released.then(later)); }',
    afterwards: true,
    blamed: 'file',
  },
};

/** The culprit overlaps with a neighbour that stays until it has ended, or for a while. */
function overlapped(code) {
  return `@test @concurrent async neighbour() { await Promise.race([done, sleep(40)]); await sleep(10); }
    ${code.replace(/@test\b/, '@concurrent @test')}`;
}

function fileOf(how, { code, earlier = '', afterwards }, ok, overlaps) {
  return source(`import { EventEmitter, once } from 'node:events'; import { connect, createServer } from 'node:net';
    import { property } from 'decotest/property'; import fc from 'fast-check';
    const ok = ${ok}, singleton = new EventEmitter();
    let finish, release;
    const done = new Promise((resolve) => { finish = resolve; }), released = new Promise((resolve) => { release = resolve; });
    function plant() { ${HOWS[how]} }
    function fire() { setTimeout(finish, 5); plant(); }
    function later() { setTimeout(fire, 1); }
    export class T {
      @test earlier() { ${earlier} }
      ${overlaps ? overlapped(code) : code}
      @test next() { ${afterwards ? 'release(); return done;' : ''} }
    }`);
}

const COMBINATIONS = Object.keys(HOWS).flatMap((how) =>
  Object.entries(WHERES).map(([where, place], index) => ({
    name: `${how} in ${where}`,
    file: `${how.replace(' ', '-')}-${index}.test.ts`,
    how,
    place,
  })),
);

/** Runs each class in this process, and prints what the command's report would say. */
const SCRIPT = source(`
  const all = { tests: [], errors: [], doubts: [] };
  for (const file of process.argv.slice(3)) {
    const { T } = await import('./' + file);
    const folded = process.argv[2] === 'fold' && (await runTest(suiteOf(T)));
    const report = folded ? { tests: folded.filter((one) => one.attempts), errors: folded.filter((one) => !one.attempts).flatMap((one) => one.errors) } : await runModule(T);
    all.tests.push(...report.tests.map((one) => ({ ...one, file })));
    all.errors.push(...report.errors.map((error) => ({ ...error.toJSON(), file })));
    all.doubts.push(...report.tests.flatMap((one) => one.doubts ?? []));
  }
  console.log(JSON.stringify(all));`);

async function reportOf(runner, ok) {
  const files = COMBINATIONS.map(({ file, how, place }) => [file, fileOf(how, place, ok, runner === 'overlap')]);
  const project = new Project({ ...Object.fromEntries(files), 'script.ts': SCRIPT }).link('fast-check');
  if (runner === 'command' || runner === 'overlap') return { project, ...(await project.run(['-j2'])) };
  const { stdout, text, code } = await project.node([TSX, 'script.ts', runner, ...files.map(([file]) => file)]);
  assert.equal(code, 0, text);
  return JSON.parse(stdout);
}

describe('a planted failure', { concurrency: 3 }, () => {
  for (const runner of ['command', 'overlap', 'runModule', 'fold']) {
    test(`is red and rightly blamed under ${runner}`, async () => {
      const report = await reportOf(runner, false);
      const found = {};
      const wanted = {};
      for (const { name, file, place } of COMBINATIONS) {
        const holders = [
          ...report.tests.filter((one) => one.file === file),
          { name: 'file', errors: report.errors.filter((error) => error.file === file) },
        ];
        const describe = ({ kind, fixture, rendered }) =>
          `${rendered.includes('planted') ? 'planted' : rendered}${place.kind ? ` as ${kind} of ${fixture}` : ''}`;
        found[name] = holders.flatMap(({ name, errors }) => errors.map((error) => `${name}: ${describe(error)}`));
        const blamed = (typeof place.blamed === 'object' ? place.blamed[runner] : place.blamed) ?? 'culprit';
        wanted[name] = [`${blamed}: planted${place.kind ? ` as ${place.kind} of it` : ''}`];
      }
      assert.deepEqual(found, wanted);
      if (runner !== 'command') return;
      const rerun = await report.project.run(['--last-failed', '--list']);
      assert.equal(report.code, 1);
      assert.deepEqual(
        rerun.tests.filter(({ name }) => name === 'culprit').map(({ file }) => file),
        COMBINATIONS.map(({ file }) => file).sort(),
      );
    });

    test(`has a twin that is green and raises no doubt under ${runner}`, async () => {
      const { tests, errors, doubts = [] } = await reportOf(runner, true);
      assert.deepEqual([tests.filter(({ status }) => status !== 'passed'), errors, doubts], [[], [], []]);
      assert.equal(tests.length, (runner === 'overlap' ? 4 : 3) * COMBINATIONS.length);
    });
  }
});

// The other exceptions, each of which docs/reference/limits.md states too.
describe('a failure that is not held against its test', { concurrency: 3 }, () => {
  const runFile = (code) => new Project({ 'a.test.ts': source(code) }).run();

  test('is that of a try or an attempt that a later one makes good', async () => {
    const report = await runFile(`export class T {
      @test tries() { let n = 0; return eventually(() => { check(n++).satisfies(gt(1)); }); }
      @test({ retries: 1 }) attempts(testInfo) { check(testInfo.attempt).satisfies(eq(2)); }
    }`);
    assert.deepEqual([report.code, report.test('attempts').flaky, report.doubts], [0, true, undefined]);
  });

  test('is what the abort and the teardown provoke in an abandoned attempt', async () => {
    const report = await runFile(`import { setTimeout as wait } from 'node:timers/promises'; export class T {
      @fixture *line() { const line = {}; line.closed = new Promise((_, reject) => { line.cut = reject; }); yield line; line.cut(new Error('closed')); }
      @test({ retries: 1, timeout: 200 }) async aborted(testInfo, signal) { if (testInfo.attempt === 1) await wait(9000, 1, { signal }); }
      @test({ retries: 1, timeout: 200 }) async cut(testInfo, line) { await (testInfo.attempt === 1 ? line.closed : void line.closed.catch(() => {})); }
      @test({ retries: 1, timeout: 200 }) async polls(testInfo) { (await until(() => testInfo.attempt > 1, { timeout: 9000 })).orThrow(); await sleep(50); }
    }`);
    assert.deepEqual([report.code, report.tests.map(({ flaky }) => flaky)], [0, [true, true, true]]);
  });

  test('is that of an abandoned test which has failed anyway', async () => {
    const report = await runFile(`export class T {
      @test({ timeout: 20 }) async slow() { await sleep(60); check(1).satisfies(eq(2)); throw new Error('late'); }
    }`);
    assert.deepEqual([report.outcomes, report.errors], [{ slow: 'Timeout' }, []]);
  });

  test('is one that would come more than a second after the last test', async () => {
    const report = await runFile('export class T { @test t() { setTimeout(() => { throw 1; }, 60_000); } }');
    assert.equal(report.code, 0);
    assert.match(report.warnings[0], /1 timer \(Timeout\), left by a.test.ts/);
  });

  for (const [how, code] of Object.entries(HOWS)) {
    test(`is a ${how} after runModule has returned, which is printed and fails the process`, async () => {
      const project = new Project({
        'script.ts': source(`const ok = false; class T { @test t() { setTimeout(() => { ${code} }, 100); } }
          process.exitCode = (await runModule(T)).ok ? 0 : 9;`),
      });
      const result = await project.node([TSX, 'script.ts']);
      assert.deepEqual([result.code, /planted/.test(result.stderr)], [1, true]);
    });
  }
});
