import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { assertErrors, assertMessages, compatProject } from '../../support/compat.js';
import { assertAllPassed, oneFile, Project, source } from '../../support/project.js';

const HEADS = {
  vitest: "import { afterEach, beforeEach, describe, it } from 'vitest';",
  jest: '',
  mocha: '',
};
const RUNNERS = Object.keys(HEADS);

describe('under the command', { concurrency: 2 }, () => {
  for (const runner of RUNNERS)
    test(`${runner}: a broken hook is one Setup error, a hang is survived, and a test can be rerun`, async () => {
      const project = compatProject({
        'test/a.test.js': `${HEADS[runner]}
          describe('broken', () => {
            beforeEach(() => { throw new Error('no database'); });
            it('one', () => {}); it('two', () => {});
          });
          describe('rest', () => {
            afterEach(() => { if (globalThis.spoilt) throw new Error('no cleaning'); });
            it('spins', () => { for (;;); });
            it('spoils', () => {
              globalThis.spoilt = true;
            });
          });`,
        'test/b.test.js': source("export const own = testCase('own', () => check(1).satisfies(eq(1)));"),
      });
      const args = ['--compat', runner, '--timeout', '200'];
      const { stdout } = await project.cli([...args, '--reporter', 'json=report.json', '--reporter', 'pretty']);
      const { tests } = JSON.parse(project.read('report.json'));
      const kinds = tests.map(({ name, errors }) => `${name} ${errors[0]?.kind}`);
      assert.deepEqual(kinds, ['one Setup', 'two Setup', 'spins Timeout', 'spoils Teardown', 'own undefined']);
      assertMessages(
        tests.flatMap(({ errors }) => errors.map(({ message }) => message)),
        [/^no database$/, /^no database$/, /^did not finish within 200 ms and blocked its process/, /^no cleaning$/],
      );
      assert.equal(stdout.match(/setup failed: .*no database/g).length, 1);
      assert.match(stdout, /while running `beforeEach` of `broken`\n\s+at test\/a\.test\.js:3/);
      assert.ok(
        stdout.includes(`npx decotest --compat ${runner} --timeout 200 test/a.test.js -t '/^rest > spoils$/'`),
        stdout,
      );
      const rerun = await project.run([...args, 'test/a.test.js:10']);
      assert.deepEqual(rerun.outcomes, { spoils: 'Teardown' });
      assertErrors(rerun.test('spoils').errors, 'Teardown', [/^no cleaning$/]);
    });

  test('a check that is only late fails the run, and a timer that its runner would drop does not', async () => {
    const late = (ms) => `it('a', () => { setTimeout(() => expect(${ms}).toBe(0), ${ms}); });`;
    const project = compatProject({ 'a.test.js': late(30), 'b.test.js': late(900) });
    const { errors } = await project.run(['--compat', 'jest', '-j', '1']);
    assert.deepEqual(
      errors.map(({ file }) => file),
      ['a.test.js'],
    );
    assertErrors(errors, 'Assertion', [/Expected: 0\nReceived: 30/]);
  });

  test('a file for another runner names the flag, and a plain run loads none of it', async () => {
    const project = compatProject({
      'package.json': { type: 'module', scripts: { test: 'mocha' } },
      'a.test.ts': "import { it } from 'vitest'; it('a', () => {});",
      'b.test.ts': "jest.setTimeout(1); it('a', () => {});",
      'c.test.ts': "describe('a', () => {});",
      'd.test.ts': "import { test } from '@jest/globals'; test('a', () => {});",
    });
    const { errors } = await project.run();
    assert.deepEqual(
      errors.map(({ message }) => /--compat (\w+)/.exec(message)?.[1]),
      ['vitest', 'jest', 'mocha', 'jest'],
    );
    // Each process caches the code of the scripts that it has loaded.
    const plain = oneFile("export const a = testCase('a', () => {});");
    const loaded = () =>
      readdirSync(plain.path('node_modules/.cache/decotest/own-code')).filter((name) => name.startsWith('compat'));
    assertAllPassed(await plain.run(), 1);
    assert.deepEqual(loaded(), []);
    await plain.run(['--compat', 'mocha']);
    assert.equal(loaded().length, 2);
  });

  test('a missing runner is named with its install command', async () => {
    const project = new Project({ 'a.test.js': "it('a', () => {});" });
    for (const runner of ['vitest', 'jest'])
      assert.match((await project.cli(['--compat', runner])).text, new RegExp(`npm install --save-dev ${runner}`));
  });

  test('init notices the runner, and the new class runs beside the old tests', async () => {
    const project = compatProject({
      'package.json': {
        scripts: { test: 'jest' },
        jest: { testRegex: 'spec\\.js$', setupFilesAfterEnv: ['./setup.js'] },
      },
      'setup.js':
        "afterEach(() => require('fs').appendFileSync('log.txt', expect.getState().currentTestName + '\\n'));",
      'a.spec.js': "it('old', () => {});",
      'e2e.test.js': "it('of another tool', () => { throw 1; });",
    });
    assert.match((await project.cli(['init'])).stdout, /compat: 'jest'/);
    assertAllPassed(await project.run(), 2);
    assert.deepEqual(project.log.sort(), ['FirstTests takesAnItem', 'old']);
  });

  test('what is not supported throws by name, and a test that is declared too late is a doubt', async () => {
    const messages = async (runner, code) => {
      const report = await compatProject({ 'test/a.test.js': `${HEADS[runner]} ${code}` }).run([
        '--compat',
        runner,
        '--strict',
      ]);
      return [...report.errors, ...report.tests.flatMap(({ errors }) => errors)]
        .map(({ message }) => message)
        .join('\n');
    };
    assert.match(
      await messages('vitest', "it('a', () => import.meta.glob('*'));"),
      /import\.meta\.glob\(\) is not supported/,
    );
    assert.match(
      await messages('vitest', "describe('empty', () => {}); it('a', function* () {});"),
      /`empty` has no test[\s\S]*cannot be a generator/,
    );
    assert.match(
      await messages('jest', "jest.enableAutomock(); it('a', () => {});"),
      /jest\.enableAutomock\(\) is not supported/,
    );
    assert.match(
      await messages('mocha', "it('a', () => { it('b', () => {}); });"),
      /late-declaration: it\(\) was called/,
    );
  });

  test('coverage and --changed follow aliases and mocks', async () => {
    const project = compatProject({
      '.gitignore': 'node_modules',
      'vitest.config.js': "export default { resolve: { alias: { '~': '/src' } } };",
      'src/a.ts': 'export function a(n: number) {\n  if (n > 1)\n    return 1;\n  return 2;\n}',
      'a.test.ts': "import { it, expect } from 'vitest'; import { a } from '~/a'; it('a', () => expect(a(0)).toBe(2));",
      'b.test.ts': "import { it } from 'vitest'; it('b', () => {});",
      'decotest.config.js': "export default { compat: 'vitest', coverage: { include: ['src'] } };",
    });
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'a']]) await project.git(...args);
    project.write({ 'src/a.ts': `${project.read('src/a.ts')}\n` });
    const report = await project.run(['--changed', '--coverage']);
    assert.deepEqual([report.outcomes, Math.round(report.coverage.lines)], [{ a: 'passed' }, 67]);
  });
});
