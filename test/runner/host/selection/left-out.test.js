import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { describe, test } from 'node:test';
import { oneFile, Project, runFile, source, TSX } from '../../../support/project.js';

const PASSES = source('export class T { @test t() {} }');
const filesOf = async (project, ...args) => (await project.run(['--list', ...args])).tests.map(({ file }) => file);

describe('nothing is left out in silence', { concurrency: 3 }, () => {
  test('.gitignore minds case where the file system does', async () => {
    const project = new Project({ '.gitignore': 'logs\n', 'Logs/a.test.ts': PASSES, 'src/logs/b.test.ts': PASSES });
    assert.deepEqual(await filesOf(project), project.has('.GITIGNORE') ? [] : ['Logs/a.test.ts']);
  });

  test('discovery agrees with git: on tracked files, its own excludes and nested repositories', async () => {
    const names = [
      'Logs/a',
      'logs/tracked',
      'logs/untracked',
      'mine/b',
      'inner/logs/c',
      'inner/out/d',
      'new/logs/e',
      'new/f',
    ];
    const project = new Project({
      ...Object.fromEntries(names.map((name) => [`${name}.test.ts`, PASSES])),
      '.gitignore': 'logs/\nnode_modules\n',
      'inner/.gitignore': 'out\n',
      excludes: 'mine\n',
    });
    await project.git('init');
    await project.git('init', 'inner');
    await project.git('config', 'core.excludesFile', project.path('excludes'));
    await project.git('add', '--force', 'logs/tracked.test.ts');
    const found = (...wanted) => wanted.map((name) => `${name}.test.ts`);
    assert.deepEqual(await filesOf(project), found('Logs/a', 'inner/logs/c', 'logs/tracked', 'new/f'));
    assert.deepEqual(await filesOf(project, 'new'), found('new/f'));
    assert.deepEqual(await filesOf(project, 'mine', 'new/logs'), found('mine/b', 'new/logs/e'));
    await project.git('config', 'core.ignoreCase', 'true');
    assert.deepEqual(await filesOf(project), found('inner/logs/c', 'logs/tracked', 'new/f'));
  });

  test('a test file that is a broken link is an error', async () => {
    const project = new Project({ 'a.test.ts': PASSES });
    symlinkSync('gone.ts', project.path('b.test.ts'));
    const { code, errors } = await project.run();
    assert.deepEqual(
      [code, errors[0].message],
      [1, '`b.test.ts` is a link that leads nowhere; correct it, or remove it'],
    );
  });

  test('coverage measures import.meta in CommonJS, and what it cannot measure fails a threshold', async () => {
    const settings = (lines) => ({ decotest: { coverage: { include: ['src'], thresholds: lines && { lines } } } });
    const project = oneFile("import { mode } from './src/mode'; checkEqual(mode(), 'string');", {
      'package.json': settings(100),
      'src/mode.ts': 'export const mode = () => typeof import.meta.url;\nexport function never() {\n  return 1;\n}\n',
    });
    const measured = await project.run(['--coverage']);
    assert.deepEqual([measured.code, measured.coverage.lines, measured.warnings], [1, 50, []]);
    project.write({ 'package.json': settings(1), 'src/broken.ts': 'export const = ;', 'src/broken2.js': 'if (' });
    const { code, errors } = await project.run(['--coverage']);
    assert.deepEqual(
      [code, errors.map(({ message }) => message.split(':')[0])],
      [1, ['coverage cannot measure src/broken.ts', 'coverage cannot measure src/broken2.js']],
    );
    project.write({ 'package.json': settings(undefined) });
    const unbound = await project.run(['--coverage']);
    assert.deepEqual([unbound.code, unbound.warnings.length], [0, 2]);
  });

  const CONTRACT =
    'export abstract class Contract { abstract parse(text: string): unknown; @test refuses() { checkThrows(Error, () => this.parse("")); } }';
  const SUBCLASS = 'export class Json extends Contract { parse(text) { return JSON.parse(text); } }';
  const suitesOf = ({ tests }) => tests.map(({ suite }) => suite[0]);

  test('an abstract class runs only through its subclasses', async () => {
    const report =
      await runFile(`${CONTRACT} export abstract class Middle extends Contract {} ${SUBCLASS.replace('Contract', 'Middle')}
      export class Base { @test base() {} } export class Sub extends Base {}
      export abstract class Statics { @test static alone() {} }`);
    assert.deepEqual([suitesOf(report), report.code], [['Json', 'Base', 'Sub', 'Statics'], 0]);
    report.project.write({
      'script.ts': source(
        "import { Contract, Json } from './a.test.js'; log((await runModule([Contract, Json])).tests.map(({ id }) => id));",
      ),
    });
    await report.project.node([TSX, 'script.ts']);
    assert.deepEqual(report.project.log, ['Json > refuses']);
    assert.match((await report.project.link('typescript').cli(['check'])).stdout, /no problems in 4 tests/);
  });

  test('also if they are in another file, and it is an error if there is none', async () => {
    const project = oneFile(CONTRACT, { 'b.test.ts': source(`import { Contract } from './a.test.js'; ${SUBCLASS}`) });
    for (const args of [['-j1'], ['--isolate']]) {
      const report = await project.run(args);
      assert.deepEqual([suitesOf(report), report.errors], [['Json'], []]);
    }
    const { errors } = await project.write({ 'b.test.ts': PASSES }).run();
    assert.match(errors[0].message, /class Contract is abstract, and no test file has a subclass/);
  });
});

describe('what is easy to overlook', { concurrency: 3 }, () => {
  test('a subclass that only inherits its tests, and that nothing names', async () => {
    const report = await runFile(`abstract class Base { abstract n: number; @test t() {} }
      export class Good extends Base { n = 1; }
      class Forgotten extends Base { n = 2; }
      class Named extends Base { n = 3; }
      class Unrelated extends Error {}
      export { Named };`);
    assert.deepEqual(
      report.errors.map(({ message, location }) => [message.split(';')[0], location.line]),
      [['class Forgotten inherits tests that nothing can reach', 3]],
    );
  });

  test('a folder that a nearer .gitignore takes back, outside a repository', async () => {
    const project = new Project({
      '.gitignore': 'gen/\nold.*\n',
      'sub/.gitignore': '!gen/\n',
      'gen/a.test.ts': PASSES,
      'sub/gen/b.test.ts': PASSES,
      'sub/gen/old.test.ts': PASSES,
    });
    assert.deepEqual(await filesOf(project), ['sub/gen/b.test.ts']);
  });

  test('sources in a dot folder count for coverage, and built files do not', async () => {
    const unused = 'export function never() { return 1; }';
    const project = new Project({
      'package.json': { type: 'module', decotest: { coverage: { include: ['src'], thresholds: { functions: 100 } } } },
      'a.test.ts': PASSES,
      'src/a.ts': 'export {};',
      'src/.server/db.ts': unused,
      'src/dist/built.js': unused,
    });
    const { code, coverage } = await project.run(['--coverage']);
    assert.deepEqual([code, /db\.ts/.test(coverage.table), /built/.test(coverage.table)], [1, true, false]);
  });

  test('a fold at the top level whose result is dropped', async () => {
    const report = await runFile(
      "export class T { @test t() {} }\nawait foldTestResults(() => 0, 0, testCase('bad', () => fail()));",
    );
    assert.match(report.errors[0].rendered, /fail\(\) was reached.*foldTestResults/s);
  });
});
