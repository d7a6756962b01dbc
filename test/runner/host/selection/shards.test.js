import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Project, source } from '../../../support/project.js';
import { elementsOf } from '../../../support/xml.js';

describe('shards', { concurrency: 2 }, () => {
  const names = ['a', 'B', 'c', 'd', 'é'];
  const files = Object.fromEntries(
    names.map((name) => [
      `${name}.test.ts`,
      source(`export class T { @test t() { return '${name}' !== process.env.FAILING; } }`),
    ]),
  );
  const filesOf = ({ tests }) => tests.map(({ file }) => file[0]).join('');

  test('split the files exactly, and by recorded time when given a report', async () => {
    const project = new Project(files);
    const split = (...args) =>
      Promise.all(['1/2', '2/2'].map(async (shard) => filesOf(await project.run(['--shard', shard, ...args]))));
    assert.deepEqual(await split(), ['Bcé', 'ad']);
    const earlier = await project.run();
    earlier.files = names.slice(1).map((name) => ({ file: `${name}.test.ts`, durationMs: name === 'd' ? 900 : 100 }));
    project.write({ 'earlier.json': earlier });
    assert.deepEqual(await split('--durations', 'earlier.json'), ['d', 'Bacé']);
    for (const args of [
      ['--shard', '0/2'],
      ['--shard', '3/2'],
      ['--shard', '1/2', '--durations', 'none.json'],
    ])
      assert.equal((await project.cli(args)).code, 2);
  });

  test('an error that every shard has is merged into one', async () => {
    const project = new Project(files);
    await Promise.all(
      [1, 2].map((n) => project.cli(['.', 'nope', '--shard', `${n}/2`, '--reporter', `json=parts/${n}.json`])),
    );
    const { code, errors } = await project.run(['merge', 'parts']);
    assert.deepEqual([code, errors.length], [1, 1]);
  });

  test('merge gives the whole run and its exit code, and refuses anything else', async () => {
    const project = new Project(files);
    const shard = (part, file, env, ...args) =>
      project.cli(['--shard', part, '--reporter', `json=${file}`, ...args], { env });
    await Promise.all([
      shard('1/2', 'one'),
      shard('2/2', 'two'),
      shard('2/2', 'bad', { FAILING: 'a' }),
      shard('2/3', 'third'),
      shard('2/2', 'listed', {}, '--list'),
      shard('2/2', 'other', {}, 'a.test.ts', 'c.test.ts'),
      shard('1/2', 'busy', {}, 'a.test.ts'),
      shard('2/2', 'idle', {}, 'a.test.ts'),
    ]);
    const merged = await project.run(['merge', 'two', 'one']);
    assert.deepEqual([merged.code, filesOf(merged), merged.counts.passed, merged.shard], [0, 'Bacdé', 5, undefined]);
    const failed = await project.cli(['merge', 'one', 'bad', '--reporter', 'junit']);
    assert.deepEqual(
      [failed.code, elementsOf(failed.stdout)[0].failures, (await project.cli(['merge', 'busy', 'idle'])).code],
      [1, '1', 0],
    );
    project.write({ cut: project.read('two').slice(0, 50), newer: { version: 2 }, hollow: { ...merged, tests: [{}] } });
    for (const [args, cause] of [
      [['one'], /missing: shard 2\/2/],
      [['one', 'two', 'bad'], /shard 2\/2 is repeated/],
      [['one', 'third'], /not parts of one split/],
      [['one', 'other'], /not parts of one split/],
      [['one', 'listed'], /did not run/],
      [['one', 'cut'], /cannot use cut/],
      [['newer'], /version 2/],
      [['hollow'], /`tests` is missing or damaged/],
      [[], /needs JSON reports/],
    ]) {
      const { code, stderr } = await project.cli(['merge', ...args]);
      assert.equal(code, 2);
      assert.match(stderr, cause);
    }
  });
});
