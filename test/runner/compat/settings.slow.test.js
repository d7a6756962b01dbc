import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { compatProject } from '../../support/compat.js';
import { COVERAGE_SETTINGS, SETTINGS } from './settings.js';

describe("a runner's settings give that runner's result, with no doubt", { concurrency: 2 }, () => {
  for (const [name, { runner, files, code, pattern, args = [] }] of Object.entries({
    ...SETTINGS,
    ...COVERAGE_SETTINGS,
  }))
    test(`${runner}: ${name}`, async () => {
      const result = await compatProject(files).cli(['--compat', runner, '--strict', ...args]);
      const output = result.stdout + result.stderr;
      assert.equal(result.code, code, output);
      assert.match(output, pattern ?? /passed/);
      assert.doesNotMatch(output, /ignored-setting|late-declaration/);
    });
});

test('an error after done() fails the test, and says when it came', async () => {
  const project = compatProject({ 'test/a.js': "it('a', (done) => { done(); throw new Error('late'); });" });
  const { code, stdout } = await project.cli(['--compat', 'mocha']);
  assert.match(stdout, /after done\(\) had been called/);
  assert.equal(code, 1);
});

test('a root hook from a package is a doubt if another worker misses it', async () => {
  const project = compatProject({
    'package.json': {},
    'node_modules/hooking/index.js': 'afterEach(() => {});',
    'test/a.js': "it('a', () => {});",
    'test/b.js': "require('hooking'); it('b', () => {});",
  });
  assert.match(
    (await project.cli(['--compat', 'mocha', '-j', '2'])).stdout,
    /root afterEach\(\) applies to every file/,
  );
  assert.equal((await project.cli(['--compat', 'mocha', '--strict'])).code, 0);
});

test('a CI server without `CI` forbids .only', async () => {
  const project = compatProject({ 'test/a.js': "it.only('a', () => {});" });
  const run = (env) => project.cli(['--compat', 'mocha'], { env: { TF_BUILD: 'True', ...env } });
  assert.match((await run()).stdout, /this is a CI server/);
  assert.equal((await run({ CI: 'false' })).code, 0);
});
