import assert from 'node:assert/strict';
import { symlinkSync } from 'node:fs';
import { describe, test } from 'node:test';
import { Project, source } from '../../../support/project.js';

const ONE = source('export class T { @test t() {} }');
const filesOf = ({ tests }) => tests.map(({ file }) => file);

describe('paths and filters as people write them', { concurrency: 2 }, () => {
  test("a folder's name is never a glob", async () => {
    const folders = ['app/(shop)', 'app/[id]', 'app/{a,b}', 'app/!x', 'app/@(m)', 'app/i', 'app/shop'];
    const project = new Project(Object.fromEntries(folders.map((folder) => [`${folder}/a.test.ts`, ONE])));
    const odd = folders.slice(0, 5);
    const inside = (some) => some.map((folder) => `${folder}/a.test.ts`).sort();
    assert.deepEqual(filesOf(await project.run(['--list', ...odd])), inside(odd));
    assert.deepEqual(filesOf(await project.run(['--list', ...odd.map((folder) => `${folder}/*.ts`)])), inside(odd));
    assert.deepEqual(filesOf(await project.run(['--list', '**/(shop)/*.ts'])), inside(['app/(shop)']));
    project.write({ 'package.json': { type: 'module', decotest: { exclude: odd } } });
    assert.deepEqual(filesOf(await project.run(['--list'])), inside(folders.slice(5)));
  });

  test('nor is it in the settings of coverage', async () => {
    const coverage = { include: ['app/(shop)', 'app/[id]'], exclude: ['app/(shop)/[old]'] };
    const project = new Project({
      'package.json': { type: 'module', decotest: { coverage } },
      'a.test.ts': ONE,
      ...Object.fromEntries(
        ['(shop)', '(shop)/[old]', '[id]', 'i'].map((name) => [`app/${name}/x.ts`, 'export const x = 1;']),
      ),
    });
    const report = await project.run(['--coverage']);
    assert.deepEqual(
      [report.code, report.coverage.files.map(({ file }) => file)],
      [0, ['app/(shop)/x.ts', 'app/[id]/x.ts']],
    );
  });

  test('a root behind a symbolic link gives the same ids and lcov paths', async () => {
    const project = new Project({
      'real/package.json': { type: 'module' },
      'real/src/x.ts': 'export const x = 1;',
      'real/a.test.ts': `import './src/x'; ${ONE}`,
      'run.js':
        "import { run } from 'decotest/runner'; console.log((await run({ cwd: 'link', coverage: true })).tests[0].id);",
    });
    symlinkSync(project.path('real'), project.path('link'));
    assert.match((await project.node(['run.js'])).stdout, /^a\.test\.ts > T > t$/m);
    assert.match(project.read('real/coverage/lcov.info'), /^SF:src\/x\.ts$/m);
    for (const path of ['a.test.ts', 'a.test.ts:1', '*.test.ts'])
      assert.deepEqual(filesOf(await project.run([project.path(`link/${path}`), '--list'], { cwd: 'real' })), [
        'a.test.ts',
      ]);
  });

  for (const [args, guess] of [
    [['-t', 'orders'], 'OrdersTests'],
    [['-t', 'refnuds'], 'refunds'],
    [['-t', 'billing'], 'test/billing.test.ts'],
    [['test/biling.test.ts'], 'test/billing.test.ts'],
    [['billing'], 'test/billing.test.ts'],
    [['e2e'], 'e2e/**/*.e2e-spec.ts'],
    [['*.e2e-spec.ts'], '**/*.e2e-spec.ts'],
    [['tests'], 'test'],
    [['-t', 'test/billing.test.ts > OrdersTests > refunds'], 'OrdersTests > refunds'],
    [['-t', 'refunds|pays'], '/refunds|pays/'],
    [['-t', 'zebra'], undefined],
  ])
    test(`${args.join(' ')} matches nothing, and suggests ${guess ?? 'nothing'}`, async () => {
      const project = new Project({
        'test/billing.test.ts': source('export class OrdersTests { @test refunds() {} }'),
        'e2e/app.e2e-spec.ts': ONE,
      });
      const { code, text } = await project.cli(args);
      assert.deepEqual([code, /did you mean[^`]*`(.*?)`/.exec(text)?.[1]], [1, guess]);
    });
});
