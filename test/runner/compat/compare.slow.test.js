import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { compatProject } from '../../support/compat.js';
import { isAlive, Project, until } from '../../support/project.js';
import { assertAwkwardSuiteAgrees, awkwardSuite, differencesIn } from './awkward-suite.js';

/** Defines `isFirst`, which is true the first time that the file loads: under the other runner. */
const IS_FIRST = `const fs = require('node:fs'); const isFirst = !fs.existsSync(__filename + '.seen');
  fs.writeFileSync(__filename + '.seen', ''); const failIf = (fails) => { if (fails) throw new Error('no'); };`;
const PASSES = "it('passes', () => {});";

const projectOf = (runner, files, flags = '') =>
  compatProject({ 'package.json': { scripts: { test: `${runner} ${flags}` } }, ...files });

async function assertCompares(project, args, code, pattern) {
  const result = await project.cli(['compare', ...args]);
  assert.match(result.text, pattern);
  assert.equal(result.code, code, result.text);
  return result.text;
}

describe('decotest compare', { concurrency: 2 }, () => {
  for (const runner of ['vitest', 'jest', 'mocha'])
    test(`agrees with ${runner} on hooks, retries, skips and paths, and writes no snapshot`, () =>
      assertAwkwardSuiteAgrees(compatProject(awkwardSuite(runner)), runner));

  test('prints each kind of difference', async () => {
    const project = projectOf('jest', {
      'a.test.js': `${IS_FIRST} ${PASSES}
        it('twice', () => failIf(isFirst)); it('twice', () => failIf(!isFirst));
        it(isFirst ? 'theirs' : 'ours', () => {}); (isFirst ? it : it.skip)('skips', () => {});`,
      'b.test.js': `${IS_FIRST} failIf(!isFirst); ${PASSES}`,
      'c.test.js': 'throw new Error("never loads");',
    });
    const text = await assertCompares(project, [], 1, /^c\.test\.js loaded under neither.*\n6 differences\n$/ms);
    assert.deepEqual(differencesIn(text), [
      'a.test.js > twice: failed | passed',
      'a.test.js > twice #2: passed | failed',
      'a.test.js > theirs: passed | not run',
      'a.test.js > skips: passed | skipped',
      'a.test.js > ours: not run | passed',
      'b.test.js: ran 1 test | did not load',
    ]);
  });

  test('a different exit code is a difference', async () => {
    const project = projectOf('mocha', {
      'test/a.js': `${IS_FIRST} ${PASSES} if (isFirst) process.on('exit', () => process.reallyExit(3));`,
    });
    assert.deepEqual(differencesIn(await assertCompares(project, [], 1, /1 difference/)), ['the exit code: 3 | 0']);
  });

  test('no tests, a crash and a missing path are never agreement', async () => {
    const project = projectOf('mocha', {
      'test/passes.js': PASSES,
      'other/skips.js': "it.skip('skips', () => {});",
      'other/exits.js': "it('exits', () => { console.log('last words'); process.exit(0); });",
      'other/throws.js': 'throw new Error("at the top");',
    });
    await assertCompares(project, ['other/skips.js'], 1, /neither runner ran a test/);
    await assertCompares(project, ['other/exits.js'], 1, /exit code 0, and wrote no report\n {2}last words/);
    await assertCompares(
      project,
      ['other/throws.js'],
      1,
      /other\/throws\.js did not load, so Mocha stopped\n.*at the top/,
    );
    await assertCompares(project, ['test', 'nowhere'], 1, /no file matches `nowhere`/);
  });

  test("uses the script's arguments and variables, and --config", async () => {
    const project = compatProject({
      'package.json': { scripts: { test: 'WHO=script mocha --config missing.json --fgrep wanted' } },
      'other.json': { spec: 'checks/*.js' },
      'checks/a.js': `it('wanted', () => require('fs').appendFileSync('log.txt', process.env.WHO + '\\n'));
        it('left out', () => {});`,
      'checks/b.js': "it('wanted too', () => {});",
    });
    const { text } = await project.cli(['compare', '--config', 'other.json', '*/a.js']);
    assert.match(text, /^Mocha .*--fgrep wanted\): 1 passed, 0 failed, 1 skipped/);
    assert.equal(project.log[0], 'script');
  });

  test("runs each project's own runner, and only counts decotest's own tests", async () => {
    const own = "import { test } from 'decotest'; export class Own { @test fails() { throw new Error('no'); } }";
    const project = compatProject({
      'package.json': { decotest: { projects: ['packages/*'] } },
      'packages/api/package.json': { decotest: { compat: 'mocha' } },
      'packages/api/test/a.js': PASSES,
      'packages/web/package.json': {
        decotest: { compat: 'jest' },
        jest: { projects: ['one', 'two'].map((name) => ({ displayName: name, globals: { NAME: name } })) },
      },
      'packages/web/a.test.js': "it('is one', () => expect(NAME).toBe('one'));",
      'packages/web/own.test.ts': own,
    });
    const all =
      /^Mocha .* in packages\/api: 1 passed.*\nJest .* in packages\/web: 1 passed, 1 failed.*\n.*\n.*of its own.*\n\nno difference in 3 tests/;
    await assertCompares(project, [], 0, all);
    await assertCompares(project, ['--project', 'web/one'], 0, /^Jest .*no difference in 1 test\n/s);

    project.write({ 'packages/api/package.json': { scripts: { test: 'mocha' } } });
    const text = await assertCompares(project, ['packages/api'], 1, /^Mocha /);
    assert.equal(differencesIn(text)[0], 'packages/api/test/a.js > passes: passed | not run');
  });

  test('Ctrl-C ends the other runner, and decotest does not start', {
    skip: process.platform === 'win32',
  }, async () => {
    const project = projectOf('mocha', {
      'test/a.js': `it('waits', function (done) {
        this.timeout(0); setInterval(() => {}, 100); require('fs').appendFileSync('log.txt', process.pid + '\\n'); });`,
    });
    const running = project.startCli(['compare']);
    const pid = await until(() => project.log[0]);
    running.child.kill('SIGINT');
    const { code, text } = await running.done;
    assert.match(text, /^Mocha [\d.]+: interrupted\n$/);
    assert.deepEqual([code, isAlive(pid)], [130, false]);
  });

  test('says what is wrong with the command', async () => {
    const project = new Project({ 'test/a.js': PASSES });
    await assertCompares(project, [], 2, /no sign of Vitest, Jest or Mocha.*--compat/);
    await assertCompares(project, ['--compat', 'mocha'], 2, /not installed.*install it/);
    await assertCompares(project.link('mocha'), ['--compat', 'mocha', 'test/a.js:1'], 2, /leave the line number out/);
  });
});
