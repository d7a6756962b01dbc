import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Project, source } from '../../support/project.js';

const placesOf = ({ tests }) =>
  tests.map(({ name, location: { file, line, column } }) => `${name} ${file}:${line}:${column}`);

describe("a test's location", { concurrency: 2 }, () => {
  const files = {
    'base.ts': source('\nexport abstract class Base {\n  @test inherited() {}\n}'),
    'a.test.ts': source(`import { Base } from './base';
export class A extends Base {
  @test own() { return false; }
  @cases([[1], [2]])
  @test rows(n) {}
  @test crashes() { process.kill(process.pid, 'SIGKILL'); }
  @skip('later') @test skipped() {}
}`),
    'b.test.ts': source("\nexport const suite = testSuite('s', [\n  testCase('c', () => {}),\n]);"),
  };
  const places = [
    'inherited base.ts:3:9',
    'own a.test.ts:3:9',
    'rows[1] a.test.ts:5:9',
    'rows[2] a.test.ts:5:9',
    'crashes a.test.ts:6:9',
    'skipped a.test.ts:7:24',
    'c b.test.ts:3:3',
  ];

  test('is in the listing, in the report, in a merged one and in what run() returns', async () => {
    const project = new Project(files);
    assert.deepEqual(placesOf(await project.run(['--list'])), places);
    project.write({ 'r.json': (await project.cli(['--reporter', 'json'])).stdout });
    assert.deepEqual(placesOf(JSON.parse(project.read('r.json'))), places);
    assert.deepEqual(placesOf(await project.run(['merge', 'r.json'])), places);
    project.write({ 'main.js': "import { run } from 'decotest/runner'; console.error(JSON.stringify(await run()));" });
    assert.deepEqual(placesOf(JSON.parse((await project.node(['main.js'])).stderr)), places);
  });

  test('follows an edit that only moves it, also when --incremental has recorded it under another reporter', async () => {
    const project = new Project({
      ...files,
      'a.test.ts': source("import { Base } from './base'; export class A extends Base {}"),
    });
    await project.cli(['--incremental']);
    const unchanged = await project.run(['--incremental']);
    assert.deepEqual(
      [placesOf(unchanged), unchanged.tests.map((one) => one.unchanged)],
      [
        [places[0], places.at(-1)],
        [true, true],
      ],
    );
    project.write({ 'base.ts': `// moved\n${files['base.ts']}`, 'b.test.ts': `\n\n${files['b.test.ts']}` });
    const moved = await project.run(['--incremental']);
    assert.deepEqual(
      [placesOf(moved), moved.test('c').unchanged],
      [['inherited base.ts:4:9', 'c b.test.ts:5:3'], true],
    );
  });

  for (const runner of ['vitest', 'jest', 'mocha'])
    test(`is known under --compat ${runner}`, async () => {
      const imports = runner === 'vitest' ? "import { describe, it } from 'vitest';" : '';
      const project = new Project({
        'package.json': {},
        'test/a.test.js': `${imports}\ndescribe('s', () => {\n  it(\n't', () => {});\n});`,
      }).link(runner);
      assert.deepEqual(placesOf(await project.run(['--compat', runner])), ['t test/a.test.js:3:3']);
    });
});
