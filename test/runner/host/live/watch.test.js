import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, Project, source, until } from '../../../support/project.js';

const FILES = {
  // Or the watcher takes what the tests log for a change, and a step may end on the wrong run.
  '.gitignore': 'log.txt',
  'src/value.ts': 'export const value = 1;',
  'a.test.ts': source(
    "import { value } from './src/value'; export class A { @test a() { log('a', value); return value !== 2; } @test also() { log('also'); } }",
  ),
  'b.test.ts': source("export class B { @test b() { log('b'); } }"),
};

/** Gives a function that does something, waits until the watcher is idle again, and gives what the tests logged. */
function stepper(project, running) {
  const idles = () => (running.stdout + running.stderr).split('watching for changes').length;
  return async (action) => {
    const before = idles();
    project.clearLog();
    await action();
    await until(
      () => idles() > before,
      () => running.stdout + running.stderr,
    );
    return project.log.sort().join();
  };
}

describe('--watch', { concurrency: 2 }, () => {
  test('reruns what imports a change, on fresh code, through new, broken and deleted files', async (t) => {
    const project = new Project(FILES);
    const running = project.startCli(['--watch']);
    t.after(() => running.child.kill());
    const step = stepper(project, running);
    const write = (files) => step(() => project.write(files));
    assert.equal(await step(() => {}), 'a 1,also,b');
    assert.equal(await write({ 'notes.md': 'x', 'src/value.ts': 'export const value = 3;' }), 'a 3,also');
    assert.equal(await write({ 'src/value.ts': 'export const value = ;' }), '');
    assert.match(running.stdout, /src\/value\.ts:1:22/);
    assert.equal(await step(() => rmSync(project.path('src/value.ts'))), '');
    assert.equal(await write({ 'src/value.ts': 'export const value = 2;' }), 'a 2,also');
    assert.equal(await write({ 'new/c.test.ts': source("export class C { @test c() { log('c'); } }") }), 'c');
    assert.equal(await write({ 'decotest.config.ts': 'export default { timeot: 1 };' }), '');
    assert.match(running.stderr, /did you mean `timeout`/);
    assert.equal(await step(() => rmSync(project.path('a.test.ts'))), '');
    assert.equal(await write({ 'decotest.config.ts': 'export default {};' }), 'b,c');
    running.child.stdin.write('q');
    const { code, text } = await running.done;
    assert.deepEqual([code, text.includes('\x1b')], [0, false]);
  });

  test('with projects, reruns only those that a change reaches, and notices a new package', async (t) => {
    const logs = (code = '') =>
      source(
        `${code} export class T { @test t() { append(process.env.LOG, process.cwd().split('/').pop() + (process.env.MARK ?? '') + '\\n'); } }`,
      );
    const project = new Project({
      '.gitignore': 'log.txt\ndist\n',
      'decotest.config.ts': "export default { projects: ['packages/*'] };",
      'packages/lib/package.json': { name: 'lib', type: 'module', main: 'dist/index.js' },
      'packages/lib/dist/index.js': '',
      'packages/a/a.test.ts': logs("import 'lib';"),
      'packages/b/b.test.ts': logs(),
    });
    project.link('lib', project.path('packages/lib'));
    const running = project.startCli(['--watch'], { env: { LOG: project.path('log.txt') } });
    t.after(() => running.child.kill());
    const step = stepper(project, running);
    const write = (files) => step(() => project.write(files));
    assert.equal(await step(() => {}), 'a,b');
    assert.equal(await write({ 'packages/lib/dist/index.js': '// built' }), 'a');
    assert.equal(await write({ 'packages/c/c.test.ts': logs() }), 'c');
    assert.equal(await write({ 'packages/b/decotest.config.ts': "export default { name: 'a' };" }), '');
    assert.match(running.stderr, /two projects are named `a`/);
    assert.equal(await write({ 'packages/b/decotest.config.ts': "export default { env: { MARK: '!' } };" }), 'b!');
    running.child.stdin.write('q');
    assert.equal((await running.done).code, 0);
  });

  test('its report and its exit code speak for the whole suite as it is now', async (t) => {
    const uses = (name) =>
      source(
        `import { value } from './src/value'; export class T { @test ${name}() { log('${name}'); return value !== 2; } }`,
      );
    const project = new Project({ ...FILES, 'a.test.ts': uses('a'), 'b.test.ts': uses('b') });
    const running = project.startCli(['--watch', '--bail', '-j', '1', '--reporter', 'json=r.json']);
    t.after(() => running.child.kill());
    const step = stepper(project, running);
    const after = async (action) => {
      await step(action);
      const { ok, tests } = JSON.parse(project.read('r.json'));
      return [ok, ...tests.map(({ name, status }) => `${name} ${status}`)].join();
    };
    const [write, press] = [
      (files) => after(() => project.write(files)),
      (keys) => after(() => running.child.stdin.write(keys)),
    ];
    await step(() => {});
    assert.equal(await write({ 'src/value.ts': 'export const value = 2;' }), 'false,a failed,b skipped');
    assert.equal(await write({ 'a.test.ts': uses('a').replace('!== 2', '!== 3') }), 'false,a passed,b failed');
    assert.equal(await after(() => rmSync(project.path('b.test.ts'))), 'true,a passed');
    assert.equal(await write({ 'decotest.config.ts': 'export default {' }), 'false,a passed');
    assert.equal(
      await write({
        'decotest.config.ts': 'export default {};',
        'c.test.ts': source('export class C { @test c() {} }'),
      }),
      'true,a passed,c passed',
    );
    await press('pc.test\r');
    assert.equal(await write({ 'src/value.ts': 'export const value = 3;' }), 'true,a skipped,c passed');
  });

  test('u writes no snapshot that was not shown, and a filter of the flags hides the other tests', async (t) => {
    const code = (value) =>
      source(`export class T { @test snap() { check(${value}).matchesInlineSnapshot(\`1\`); } @test other() {} }`);
    const project = new Project({ 'a.test.ts': code(2) });
    const running = project.startCli(['--watch', '-t', 'snap', '--reporter', 'json=r.json']);
    t.after(() => running.child.kill());
    const step = stepper(project, running);
    await step(() => {});
    await step(() => running.child.stdin.write('\r'));
    assert.deepEqual(
      JSON.parse(project.read('r.json')).tests.map(({ name }) => name),
      ['snap'],
    );
    await step(() => project.write({ 'a.test.ts': code(1) }));
    await step(() => {
      project.write({ 'a.test.ts': code(3) });
      running.child.stdin.write('u');
    });
    assert.equal(project.read('a.test.ts'), code(3));
    running.child.stdin.write('u');
    await until(() => project.read('a.test.ts').includes('`3`'));
  });

  for (const runner of ['vitest', 'jest', 'mocha'])
    test(`ends with 0 if the other tests of ${runner} are only skipped`, async (t) => {
      const head = runner === 'vitest' ? "import { describe, it } from 'vitest';" : '';
      const project = new Project({
        'package.json': {},
        'test/a.test.js': `${head} it('a', () => {}); it.skip('b', () => {}); describe.skip('s', () => { it('c', () => {}); });`,
        'test/b.test.js': `${head} it.only('a', () => {}); it('b', () => {});`,
      }).link(runner);
      const running = project.startCli(['--watch', '--compat', runner]);
      t.after(() => running.child.kill());
      await stepper(project, running)(() => {});
      running.child.stdin.write('q');
      assert.equal((await running.done).code, 0);
    });

  test('takes a file that is emptied and then written for one save', async (t) => {
    const project = new Project(FILES);
    const running = project.startCli(['--watch']);
    t.after(() => running.child.kill());
    const step = stepper(project, running);
    await step(() => {});
    const logged = await step(async () => {
      project.write({ 'src/value.ts': '' });
      await sleep(25);
      project.write({ 'src/value.ts': 'export const value = 3;' });
    });
    assert.equal(logged, 'a 3,also');
    assert.equal(await step(() => project.write({ 'b.test.ts': `${FILES['b.test.ts']} ` })), 'b');
    assert.equal(running.stderr.split('changed: src/value.ts').length, 2, running.stderr);
  });

  test('keeps a failure on the screen when it writes a snapshot, and drops it with its file', {
    skip: process.platform !== 'linux',
  }, async (t) => {
    const project = new Project({
      'a.test.ts': source('export class A { @test a() { return false; } }'),
      'b.test.ts': source('export class B { @test b() { check(1).matchesInlineSnapshot(); } }'),
    });
    const running = project.start('script', ['-qefc', `"${process.execPath}" "${CLI}" -w`, '/dev/null']);
    t.after(() => running.child.kill());
    await until(
      () => /changed: b\.test\.ts.*1 file failing/s.test(running.stdout),
      () => running.stdout,
    );
    assert.equal(running.stdout.includes('\x1b[2J'), false);
    rmSync(project.path('a.test.ts'));
    await until(
      () => running.stdout.includes('watching for changes ('),
      () => running.stdout,
    );
    running.child.stdin.write('q');
    assert.equal((await running.done).code, 0);
  });

  test('has keys for all, failed, filters, help and quitting, in a terminal', {
    skip: process.platform !== 'linux',
  }, async () => {
    const project = new Project({ ...FILES, 'src/value.ts': 'export const value = 2;' });
    const running = project.start('script', [
      '-qefc',
      `"${process.execPath}" "${CLI}" -w; code=$?; stty -a; exit $code`,
      '/dev/null',
    ]);
    const step = stepper(project, running);
    const press = (keys) => step(() => running.child.stdin.write(keys));
    await step(() => {});
    assert.deepEqual(
      [await press('f'), await press('tB > x\x7fb\r'), await press('\x1b[Aa')],
      ['a 2', 'b', 'a 2,also,b'],
    );
    assert.equal(running.stdout.split('\x1b[2J').length, 4, 'each rerun clears the screen');
    assert.equal(await press('pB.te\r'), 'b');
    assert.match(running.stdout.split('\x1b[2J').at(-1), /failing:\s+✗ a\.test\.ts\s+watching.*files B\.te /);
    assert.equal(
      await step(() =>
        project.write({ 'src/value.ts': 'export const value = 2 ;', 'b.test.ts': `${FILES['b.test.ts']} ` }),
      ),
      'b',
    );
    running.child.stdin.write('hpb.tset.ts\r');
    await until(() => /only the files whose path.*did you mean `b\.test\.ts`/s.test(running.stdout));
    await until(() => /did you mean.*watching for changes/s.test(running.stdout));
    assert.equal(await press('a'), 'a 2,also,b');
    running.child.stdin.write('q');
    const { code, text } = await running.done;
    assert.equal(code, 1);
    assert.match(text, / icanon .* echo /s);
  });
});
