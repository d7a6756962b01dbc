// The setting `vite`, with a small plug-in of the project's own. Real frameworks are in frameworks.slow.test.js.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile } from '../../../support/project.js';
import { config, LOGS_FACTS, logOf, shout, viteProject } from '../../../support/vite.js';

describe('vite: true', { concurrency: 2 }, () => {
  test('starts no Vite on a warm run, and starts it again after a change to anything that it read', async () => {
    const project = viteProject(LOGS_FACTS);
    const after = async (files, env) => (await logOf(project.write(files), env)).at(-1);
    assert.equal(await after({}), 'config imported read word');
    assert.deepEqual(await logOf(project.write({ 'other.txt': '' }), { OTHER: '1' }), ['config imported read word']);
    assert.equal(await after({ 'a b.shout': shout('WORD') }), 'config imported read WORD');
    assert.equal(await after({ 'read.txt': 'READ' }), 'config imported READ WORD');
    assert.equal(await after({ 'imported.js': "export const imported = 'IMPORTED';" }), 'config IMPORTED READ WORD');
    assert.equal(await after({ 'vite.config.js': config('CONFIG') }), 'CONFIG IMPORTED READ WORD');
    assert.equal(await after({}, { flavour: 'x' }), 'CONFIG IMPORTED READ x WORD');
  });

  test('maps a failure into the source, and loads JSON, assets and a computed import', async () => {
    const project = viteProject(
      `import { fail } from './a b.shout'; import { n } from './data.json'; import raw from './read.txt?raw';
      import url from './read.txt?url'; import classes from './a.module.css';
      export class A {
        @test fails() { fail(); }
        @test({ timeout: 60_000 }) async loads() {
          const { word } = await import(['.', 'late.shout'].join('/'));
          check([n, raw, url, classes.red, word]).satisfies(eq([1, 'read', '/read.txt', 'red', 'late']));
        }
      }`,
      { 'data.json': { n: 1 }, 'a.module.css': '.red { color: red }', 'late.shout': shout('late') },
    );
    const report = await project.run(['--no-cache']);
    assert.deepEqual([report.errors, report.test('loads').errors], [[], []]);
    assert.match(report.test('fails').errors[0].rendered, /a b\.shout:3:/);
  });
});

describe('without Vite', { concurrency: 2 }, () => {
  test('import.meta.env has the modes, the environment and the VITE_ variables of .env files', async () => {
    const project = oneFile(
      `export class A { @test a() {
        const { MODE, DEV, PROD, SSR, VITE_A, VITE_B, VITE_C, SECRET } = import.meta.env;
        check([MODE, DEV, PROD, SSR, VITE_A, VITE_B, VITE_C, SECRET, process.env.VITE_A])
          .satisfies(eq(['test', true, false, true, 'a', 'test', 'outer', undefined, undefined]));
      } }`,
      { '.env': 'VITE_A=a\nVITE_B=b\nVITE_C=c\nSECRET=s', '.env.test': 'VITE_B=test' },
    );
    assertAllPassed(await project.run([], { env: { VITE_C: 'outer' } }), 1);
  });

  test('the import of a component names the setting', async () => {
    const project = oneFile("import './A.vue'; export class A { @test a() {} }", { 'A.vue': '<template />' });
    const { code, errors } = await project.run();
    assert.equal(code, 1);
    assert.match(errors[0].message, /"\.vue".*set `vite: true`/);
  });
});
