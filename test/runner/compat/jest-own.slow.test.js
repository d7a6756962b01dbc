// The project's own Jest finds the files, resolves the modules and transforms them.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { compatProject } from '../../support/compat.js';
import { assertAllPassed } from '../../support/project.js';

const JEST = ['--compat', 'jest', '--strict'];
const LOG = "require('fs').appendFileSync(__dirname + '/log.txt', 'loaded\\n');";
const passing = (name) => `it('${name}', () => {});`;
const messagesOf = ({ errors }) => errors.map(({ message }) => message);

describe("the project's own Jest", { concurrency: 2 }, () => {
  test('lists the files with the arguments of the test script, and is asked again only after a change', async () => {
    const project = compatProject({
      'package.json': { scripts: { test: "REGION=eu jest -c unit.config.js -t '^is' checks" } },
      'unit.config.js': `${LOG} module.exports = { roots: ['checks'], testMatch: ['**/checks/*.js'] };`,
      'checks/a.js': `it('is in the region', () => expect(process.env.REGION).toBe('eu')); ${passing('other')}`,
    });
    const outcomes = { 'is in the region': 'passed', other: 'skipped' };
    assert.deepEqual((await project.run(JEST)).outcomes, outcomes);
    project.clearLog();
    project.write({ 'checks/a.js': `${project.read('checks/a.js')}\n` });
    assert.deepEqual([(await project.run(JEST)).outcomes, project.log], [outcomes, []]);
    project.write({ 'checks/b.js': passing('is new') });
    assert.equal((await project.run(JEST)).outcomes['is new'], 'passed');
  });

  test("runs Babel's plug-ins only for what has changed, beside decotest's own classes", async () => {
    const project = compatProject({
      'package.json': {},
      'babel.config.js': `${LOG} module.exports = { plugins: ['./inline.js'] };`,
      'inline.js': `module.exports = ({ types }) => ({ visitor: { Identifier(path) {
        if (path.node.name === 'ANSWER') path.replaceWith(types.numericLiteral(+require('fs').readFileSync('answer.txt', 'utf8')));
      } } });`,
      'answer.txt': '42',
      'answer.js': 'exports.answer = ANSWER;',
      'a.test.js': "it('a', () => {\n\n\n  expect(require('./ans' + 'wer').answer).toBe(42);\n}, 200);",
      'b.test.ts': `import { fixture, test } from 'decotest'; import assert from 'node:assert'; import { answer } from './answer';
        export class B { @fixture given(): number { return answer; } @test b(given: number) { assert.ok(given > 0); } }`,
    });
    assertAllPassed(await project.run([...JEST, '-j', '1']), 2);
    project.clearLog();
    assertAllPassed(await project.run(JEST), 2);
    assert.deepEqual(project.log, []);
    project.write({ 'answer.txt': '43' });
    const report = await project.run(JEST);
    assert.deepEqual(report.outcomes, { a: 'Assertion', b: 'passed' });
    assert.match(JSON.stringify(report.test('a').errors), /"file":"a\.test\.js","line":4,/);
  });

  test('transforms assets and the packages that are not ignored, and reports what a transformer refuses', async () => {
    const project = compatProject({
      'package.json': {
        jest: { transform: { '\\.(svg|js)$': './shout.cjs' }, transformIgnorePatterns: ['node_modules/(?!quiet)'] },
      },
      'shout.cjs': `exports.process = (text, file) => {
        if (text.includes('BAD')) throw new Error('this is bad');
        return { code: file.endsWith('.svg') ? 'module.exports = "drawn"' : text.replace('hus' + 'h', 'LOUD') };
      };`,
      'logo.svg': '<svg/>',
      'node_modules/quiet/index.js': "module.exports = 'hush';",
      'node_modules/still/index.js': "module.exports = 'hush';",
      'a.test.js': `it('a', () => expect([require('./logo.svg'), require('quiet'), require('still')[0]]).toEqual(['drawn', 'LOUD', 'h']));`,
      'b.test.js': `${passing('b')} // BAD`,
    });
    const report = await project.run(JEST);
    assert.deepEqual([report.outcomes, report.code], [{ a: 'passed' }, 1]);
    assert.match(messagesOf(report).join(), /this is bad/);
  });

  test("resolves by its extensions, its resolver and the environment's conditions, and by nothing else", async () => {
    const project = compatProject({
      'package.json': { jest: { moduleFileExtensions: ['web.js', 'js'], resolver: './resolver.js' } },
      'resolver.js':
        "module.exports = (name, options) => options.defaultResolver(name.replace('~', options.rootDir), options);",
      'tsconfig.json': { compilerOptions: { allowJs: true, paths: { '@/*': ['./*'] } } },
      'store.js': "module.exports = 'plain';",
      'store.web.js': "module.exports = 'web';",
      'node_modules/dual/package.json': { exports: { browser: './b.js', default: './n.js' } },
      'node_modules/dual/b.js': "module.exports = 'browser';",
      'node_modules/dual/n.js': "module.exports = 'node';",
      'a.test.js': `it('a', () => expect([require('~/store'), require('dual')]).toEqual(['web', 'node']));
        it('b', () => expect(() => require('@/store')).toThrow(/Cannot find module/));`,
      'c.test.js': "/** @jest-environment jsdom */ it('c', () => expect(require('dual')).toBe('browser'));",
    });
    assertAllPassed(await project.run(JEST), 3);
  });

  test('has its coverage thresholds applied by its own rules, to the sources', async () => {
    const coverageThreshold = {
      global: { statements: 100, branches: 100 },
      'src/*.ts': { functions: 60 },
      'src/half.ts': { functions: -1 },
    };
    const project = compatProject({
      'package.json': { jest: { collectCoverage: true, coverageThreshold, transform: { ts$: '@swc/jest' } } },
      'src/full.ts': 'export function a() {}\nexport function b() {}',
      'src/half.ts': 'export function c() {}\nexport function d() {}',
      'main.ts':
        "import path from 'node:path';\nimport * as full from './src/full';\nexport const e = () => [full.a(), full.b(), path.sep];",
      'unloaded.ts': 'export function f() {}',
      'a.test.ts': "import { e } from './main'; import { c } from './src/half'; it('a', () => { e(); c(); });",
    });
    assert.deepEqual(messagesOf(await project.run(JEST)), [
      'coverage of functions in src/half.ts is 50%, below the threshold of 60%',
    ]);
  });

  test('fails the run for a file without tests, a new snapshot with ci, and the exit code of a teardown', async () => {
    const hooks = { globalSetup: './up.js', globalTeardown: './down.js' };
    const project = compatProject({
      'package.json': {
        scripts: { test: 'jest --ci --passWithNoTests -w 3' },
        jest: { ...hooks, globals: { A: 'a' } },
      },
      'up.js': 'module.exports = (all, own) => { process.env.GIVEN = all.maxWorkers + own.globals.A; };',
      'down.js': 'module.exports = () => { process.exitCode = 3; };',
      'a.test.js': "it('a', () => expect(process.env.GIVEN).toBe('3a')); it('b', () => expect(1).toMatchSnapshot());",
      'empty.test.js': '',
    });
    const report = await project.run(JEST);
    assert.deepEqual(report.outcomes, { a: 'passed', b: 'Assertion' });
    assert.match(messagesOf(report).join('\n'), /^no tests in empty\.test\.js.*\n.*set process\.exitCode to 3/);
  });
});
