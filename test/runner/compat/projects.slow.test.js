// The projects of another runner's config, and the cache of what Vitest has said about them.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { compatProject } from '../../support/compat.js';
import { assertAllPassed } from '../../support/project.js';

const VITEST = ['--compat', 'vitest', '--strict'];
const vitestFile = (body, imports = '') =>
  `import { expect, it } from 'vitest'; ${imports} it('a', () => { ${body} });`;
const verdictsOf = ({ tests }) => tests.map(({ project, file, status }) => `${project} ${file} ${status}`).sort();

/** A package that imports itself, and gets another file under the condition `source`. */
const CONDITIONAL = {
  'package.json': { name: 'own', type: 'module', exports: { source: './source.cjs', default: './built.cjs' } },
  'source.cjs': "exports.from = 'source';",
  'built.cjs': "exports.from = 'built';",
};

describe("another runner's projects", { concurrency: 2 }, () => {
  test('each run a file that they share, with their own variables and conditions', async () => {
    const project = compatProject({
      ...CONDITIONAL,
      'vitest.config.js': `export default { test: { projects: [
        { ssr: { resolve: { conditions: ['source'] } }, test: { name: 'source', env: { FROM: 'source' } } },
        { test: { name: 'built', env: { FROM: 'built' } } },
        { test: { name: 'wrong', env: { FROM: 'source' } } },
      ] } };`,
      'a.test.js': vitestFile('expect(from).toBe(process.env.FROM);', "import { from } from 'own';"),
    });
    const report = await project.run([...VITEST, '-j', '1']);
    assert.deepEqual(verdictsOf(report), [
      'built a.test.js passed',
      'source a.test.js passed',
      'wrong a.test.js failed',
    ]);
    assert.deepEqual([report.code, report.doubts], [1, undefined]);
  });

  test("keep Jest's module formats and conditions apart", async () => {
    const jestFile = (expected) =>
      `import { from } from 'own'; it('a', () => expect([from, typeof module].join()).toBe('${expected}'));`;
    const project = compatProject({
      ...CONDITIONAL,
      'jest.config.js': `export default { projects: [
        { displayName: 'esm', testMatch: ['**/esm.test.ts'],  extensionsToTreatAsEsm: ['.ts'],
          testEnvironmentOptions: { customExportConditions: ['source'] } },
        { displayName: 'cjs', testMatch: ['**/cjs.test.ts'] },
      ] };`,
      'esm.test.ts': jestFile('source,undefined'),
      'cjs.test.ts': jestFile('built,object'),
    });
    assertAllPassed(await project.run(['--compat', 'jest', '-j', '1']), 2);
  });

  test('come from the cache until a test file is added, even in a folder with no file at its top', async () => {
    const project = compatProject({
      'vitest.config.js': `import { appendFileSync } from 'node:fs'; appendFileSync('log.txt', 'vitest\\n');
        export default { test: { projects: ['packages/*'] } };`,
      'packages/a/src/title.js': "export const title = 'Shop';",
      'packages/a/public/logo.png': '',
      'packages/a/a.test.js': vitestFile(
        "expect([title, logo]).toEqual(['Shop', '/logo.png']);",
        "import { title } from '/src/title.js'; import logo from '/logo.png';",
      ),
      'packages/b/test/notes.md': '',
    });
    assertAllPassed(await project.run(VITEST), 1);
    project.clearLog();
    assertAllPassed(await project.write({ 'packages/a/src/other.js': '' }).run(VITEST), 1);
    assert.deepEqual(project.log, []);
    project.write({ 'packages/b/test/b.test.js': vitestFile('expect(1).toBe(2);') });
    assert.deepEqual(verdictsOf(await project.run(VITEST)), [
      'a packages/a/a.test.js passed',
      'b packages/b/test/b.test.js failed',
    ]);
  });
});
