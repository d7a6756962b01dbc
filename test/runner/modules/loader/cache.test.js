import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, statSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, readReport, repository, source } from '../../../support/project.js';

const CACHE = 'node_modules/.cache/decotest/compiled';
const printing = (value) =>
  oneFile("import { value } from './value.js'; export class T { @test t() { console.log(value); } }", {
    'value.ts': value,
  });
const entriesOf = (project) =>
  readdirSync(project.path(CACHE))
    .filter((name) => !name.endsWith('.map'))
    .map((name) => project.path(`${CACHE}/${name}`));
const inodesOf = (project) => entriesOf(project).map((path) => statSync(path).ino);

async function printed(project, args, options) {
  const report = await project.run(args, options);
  assertAllPassed(report, 1);
  return report.tests[0].output.trim();
}

describe('the compile cache', { concurrency: 2 }, () => {
  test('starts no compiler on a hit, and sees a change of the same size and time', async () => {
    const project = printing('export const value = 1;');
    utimesSync(project.path('value.ts'), 1000, 1000);
    assert.equal(await printed(project), '1');
    const noCompiler = { env: { ESBUILD_BINARY_PATH: '/bin/false' } };
    assert.equal(await printed(project, [], noCompiler), '1');
    project.write({ 'value.ts': 'export const value = 2;' });
    utimesSync(project.path('value.ts'), 1000, 1000);
    assert.equal(await printed(project), '2');
  });

  test('sees a change in a tsconfig that is extended', async () => {
    const project = printing('export const value = Object.keys(new (class { a?: 1 })()).length;');
    for (const useDefineForClassFields of [true, false]) {
      project.write({
        'tsconfig.json': { extends: './base.json' },
        'base.json': { compilerOptions: { useDefineForClassFields } },
      });
      assert.equal(await printed(project), String(Number(useDefineForClassFields)));
    }
  });

  test('is not used by another version of decotest', async () => {
    const project = printing('export const value = 1;');
    await printed(project);
    const before = entriesOf(project).map((path) => readFileSync(path, 'utf8'));
    cpSync(join(repository, 'dist'), project.path('other/dist'), { recursive: true });
    symlinkSync(join(repository, 'node_modules'), project.path('other/node_modules'));
    project.write({ 'other/package.json': { version: '99.0.0', type: 'module' } });
    assertAllPassed(readReport(await project.node(['other/dist/cli.cjs', '--reporter', 'json'])), 1);
    for (const [index, path] of entriesOf(project).entries())
      assert.notEqual(readFileSync(path, 'utf8'), before[index]);
  });

  test('only costs time when it is damaged', async () => {
    const project = printing('export const value = 1234;');
    await printed(project);
    for (const damage of [(text) => text.replace('1234', '4321'), (text) => text.slice(0, 60), () => '']) {
      for (const path of entriesOf(project)) writeFileSync(path, damage(readFileSync(path, 'utf8')));
      assert.equal(await printed(project), '1234');
    }
  });

  test("only costs time when V8's code for decotest itself is damaged", async () => {
    const project = printing('export const value = 1;');
    await printed(project);
    const folder = project.path('node_modules/.cache/decotest/own-code');
    assert.match(readdirSync(folder).join(), /^bundle-register[^,]*$/);
    await printed(project);
    assert.equal(readdirSync(folder).filter((name) => name.startsWith('bundle-')).length, 2);
    for (const name of readdirSync(folder))
      writeFileSync(join(folder, name), readFileSync(join(folder, name)).fill(7, 200));
    assert.equal(await printed(project), '1');
  });

  test('only costs time when it cannot be written', async () => {
    const project = printing('export const value = 1;').write({ 'node_modules/.cache': 'a file, not a folder' });
    assert.equal(await printed(project), '1');
  });

  test('may be written by several runs at once', async () => {
    const project = printing('export const value = 1;');
    assert.deepEqual(await Promise.all([1, 2, 3, 4].map(() => printed(project))), ['1', '1', '1', '1']);
    // This run adds the bytecode.
    await printed(project);
    const inodes = inodesOf(project);
    await printed(project);
    // Two modules, and the locations of the tests.
    assert.deepEqual([inodesOf(project), inodes.length], [inodes, 3]);
  });

  test('may move with its project, as when CI restores it elsewhere', async () => {
    const files = { 'a.test.ts': source("export const a = testCase('a', () => false);") };
    const [first, second] = [1, 2].map(() => new Project(files, { link: false }));
    const placeOfFailure = async (project) => {
      cpSync(join(repository, 'dist'), project.path('node_modules/decotest/dist'), { recursive: true });
      cpSync(join(repository, 'package.json'), project.path('node_modules/decotest/package.json'));
      project.link('decotest/node_modules', join(repository, 'node_modules'));
      const report = readReport(await project.node(['node_modules/decotest/dist/cli.cjs', '--reporter', 'json']));
      return report.test('a').errors[0].location.file;
    };
    assert.equal(await placeOfFailure(first), 'a.test.ts');
    cpSync(first.path('node_modules/.cache'), second.path('node_modules/.cache'), { recursive: true });
    second.write({
      'a.test.ts': source("export const a = testCase('a', () => Promise.reject(new Error(new Error().stack)));"),
    });
    await placeOfFailure(second);
    const { text } = await second.node(['node_modules/decotest/dist/cli.cjs']);
    assert.match(text, /bundle\.cjs/);
    assert.equal(text.includes(first.root), false, text);
  });

  test('is left alone with --no-cache', async () => {
    const project = printing('export const value = 1;');
    assert.equal(await printed(project, ['--no-cache']), '1');
    assert.equal(project.has(CACHE), false);
  });
});
