import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertErrors, compatProject } from '../../support/compat.js';
import { assertAllPassed } from '../../support/project.js';

const doubted = ({ doubts = [] }) =>
  doubts.map(({ code, message }) => `${code} ${/`(.+?)`/.exec(message)?.[1]}`).sort();
const SLOW = "it('slow', () => new Promise((resolve) => setTimeout(resolve, 150)));";

describe("another runner's settings", { concurrency: 2 }, () => {
  test('that are not applied are doubts, which --strict and allow act on', async () => {
    const project = compatProject({
      'vite.config.ts': `export default () => ({ plugins: [[{ name: 'vite:vue' }], { name: 'vite:react-babel' }, false],
        test: { globals: true, reporters: 'dot', includeSource: ['src'], typecheck: { enabled: true }, environment: 'edge-runtime', coverage: { thresholds: { perFile: true } } } });`,
      'a.test.ts': "it('a', () => {});",
    });
    const report = await project.run(['--compat', 'vitest']);
    const names = ['edge-runtime', 'test.includeSource', 'test.typecheck'];
    assert.deepEqual([doubted(report), report.code], [names.map((name) => `ignored-setting ${name}`), 0]);
    assert.match(JSON.stringify(report.doubts), /type tests are left to tsc/);
    const strict = await project.run(['--compat', 'vitest', '--strict', '--coverage']);
    const ignored = strict.errors.map(({ message }) => /^ignored-setting: .*?`(.+?)`/.exec(message)?.[1] ?? message);
    assert.deepEqual([ignored.sort(), strict.code], [[...names, 'test.coverage.thresholds.perFile'].sort(), 1]);
    project.write({
      'decotest.config.js': "export default { compat: 'vitest', strict: true, allow: ['ignored-setting'] };",
    });
    assertAllPassed(await project.run(), 1);
  });

  test("of Jest are doubts too, and so is what Mocha's test script hides", async () => {
    const project = compatProject({
      'package.json': { scripts: { test: 'dotenv -- mocha --delay' } },
      'jest.config.js':
        "module.exports = async () => ({ automock: true, verbose: true, detectLeaks: true, testEnvironment: './own.js' });",
      'own.js': '',
      'test/a.test.js': "it('a', () => {});",
    });
    assert.deepEqual(
      doubted(await project.run(['--compat', 'jest'])),
      ['automock', 'detectLeaks', 'own.js'].map((name) => `ignored-setting ${name}`),
    );
    assert.deepEqual(doubted(await project.run(['--compat', 'mocha'])), [
      'ignored-setting delay',
      'ignored-setting dotenv',
    ]);
  });

  test("come from --config too, and decotest's own win", async () => {
    const project = compatProject({
      'package.json': {},
      'e2e/jest.json': { rootDir: '.', testRegex: 'e2e-spec', testTimeout: 50 },
      'e2e/a.e2e-spec.ts': SLOW,
      'b.spec.ts': "it('b', () => {});",
    });
    const args = ['--compat', 'jest', '--config', 'e2e/jest.json'];
    const report = await project.run(args);
    assert.deepEqual([report.outcomes, report.rerunFlags], [{ slow: 'Timeout' }, args]);
    assertErrors(report.test('slow').errors, 'Timeout', [/^did not finish within 50 ms/]);
    assert.deepEqual((await project.run([...args, '--timeout', '5000'])).outcomes, { slow: 'passed' });
  });

  test('that do not load stop the run, and say where', async () => {
    const project = compatProject({
      'jest.config.cjs': 'module.exports = { a: missing };',
      '.mocharc.json': '{ "spec": }',
    });
    for (const [runner, pattern] of [
      ['jest', /missing is not defined[\s\S]*jest\.config\.cjs:1/],
      ['mocha', /\.mocharc\.json is not valid JSON/],
    ]) {
      const { code, stderr } = await project.cli(['--compat', runner]);
      assert.match(stderr, pattern);
      assert.equal(code, 2);
    }
  });

  test('of the wrong kind are refused by name', async () => {
    for (const [runner, name, text, pattern] of [
      ['jest', 'jest.config.json', '{ "testRegex": "*.test.js" }', /Invalid regular expression: \/\*\.test\.js\//],
      ['jest', 'jest.config.json', '{ "moduleNameMapper": { "(": "x" } }', /Invalid regular expression: \/\(\//],
      ['jest', 'jest.config.json', '{ "testTimeout": "long" }', /"testTimeout" must be of type:\s+number/],
      ['jest', 'jest.config.cjs', 'module.exports = {{', /jest\.config\.cjs:1/],
      [
        'vitest',
        'vitest.config.ts',
        "export default { test: { testTimeout: 'long' } };",
        /`testTimeout` must be a number/,
      ],
    ]) {
      const { code, stderr } = await compatProject({ [name]: text }).cli(['--compat', runner]);
      assert.match(stderr, pattern);
      assert.doesNotMatch(stderr, /\.cjs:\d{2}|node:/);
      assert.equal(code, 2);
    }
  });

  test("let Mocha's global fixtures share the one worker with the tests", async () => {
    const project = compatProject({
      'package.json': { mocha: { require: './global.js' } },
      'global.js': `exports.mochaGlobalSetup = function () { this.port = global.port = 1; };
        exports.mochaGlobalTeardown = function () { require('fs').writeFileSync('log.txt', 'closed ' + this.port); };`,
      'test/a.js': "before(() => { if (port !== 1) throw 1; });\nit('a', () => {});",
    });
    assertAllPassed(await project.run(['--compat', 'mocha']), 1);
    assert.deepEqual(project.log, ['closed 1']);
  });

  test('do not hide what Mocha would still run, nor a snapshot outside a test', async () => {
    const project = compatProject({
      'package.json': {},
      'test/a.js': "before(() => { describe('late', () => it('b', () => { throw 1; })); });\nit('a', () => {});",
      'b.test.ts':
        "import { beforeAll, expect, it } from 'vitest'; beforeAll(() => { expect(1).toMatchSnapshot(); }); it('b', () => {});",
    });
    assert.match(
      (await project.run(['--compat', 'mocha'])).test('a').errors[0].message,
      /describe\(\) while the tests are running/,
    );
    assert.match((await project.run(['--compat', 'vitest'])).test('b').errors[0].message, /only while a test runs/);
  });

  test('give each project its own environment, aliases and setup', async () => {
    const body = (expected) =>
      `import { side } from 'side'; it('${expected}', () => expect([side, globalThis.prepared, typeof document].join()).toBe('${expected}'));`;
    const project = compatProject({
      'vitest.config.ts': `export default { test: { globals: true, projects: ['packages/*',
        { extends: true, resolve: { alias: { side: './front.ts' } }, test: { include: ['web/*.test.ts'], environment: 'happy-dom' } }] } };`,
      'front.ts': "export const side = 'front';",
      'web/a.test.ts': body('front,,object'),
      'packages/api/vitest.config.ts':
        "export default { test: { globals: true, setupFiles: ['setup.ts'], alias: { side: '/back.ts' } } };",
      'packages/api/back.ts': "export const side = 'back';",
      'packages/api/setup.ts': 'globalThis.prepared = true;',
      'packages/api/a.test.ts': body('back,true,undefined'),
    });
    assertAllPassed(await project.run(['--compat', 'vitest', '--strict', '-j', '1']), 2);
    project.write({ 'packages/edge/vitest.config.ts': "import 'not-installed';" });
    assert.match(
      (await project.cli(['--compat', 'vitest'])).stderr,
      /project in packages\/edge did not load.*not-installed/,
    );
    assertAllPassed(await project.run(['--compat', 'vitest', 'web']), 1);
  });

  test('may name conditions of exports', async () => {
    const project = compatProject({
      'package.json': { name: 'own', type: 'module', exports: { source: './src.ts', default: './unbuilt.js' } },
      'vitest.config.ts': "export default { ssr: { resolve: { conditions: ['source'] } }, test: { globals: true } };",
      'src.ts': 'export const a = 1;',
      'a.test.ts': "import { a } from 'own'; it('a', () => expect(a).toBe(1));",
    });
    assertAllPassed(await project.run(['--compat', 'vitest', '--strict']), 1);
  });

  test('for a transformer mean its own CommonJS, whatever package.json says', async () => {
    const project = compatProject({
      'jest.config.js': "export default { transform: { 'ts$': './tsc.cjs' }, modulePaths: ['src'] };",
      'tsc.cjs':
        "exports.process = (text) => ({ code: require('typescript5').transpile(text, { module: 1, target: 9 }) });",
      'src/own.ts': "export const inner = () => 'real'; export const outer = () => inner();",
      'src/early.ts': "import { value } from './value'; export const seen = value;",
      'src/value.ts': 'export const value = 1;',
      'a.test.ts': `import { jest } from '@jest/globals'; import * as own from 'own';
        const given = [2].map((n) => n)[0];
        jest.mock('value', () => ({ value: given }));
        import { seen } from 'early';
        it('a', () => { jest.spyOn(own, 'inner').mockReturnValue('spied'); expect([own.outer(), seen, typeof module]).toEqual(['spied', 2, 'object']); });`,
    });
    assertAllPassed(await project.run(['--compat', 'jest', '--strict']), 1);
  });

  test("for Jest's ES modules allow unstable_mockModule", async () => {
    const project = compatProject({
      'jest.config.js': "export default { extensionsToTreatAsEsm: ['.ts'] };",
      'value.ts': 'export const value = 1;',
      'a.test.ts': `import { jest } from '@jest/globals';
        jest.unstable_mockModule('./value.js', async () => ({ value: 2 }));
        const { value } = await import('./value.js');
        it('a', () => expect(value).toBe(2));`,
    });
    assertAllPassed(await project.run(['--compat', 'jest']), 1);
  });

  test('with a global setup that fails run no test, and one that works is torn down', async () => {
    const log =
      "import { appendFileSync } from 'node:fs'; const log = (word) => appendFileSync('log.txt', word + '\\n');";
    const project = compatProject({
      'vitest.config.js': "export default { test: { globals: true, globalSetup: ['./one.js', './two.js'] } };",
      'one.js': `${log} export function setup() { log('up'); } export function teardown() { log('down'); }`,
      'two.js': "export default () => { throw new Error('no docker'); };",
      'a.test.js': `${log} it('a', () => log('test'));`,
    });
    const { errors, code } = await project.run(['--compat', 'vitest']);
    assert.match(errors[0].message, /global setup failed: .*no docker/);
    assert.deepEqual([code, project.log], [1, ['up', 'down']]);
  });
});
