import assert from 'node:assert/strict';
import { renameSync } from 'node:fs';
import { describe, test } from 'node:test';
import { Project, source, until } from '../../../support/project.js';

const BODIES = {
  bad: 'return false',
  fixed: "return process.env.FIXED === '1'",
  hangs: "if (process.env.FIXED) return false; log('waits'); await sleep(4000)",
  ok: '',
};
/** A file with these tests. The part of a name before `_` chooses its body. */
const fileOf = (...names) =>
  source(
    `export class T { ${names.map((name) => `@test async ${name}() { ${BODIES[name.split('_')[0]]} }`).join(' ')} }`,
  );
const rerun = async (project) =>
  (await project.run(['--last-failed'], { env: { FIXED: '1' } })).tests.map(({ name }) => name).join();

describe('--last-failed leaves out no test that failed or never ran', { concurrency: 2 }, () => {
  test('after --bail', async () => {
    const project = new Project({
      'a.test.ts': fileOf('ok_a'),
      'b.test.ts': fileOf('fixed', 'bad_b'),
      'c.test.ts': fileOf('bad_c'),
    });
    await project.run(['--bail', '-j1']);
    assert.deepEqual([await rerun(project), await rerun(project)], ['fixed,bad_b,bad_c', 'bad_b,bad_c']);
  });

  for (const signal of ['SIGINT', 'SIGKILL'])
    test(`after ${signal}`, async () => {
      const project = new Project({
        'a.test.ts': fileOf('fixed'),
        'b.test.ts': fileOf('ok'),
        'c.test.ts': fileOf('ok_c'),
      });
      await project.run();
      const running = project.write({ 'b.test.ts': fileOf('hangs') }).startCli(['-j1']);
      await until(() => project.log.length > 0);
      running.child.kill(signal);
      await running.done;
      assert.equal(await rerun(project), 'fixed,hangs,ok_c');
    });

  test('after a file is renamed', async () => {
    const project = new Project({
      'a.test.ts': fileOf('fixed'),
      'b.test.ts': fileOf('bad'),
      'c.test.ts': fileOf('ok'),
    });
    await project.run();
    renameSync(project.path('b.test.ts'), project.path('d.test.ts'));
    assert.equal(await rerun(project), 'fixed,bad');
  });

  test('after a test is moved, while an edit that moves none adds nothing', async () => {
    const project = new Project({
      'a.test.ts': fileOf('ok_a', 'bad_1', 'bad_2'),
      'b.test.ts': fileOf('fixed'),
      'c.test.ts': fileOf('ok_c'),
      'd.test.ts': fileOf('ok_d'),
    });
    await project.run();
    project.write({
      'a.test.ts': fileOf('ok_a'),
      'b.test.ts': fileOf('fixed', 'bad_1'),
      'c.test.ts': fileOf('ok_c', 'bad_2'),
      'd.test.ts': `${fileOf('ok_d')}\n`,
    });
    assert.deepEqual([await rerun(project), await rerun(project)], ['ok_a,fixed,bad_1,ok_c,bad_2', 'bad_1,bad_2']);
  });

  test('after a project is renamed', async () => {
    const named = (name) => ({
      'package.json': { type: 'module', decotest: { projects: [{ name: 'one' }, { name, env: { BAD: '1' } }] } },
    });
    const code = source("export class T { @test t() { return !process.env.BAD && process.env.FIXED === '1'; } }");
    const project = new Project({ ...named('two'), 'a.test.ts': code });
    await project.run();
    assert.equal(await rerun(project.write(named('other'))), 't,t');
  });

  test('after a filtered run', async () => {
    const project = new Project({ 'a.test.ts': fileOf('fixed', 'bad_a'), 'b.test.ts': fileOf('ok', 'bad_b') });
    await project.run(['-t', 'fixed']);
    assert.equal(await rerun(project), 'fixed,bad_a,ok,bad_b');
    await project.run(['-t', 'ok']);
    assert.equal(await rerun(project), 'bad_a,bad_b');
  });
});
