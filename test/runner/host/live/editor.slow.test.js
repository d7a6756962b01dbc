import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { isAlive, oneFile, Project, source, until } from '../../../support/project.js';

/** Speaks to `decotest --editor` as an extension does. */
function connect(t, project, args = []) {
  const running = project.startCli(['--editor', ...args]);
  t.after(() => running.child.kill());
  const all = () =>
    running.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const next = (matches) =>
    until(
      () => all().findLast(matches),
      () => running.stdout + running.stderr,
    );
  const send = (request) => running.child.stdin.write(`${JSON.stringify(request)}\n`);
  let count = 0;
  const run = async (mode, targets, during) => {
    const id = ++count;
    send({ type: 'run', run: id, mode, targets });
    await during?.(id);
    await next((message) => message.type === 'done' && message.run === id);
    return all().flatMap((message) => (message.type === 'outcome' && message.run === id ? message.outcome : []));
  };
  return { running, next, send, run };
}

describe('--editor', { concurrency: 2 }, () => {
  test("lists each project's tests without running them, and runs a class of one with the rows that it has now", async (t) => {
    const code = (rows) =>
      source(
        `export class A { @cases(${rows}) @test row(n) { log(process.env.UNIT, n); } } export class B { @test b() { log('b'); } }`,
      );
    const projects = ['km', 'mi'].map((name) => ({ name, env: { UNIT: name } }));
    const project = new Project({
      'package.json': { type: 'module', decotest: { projects, reporters: ['json=report.json'] } },
      'a.test.ts': code('[[1]]'),
    });
    const { next, run } = connect(t, project);
    const { tests, suites } = await next(({ type, label }) => type === 'tests' && label === '[mi] a.test.ts');
    assert.deepEqual(
      [tests.map(({ id }) => id), suites.map(({ path }) => path), project.log],
      [['[mi] a.test.ts > A > row[1]', '[mi] a.test.ts > B > b'], [['A'], ['B']], []],
    );
    project.write({ 'a.test.ts': code('[[1], [2]]') });
    await run('run', [{ label: '[mi] a.test.ts', prefixes: ['[mi] a.test.ts > A > '] }]);
    await run('run');
    assert.deepEqual(
      [project.log.slice(0, 2), project.log.length, project.has('report.json')],
      [['mi 1', 'mi 2'], 8, false],
    );
  });

  test('cancels a run, goes on after a line that is no request, and ends with its stdin after the teardowns', async (t) => {
    const project = oneFile(`export class T {
      @fixture *held() { log(process.pid); try { yield 1; } finally { log('released'); } }
      @test({ timeout: 0 }) waits(held) { return new Promise(() => setInterval(() => {}, 50)); } }`);
    const { running, send, run } = connect(t, project);
    running.child.stdin.write('hello\nnull\n');
    const [outcome] = await run('run', undefined, (id) =>
      until(() => project.log.length === 1).then(() => send({ type: 'cancel', run: id })),
    );
    assert.deepEqual([outcome.status, project.log[1]], ['errored', 'released']);
    send({ type: 'run', run: 9, mode: 'run' });
    await until(() => project.log.length === 3);
    running.child.stdin.end();
    assert.deepEqual([(await running.done).code, project.log[3], isAlive(project.log[2])], [0, 'released', false]);
  });

  test("a run does not wait for the listing of a file that never loads, and clears a file's mended error", async (t) => {
    const project = new Project({
      'a.test.ts': source(
        "import { close } from './close'; export class A { @fixture({ scope: 'module' }) *wide() { yield 1; close(); } @test a(wide) {} }",
      ),
      'close.ts': "export function close() { throw new Error('leaks'); }",
      'h.test.ts': source("log('hangs'); await new Promise(() => setInterval(() => {}, 50));"),
      '.gitignore': 'log.txt',
    });
    const { run, next } = connect(t, project, ['--timeout', '0']);
    await until(() => project.log.length > 0);
    const errors = async () =>
      (await next(({ type, label }) => type === 'errors' && label === 'a.test.ts')).errors.length;
    await run('run', [{ label: 'a.test.ts' }]);
    assert.equal(await errors(), 1);
    project.write({ 'close.ts': 'export function close() {}' });
    await next(({ type }) => type === 'changed');
    await run('run', [{ label: 'a.test.ts', ids: ['a.test.ts > A > a'] }]);
    assert.equal(await errors(), 0);
  });

  for (const runner of ['vitest', 'jest'])
    test(`updates only the snapshots of ${runner} that it has shown`, async (t) => {
      const code = `${runner === 'vitest' ? "import { expect, it } from 'vitest';" : ''} import v from './v.json';
        it('file', () => { expect(v.v + 1).toMatchSnapshot(); expect(v.v + 2).toMatchSnapshot(); });
        it('inline', () => {\n expect(v.v + 3).toMatchInlineSnapshot();\n expect(v.v + 4).toMatchInlineSnapshot();\n});`;
      const project = new Project({ 'package.json': {}, 'a.test.js': code, 'v.json': { v: 'old' } }).link(runner);
      await project.cli(['--compat', runner]);
      project.write({ 'v.json': { v: 'new' } });
      const stored = () =>
        (project.read('__snapshots__/a.test.js.snap') + project.read('a.test.js')).match(/(old|new)\d/g).join();
      const { run } = connect(t, project, ['--compat', runner]);
      const differing = async (mode) => (await run(mode)).map(({ hasDifferingSnapshot }) => hasDifferingSnapshot);
      assert.deepEqual([await differing('run'), stored()], [[true, true], 'old1,old2,old3,old4']);
      // Vitest stops a test at its first difference. Jest goes on, and has shown both.
      if (runner === 'vitest')
        assert.deepEqual([await differing('update'), stored()], [[true, true], 'new1,old2,new3,old4']);
      assert.deepEqual([await differing('update'), stored()], [[false, false], 'new1,new2,new3,new4']);
    });

  test('reports what `check` finds, and the fixture of each parameter', async (t) => {
    const project = oneFile('export class T {\n  @fixture db() {}\n  @test a(db, dbb) {}\n}');
    const { problems, parameters } = (await connect(t, project).next(({ type }) => type === 'checked')).report;
    assert.deepEqual(
      problems.map(({ location }) => location?.line),
      [3],
    );
    assert.match(problems[0].message, /`dbb`/);
    const at = (line, column) => ({ file: 'a.test.ts', line, column });
    assert.deepEqual(parameters, [{ name: 'db', location: at(3, 11), fixture: at(2, 12) }]);
  });
});
