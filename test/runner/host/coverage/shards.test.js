import assert from 'node:assert/strict';
import { cpSync, readdirSync } from 'node:fs';
import { before, describe, test } from 'node:test';
import { Project, source } from '../../../support/project.js';

const calling = (n) => source(`import { sign } from './src/sign'; export class T { @test t() { sign(${n}); } }`);
const withThreshold = (lines) => ({ type: 'module', decotest: { coverage: { thresholds: { lines } } } });
const FILES = {
  'package.json': withThreshold(75),
  'src/sign.ts': 'export function sign(n: number) {\n  if (n > 0)\n    return 1;\n  return -1;\n}',
  'src/unloaded.ts': 'export const never = 1;',
  'a.test.ts': calling(1),
  'b.test.ts': calling(-1),
};

describe('merge --coverage', () => {
  // Each shard has a folder of its own, as it has a machine of its own in CI.
  const [whole, ...parts] = [0, 1, 2].map(() => new Project(FILES));
  const gather = (project) => {
    for (const [index, part] of parts.entries())
      cpSync(part.path('report.json'), project.path(`reports/${index}.json`));
    return project;
  };
  before(async () => {
    const shard = (part, index) =>
      part.cli(['--coverage', '--shard', `${index + 1}/2`, '--reporter', 'json=report.json']);
    assert.deepEqual(
      (await Promise.all(parts.map(shard))).map(({ code }) => code),
      [0, 0],
    );
  });

  test('gives what one run gives', async () => {
    const merging = gather(new Project(FILES));
    const [one, merged] = await Promise.all([
      whole.run(['--coverage']),
      merging.run(['merge', '--coverage', 'reports']),
    ]);
    assert.deepEqual([merged.code, merged.coverage.lines, merged.warnings ?? []], [0, 75, []]);
    assert.deepEqual(merged.coverage, one.coverage);
    assert.equal(merging.read('coverage/lcov.info'), whole.read('coverage/lcov.info'));
  });

  test('fails below a threshold', async () => {
    const project = gather(new Project({ ...FILES, 'package.json': withThreshold(80) }));
    const { code, errors } = await project.run(['merge', '--coverage', 'reports']);
    assert.deepEqual(
      [code, errors.map(({ message }) => message)],
      [1, ['coverage of lines is 75%, below the threshold of 80%']],
    );
  });

  test("applies the shards' thresholds where there are no settings and no sources", async () => {
    const project = gather(new Project());
    for (const name of ['reports/0.json', 'reports/1.json'])
      project.write({ [name]: project.read(name).replace(/("thresholds":\s*\{\s*"lines":\s*)75/, '$190') });
    const { code, text } = await project.cli(['merge', '--coverage', 'reports']);
    assert.deepEqual([code, /below the threshold of 90%/.test(text)], [1, true], text);
  });

  test("takes the thresholds by glob and the reporters that the merge's config does not set from the shards", async () => {
    const withCoverage = (coverage) => ({ 'package.json': { type: 'module', decotest: { coverage } } });
    const thresholds = { src: { lines: 80, statements: 80 }, '**/unloaded.ts': { lines: 1 } };
    const shard = new Project({ ...FILES, ...withCoverage({ thresholds, reporter: 'json-summary' }) });
    const { code, stdout } = await shard.cli(['--coverage', '--shard', '1/1', '--reporter', 'json']);
    const merging = new Project({ ...withCoverage({ thresholds: { src: { lines: 75 } } }), 'report.json': stdout });
    const { errors } = await merging.run(['merge', '--coverage', 'report.json']);
    assert.deepEqual(
      [code, errors.map(({ message }) => message.split(',')[0]), readdirSync(merging.path('coverage'))],
      [
        0,
        ['coverage of statements in `src` is 75%', 'coverage of lines in `**/unloaded.ts` is 0%'],
        ['coverage-summary.json'],
      ],
    );
  });

  test('takes a shard whose lines end in CRLF, and refuses one whose source differs', async () => {
    const mergeWith = async (text) => {
      const project = gather(new Project({ ...FILES, 'src/sign.ts': text }));
      await project.cli(['--coverage', '--shard', '2/2', '--reporter', 'json=reports/1.json']);
      return project.cli(['merge', '--coverage', 'reports/*.json']);
    };
    const sign = FILES['src/sign.ts'];
    const [same, other] = await Promise.all([sign.replaceAll('\n', '\r\n'), sign.replace('> 0', '> 1')].map(mergeWith));
    assert.deepEqual([same.code, other.code, /different versions of src\/sign\.ts/.test(other.stderr)], [0, 2, true]);
  });

  test('refuses a shard without coverage, or with damaged counts', async () => {
    const project = gather(new Project(FILES));
    const report = JSON.parse(project.read('reports/1.json'));
    for (const [coverage, cause] of [
      [undefined, /1\.json has no coverage to merge/],
      [
        { ...report.coverage, shard: { ...report.coverage.shard, counts: { 'a.ts': {} } } },
        /`coverage` is missing or damaged/,
      ],
      [
        { ...report.coverage, shard: { ...report.coverage.shard, reporters: ['./mine.js'] } },
        /`coverage` is missing or damaged/,
      ],
    ]) {
      const { code, stderr } = await project
        .write({ 'reports/1.json': { ...report, coverage } })
        .cli(['merge', '--coverage', 'reports']);
      assert.equal(code, 2);
      assert.match(stderr, cause);
    }
  });
});
