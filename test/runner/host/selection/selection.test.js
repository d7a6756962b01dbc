import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import { oneFile, Project, source } from '../../../support/project.js';
import { elementsOf } from '../../../support/xml.js';

const namesOf = ({ tests }) => tests.map(({ name }) => name).join();

describe('choosing tests', { concurrency: 2 }, () => {
  test('a failed module fixture is built once, is two errors in JUnit, and --last-failed runs both tests', async () => {
    const project = oneFile(
      `export class T {
        @fixture({ scope: 'module' }) db() { log('build'); if (!process.env.FIXED) throw new Error('down'); }
        @test one(db) {} @test oneMore() {} @test two(db) {}
      }`,
      { 'b.test.ts': source('export class U { @test other() {} }') },
    );
    const { stdout } = await project.cli(['--reporter', 'junit']);
    assert.deepEqual(
      [
        project.log,
        elementsOf(stdout)
          .filter(({ tag }) => tag === 'error')
          .map(({ type }) => type),
      ],
      [['build'], ['Setup', 'Setup']],
    );
    await project.run(['b.test.ts']);
    assert.equal(namesOf(await project.run(['--last-failed', '--bail'])), 'one,two');
    const fixed = { env: { FIXED: '1' } };
    assert.equal(namesOf(await project.run(['--last-failed', '-t', 'two'], fixed)), 'two');
    assert.equal(namesOf(await project.run(['--last-failed'], fixed)), 'one');
    const all = await project.run(['--last-failed'], fixed);
    assert.deepEqual([all.tests.length, /none of these tests failed/.test(all.warnings[0])], [4, true]);
  });

  test('--last-failed runs all of a file that did not load', async () => {
    const project = oneFile('export class T { @test t() {} }', { 'b.test.ts': 'export class {' });
    await project.run();
    project.write({ 'b.test.ts': source('export class U { @test u() {} @test v() {} }') });
    assert.equal(namesOf(await project.run(['--last-failed'])), 'u,v');
  });

  test('--last-failed does not lose a failing test that was renamed', async () => {
    const code = (name, passes) =>
      source(`export class T { @test a() { return ${passes}; } @test ${name}() { return false; } }`);
    const project = new Project({ 'a.test.ts': code('b', false) });
    await project.run();
    assert.deepEqual((await project.write({ 'a.test.ts': code('c', true) }).run(['--last-failed'])).outcomes, {
      a: 'passed',
      c: 'Assertion',
    });
  });

  test('--changed sees a base tsconfig, a path in a text, and a file that a deleted one hid', async () => {
    const project = new Project({
      '.gitignore': 'node_modules',
      'tsconfig.json': { extends: './base.json' },
      'base.json': { compilerOptions: {} },
      's.ts': '',
      's/index.ts': '',
      'data.cjs': '',
      'a.test.ts': source("import './s'; export class T { @test a() {} }"),
      'b.test.ts': source("const load = (path) => path; export class T { @test b() { load('from', './data.cjs'); } }"),
    });
    await project.git('init');
    const after = async (change) => {
      await project.git('add', '.');
      await project.git('commit', '-m', 'next');
      change();
      return namesOf(await project.run(['--changed']));
    };
    assert.equal(await after(() => rmSync(project.path('s.ts'))), 'a');
    assert.equal(await after(() => project.write({ 'data.cjs': '1' })), 'b');
    assert.equal(await after(() => project.write({ 'base.json': { compilerOptions: { strict: true } } })), 'a,b');
  });

  test('file:line runs the test at that line, or the suite around it', async () => {
    const project = oneFile(`
      export class T {
        @cases([1, 2])
        @test
        rows(n) {
        }

        @test other() {}
      }
      export const s = testSuite('s', [
        testCase('first', () => {
        }),
        testCase('second', () => {}),
      ]);`);
    const at = async (...lines) => namesOf(await project.run(lines.map((line) => `a.test.ts:${line}`)));
    assert.deepEqual(await Promise.all([at(3), at('6:9'), at(7), at(12, 8), at(10)]), [
      'rows[1],rows[2]',
      'rows[1],rows[2]',
      'rows[1],rows[2],other',
      'other,first',
      'first,second',
    ]);
    const { code, errors } = await project.run(['a.test.ts:1']);
    assert.deepEqual([code, /no test at a\.test\.ts:1/.test(errors[0].message)], [1, true]);
  });

  test('--changed follows git and the imports', async () => {
    const importing = (name, line) => source(`${line}; export class T { @test ${name}() {} }`);
    const project = new Project({
      '.gitignore': 'node_modules',
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./src/*'] } } },
      'src/deep é.ts': 'export const a = 1; export type A = 1;',
      'src/index.ts': "export * from './deep é.js';",
      'src/other.ts': 'export {};',
      'a.test.ts': importing('a', "import '@/index'"),
      'b.test.ts': importing('b', 'await import("./src/other")'),
      'c.test.ts': importing('c', "import type { A } from './src/deep é.js'"),
    });
    assert.match((await project.cli(['--changed'])).stderr, /needs a git repository/);
    const changed = async (...args) => namesOf(await project.run(['--changed', ...args]));
    await project.git('init', '-b', 'main');
    assert.equal(await changed(), 'a,b,c');
    await project.git('add', '.');
    await project.git('commit', '-m', 'first');
    assert.match((await project.run(['--changed'])).errors[0].message, /no test file imports what has changed/);
    await project.git('switch', '-c', 'work');
    project.write({ 'src/deep é.ts': 'export const a = 2;' });
    await project.git('commit', '-am', 'second');
    project.write({ 'd.test.ts': importing('d', '') });
    assert.deepEqual([await changed(), await changed('main')], ['d', 'a,d']);
    rmSync(project.path('src/other.ts'));
    assert.deepEqual(
      (await project.run(['--changed'])).errors.map(({ file }) => file),
      ['b.test.ts'],
    );
    project.write({ 'src/other.ts': 'export {};', 'package.json': { type: 'module', private: true } });
    assert.equal(await changed(), 'a,b,c,d');
    assert.match((await project.cli(['--changed', 'nowhere'])).stderr, /knows no commit `nowhere`/);
  });
});
