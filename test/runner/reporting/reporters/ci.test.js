import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { CLI, oneFile, Project, source } from '../../../support/project.js';
import { elementsOf } from '../../../support/xml.js';

const FAILING = 'export class Cart { @test t() { return false; } }';

describe('reports in CI', { concurrency: 2 }, () => {
  test('a failure is annotated once, by its shard or else by the merge', async () => {
    const project = oneFile(FAILING);
    const annotations = async (args, GITHUB_ACTIONS) =>
      (await project.cli(args, { env: { GITHUB_ACTIONS } })).stdout.match(/^::error/gm)?.length ?? 0;
    for (const [inShard, expected] of [
      ['true', [1, 0]],
      ['false', [0, 1]],
    ])
      assert.deepEqual(
        [
          await annotations(['--shard', '1/1', '--reporter', 'json=r.json'], inShard),
          await annotations(['merge', 'r.json'], 'true'),
        ],
        expected,
      );
  });

  test("jenkins has the file before the classname's last dot, and junit stays as it was", async () => {
    const project = new Project({
      'src/a.test.ts': source(`${FAILING} export const v = testSuite('v1.2', [testCase('t', () => {})]);`),
    });
    await project.cli(['--reporter', 'jenkins=jenkins.xml', '--reporter', 'junit=junit.xml']);
    const classNames = (file) => elementsOf(project.read(file)).flatMap(({ classname }) => classname ?? []);
    assert.deepEqual(classNames('jenkins.xml'), ['src/a.test.ts.Cart', 'src/a.test.ts.v1·2']);
    assert.deepEqual(classNames('junit.xml'), ['src/a.test.ts > Cart', 'src/a.test.ts > v1.2']);
  });

  for (const file of ['/dev/stdout', '/dev/stderr', '/dev/fd/1', 'out.txt'])
    test(`a report to ${file} loses nothing of the file that the output goes to`, async () => {
      const project = oneFile(FAILING);
      await project.shell(
        `(echo before; "${process.execPath}" "${CLI}" --reporter tap=${file}; echo after) > out.txt 2>&1`,
      );
      for (const part of [/^before\n/, /^not ok 1/m, /0 passed, 1 failed/, /\nafter\n$/])
        assert.match(project.read('out.txt'), part);
    });
});
