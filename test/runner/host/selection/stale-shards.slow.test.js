import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Project, source, until } from '../../../support/project.js';

const FILES = {
  'a.test.ts': source(
    "import { writeFileSync } from 'node:fs'; export class T { @test t() { writeFileSync('./out.json', String(process.pid)); } }",
  ),
  'b.test.ts': source(
    "import './b.js'; export class T { @test async t() { if (process.env.HANG) { log('waits'); await sleep(4000); } } }",
  ),
  'b.ts': "import './b.json';",
  'b.json': '1',
  'decotest.config.js': 'export default {};',
};
const argsOf = (index) => ['--shard', `${index}/2`, '--reporter', `json=shards/${index}.json`];

async function assertRejected(project, cause) {
  const { code, stderr } = await project.cli(['merge', 'shards']);
  assert.deepEqual([code, cause.test(stderr)], [2, true], stderr);
}

describe('a stale shard', { concurrency: 2 }, () => {
  test('does not merge after a change to what only it uses, or with other filters', async () => {
    const project = new Project({ ...FILES, 'out.json': '0' });
    await project.cli(argsOf(2));
    for (const name of ['b.test.ts', 'b.ts', 'b.json', 'decotest.config.js']) {
      await project.write({ ...FILES, [name]: `${FILES[name]} ` }).cli(argsOf(1));
      await assertRejected(project, new RegExp(`different versions of ${name}`));
    }
    project.write(FILES);
    for (const filter of [['-t', 't'], ['--tag', '!slow'], ['--last-failed']]) {
      await project.cli([...argsOf(1), ...filter]);
      await assertRejected(project, /same filters/);
    }
    await project.cli(argsOf(1));
    const merged = await project.run(['merge', 'shards']);
    assert.deepEqual([merged.code, merged.warnings], [0, []]);
    assert.match(
      (await project.write({ 'b.ts': '' }).run(['merge', 'shards'])).warnings[0],
      /another version of b\.ts/,
    );
  });

  test('does not merge from another commit', async () => {
    const project = new Project(FILES);
    await project.git('init');
    for (const index of [1, 2]) {
      await project.write({ 'data.txt': String(index) }).git('add', 'data.txt');
      await project.git('commit', '-m', 'next');
      await project.cli(argsOf(index));
    }
    await assertRejected(project, /different commits/);
  });

  test('is not left behind by a shard that is killed, and one of an earlier version merges with a warning', async () => {
    const project = new Project(FILES);
    for (const index of [1, 2]) await project.cli(argsOf(index));
    const report = JSON.parse(project.read('shards/2.json'));
    project.write({ 'shards/2.json': { ...report, shard: { index: 2, count: 2, split: report.shard.split } } });
    const { code, warnings } = await project.run(['merge', 'shards']);
    assert.deepEqual([code, /earlier decotest/.test(warnings[0])], [0, true]);

    const running = project.startCli(argsOf(2), { env: { HANG: '1' } });
    await until(() => project.log.length > 0);
    running.child.kill('SIGKILL');
    await running.done;
    await assertRejected(project, /its run did not finish/);
  });
});
