import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile } from '../../support/project.js';

const SLOW = 'export class T { @test async slow() { await sleep(300); } }';
const config = (settings) => ({
  'decotest.config.ts': `import { defineConfig } from 'decotest'; export default defineConfig(${settings});`,
});

describe('settings', { concurrency: 2 }, () => {
  for (const [place, files] of Object.entries({
    'decotest.config.ts': config('{ version: 1, timeout: 20 as number }'),
    'a CommonJS file': { 'decotest.config.cjs': 'module.exports = { timeout: 20 };' },
    'package.json': { 'package.json': { type: 'module', decotest: { timeout: 20 } } },
  })) {
    test(`come from ${place}, and flags win`, async () => {
      const project = oneFile(SLOW, files);
      assert.deepEqual((await project.run()).outcomes, { slow: 'Timeout' });
      assertAllPassed(await project.run(['--timeout', '0']), 1);
    });
  }

  test('choose the files', async () => {
    const project = oneFile('throw 1;', {
      ...config("{ files: 'checks/*.ts', exclude: '**/old.ts' }"),
      'checks/old.ts': 'throw 2;',
      'checks/new.ts': "import { test } from 'decotest'; export class T { @test t() {} }",
    });
    assertAllPassed(await project.run(), 1);
  });

  for (const [files, cause] of [
    [config('{ timout: 1 }'), /`timout` \(decotest.config.ts\) is unknown; did you mean `timeout`/],
    [config("{ workers: '2' }"), /`workers`.*must be a whole number/],
    [config('{ timeout: NaN }'), /`timeout`.*must be/],
    [config('{ version: 2 }'), /`version`.*must be 1/],
    [config('{ timeout: '), /did not load.*decotest.config.ts:1/s],
    [{ 'decotest.config.ts': 'export const timeout = 1;' }, /write `export default defineConfig/],
    [{ 'decotest.config.ts': 'process.exit(0);' }, /did not load.*process.exit/],
    [{ 'package.json': '{ "decotest": ' }, /package.json is not valid JSON/],
    [{ ...config('{}'), 'package.json': { decotest: {} } }, /keep one of them/],
  ]) {
    test(`are refused: ${cause.source}`, async () => {
      const { code, stderr } = await oneFile(SLOW, files).cli();
      assert.equal(code, 2);
      assert.match(stderr, cause);
      assert.doesNotMatch(stderr, /node:internal|core\.cjs/);
    });
  }
});

describe('run()', () => {
  test('gives the report, with TestErrors, and leaves the process alone', async () => {
    const project = oneFile('export class T { @test a() {} @test b() { return check(1).satisfies(eq(2)); } }', {
      'script.js': `import { TestError } from 'decotest'; import { run } from 'decotest/runner';
        const seen = [];
        const { ok, counts, tests } = await run({ files: ['a.test.ts'], workers: 2, reporters: [{ onEvent: ({ type }) => void seen.push(type) }] });
        const refusal = await run({ wokers: 1 }).catch((error) => error.name + error.message);
        const aborted = await run({ signal: AbortSignal.abort(), reporters: [{ onEvent() {} }] });
        console.log(JSON.stringify([ok, counts.failed, tests[1].errors[0] instanceof TestError, seen.at(0), seen.at(-1), refusal, aborted.ok]));`,
    });
    const { code, text } = await project.node(['script.js']);
    assert.deepEqual(
      [code, JSON.parse(text)],
      [
        0,
        [
          false,
          1,
          true,
          'runStart',
          'runEnd',
          'UsageErrorthe option `wokers` of run() is unknown; did you mean `workers`?',
          false,
        ],
      ],
    );
  });
});
