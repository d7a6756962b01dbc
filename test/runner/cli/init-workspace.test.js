import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../../support/project.js';

const using = (runner) => ({ type: 'module', scripts: { test: runner } });
const workspace = (files) => new Project({ 'package.json': { type: 'module', workspaces: ['packages/*'] }, ...files });
const settingsIn = (project, folder = '.') =>
  project.read(`${folder}/decotest.config.ts`).match(/(?<=^ {2}).*(?=,$)/gm);

async function init(project) {
  const { code, text } = await project.cli(['init']);
  assert.equal(code, 0, text);
  return text;
}

describe('decotest init in a workspace', { concurrency: 2 }, () => {
  test('writes projects, and a test that one of them runs', async () => {
    const project = workspace({
      'packages/a/package.json': { decotest: { files: ['src'] } },
      'packages/a/src/a.test.ts': source('export class T { @test t() {} }'),
      'packages/b/package.json': {},
    });
    await init(project);
    assert.deepEqual([project.has('test'), project.has('packages/b/test/first.test.ts')], [false, true]);
    assert.doesNotMatch(await init(project), /wrote|add projects/);
    assertAllPassed(await project.run(), 2);
  });

  test('keeps only the globs that match a package', async () => {
    const folders = ['apps/web', 'apps/old', 'libs/a', 'libs/group/b', 'libs/a/test/c', 'libs/a/node_modules/d'];
    const packages = Object.fromEntries(folders.map((folder) => [`${folder}/package.json`, {}]));
    const pnpm = `packages: # all\n  - .\n  - ./apps/*/\n  - "libs/**"\n  - docs/*\n  - '!apps/old'\n  - '!**/test/**'\n`;
    for (const [files, projects] of [
      [{ 'pnpm-workspace.yaml': pnpm }, "['apps/*', 'libs/a', 'libs/group/b', '!apps/old']"],
      [{ 'package.json': { workspaces: { packages: ['apps/web', 'gone/*'] } } }, "['apps/web']"],
      [{ 'package.json': { workspaces: ['{apps,libs}/*'] }, 'pnpm-workspace.yaml': '' }, "['{apps,libs}/*']"],
    ]) {
      const project = workspace({ ...packages, 'docs/guide/index.md': '', ...files });
      await init(project);
      assert.equal(settingsIn(project)[0], `projects: ${projects}`);
    }
  });

  test("leaves the packages to the root's runner config, apart from those that run themselves", async () => {
    const spec = "it('x', () => { if (!global.isSetUp) throw new Error('not set up'); });";
    const project = workspace({
      'package.json': { workspaces: ['packages/*'], mocha: { spec: '{e2e,packages/*}/*.it.js', require: './up.js' } },
      'up.js': 'global.isSetUp = true;',
      'e2e/x.it.js': spec,
      'packages/a/package.json': {},
      'packages/a/x.it.js': spec,
      'packages/own/package.json': { mocha: { spec: '*.it.js' } },
      'packages/own/x.it.js': "it('own', () => {});",
    });
    await init(project);
    const report = await project.run();
    assertAllPassed(report, 4);
    assert.deepEqual(
      report.tests.map((one) => one.project),
      ['root', 'root', 'root', 'own'],
    );
  });

  test('writes no projects beside a root config that lists its own', async () => {
    const project = workspace({
      'jest.config.cjs': "module.exports = { projects: ['<rootDir>/packages/*'] };",
      'packages/a/package.json': { ...using('jest'), jest: {} },
    }).link('jest');
    await init(project);
    assert.deepEqual(settingsIn(project), ["compat: 'jest'", "isolate: 'packages'", 'strict: true']);
    assert.doesNotMatch(await init(project), /add projects/);
  });

  test('treats a workspace without packages as one package', async () => {
    const project = workspace();
    await init(project);
    assertAllPassed(await project.run(), 1);
  });

  test('sets compat at the root if the packages agree, and names tests outside them', async () => {
    const project = workspace({
      'packages/a/package.json': using('vitest'),
      'packages/b/package.json': {},
      'e2e/login.test.ts': '',
    });
    assert.match(await init(project), /no package has e2e\/login\.test\.ts/);
    assert.deepEqual(settingsIn(project), [
      "projects: ['packages/*']",
      "compat: 'vitest'",
      "isolate: 'packages'",
      'strict: true',
    ]);
    assert.deepEqual([project.has('packages/a/decotest.config.ts'), project.has('packages/a/test')], [false, false]);
  });

  test('sets compat for each package if they differ, and overwrites no config', async () => {
    const project = workspace({
      'packages/a/package.json': using('vitest'),
      'packages/b/package.json': using('mocha'),
      'packages/c/package.json': using('jest'),
      'packages/c/decotest.config.ts': 'export default {};',
      'packages/d/package.json': { ...using('jest'), decotest: { compat: 'jest' } },
    });
    assert.deepEqual((await init(project)).match(/\w+ tests of [\w/]+/g), ['jest tests of packages/c']);
    assert.doesNotMatch(project.read('decotest.config.ts'), /compat/);
    assert.deepEqual(
      [
        settingsIn(project, 'packages/a'),
        settingsIn(project, 'packages/b'),
        project.read('packages/c/decotest.config.ts'),
      ],
      [["compat: 'vitest'"], ["compat: 'mocha'", 'isolate: false'], 'export default {};'],
    );
  });

  test('only gives advice if the root has a config', async () => {
    const project = workspace({ 'decotest.config.js': 'export default {};', 'packages/a/package.json': using('jest') });
    const text = await init(project);
    assert.match(text, /add projects: \['packages\/\*'\].*jest tests of packages\/a/s);
    assert.doesNotMatch(text, /wrote/);
  });

  test('names a broken workspace file, and writes no config', async () => {
    for (const [files, cause] of [
      [{ 'pnpm-workspace.yaml': 'packages: [a' }, /pnpm-workspace\.yaml is not valid YAML: .* line 1/],
      [{ 'package.json': { workspaces: 'packages/*' } }, /`workspaces` in package\.json must be a list/],
      [{ 'packages/a/package.json': '{' }, /packages\/a\/package\.json is not valid JSON/],
    ]) {
      const project = workspace(files);
      const { code, stderr } = await project.cli(['init']);
      assert.deepEqual([code, project.has('decotest.config.ts')], [2, false]);
      assert.match(stderr, cause);
    }
  });
});
