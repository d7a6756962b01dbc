import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { COMPILERS, Project, repository } from '../support/project.js';

const EXAMPLE = `import { check, eq, fixture, le, Ok, testWithFixtures, type TestResult } from 'decotest';

interface Db { add(name: string): Promise<{ id: number; name: string }>; close(): Promise<void> }
const openDb = async (_limits: object): Promise<Db> => ({ add: async (name) => ({ id: 1, name }), close: async () => {} });

export class AccountTests {
  @fixture({ scope: 'module' })
  limits(): TestResult<{ name: number }> { return Ok({ name: 30 }); }

  @fixture
  async *db(limits: { name: number }) {
    const db = await openDb(limits);
    yield db;
    await db.close();
  }

  @testWithFixtures
  async storesAName(db: Db, limits: { name: number }): Promise<TestResult> {
    const user = await db.add('alice');
    check(user.id).satisfies(eq(1)).orThrow();
    return check(user.name.length).satisfies(le(limits.name));
  }
}
`;

describe('the packed package', { concurrency: 2 }, () => {
  const installed = new Project({}, { link: false });
  const npm = async (project, command) => {
    const result = await project.shell(command, { inherit: true, env: { NODE_TEST_CONTEXT: undefined } });
    assert.equal(result.code, 0, result.text);
    return result.stdout;
  };

  before(async () => {
    // Packed from a copy, because packing the checkout would rebuild dist/ under the other tests.
    for (const part of ['package.json', 'dist', 'README.md', 'LICENSE'])
      cpSync(join(repository, part), installed.path(`copy/${part}`), { recursive: true });
    await npm(
      installed,
      'cd copy && npm pkg delete scripts.prepare && npm pack --pack-destination .. && cd .. && rm -r copy && mv decotest-*.tgz decotest.tgz',
    );
    await npm(installed, 'npm install --prefer-offline --ignore-scripts ./decotest.tgz');
  });

  for (const type of ['module', 'commonjs']) {
    test(`runs the example in a ${type} project with no configuration`, async () => {
      installed.write({ [`run-${type}/package.json`]: { type }, [`run-${type}/account.test.ts`]: EXAMPLE });
      const { code, text } = await installed.shell('../node_modules/.bin/decotest', { cwd: `run-${type}` });
      assert.equal(code, 0, text);
      assert.match(text, /1 passed, 0 failed/);
    });
  }

  for (const [major, tsc] of Object.entries(COMPILERS)) {
    for (const [experimentalDecorators, type, module] of [
      [false, 'module', 'nodenext'],
      [true, 'commonjs', 'node16'],
    ]) {
      test(`type-checks under TypeScript ${major}, ${experimentalDecorators ? 'legacy' : 'standard'} decorators, ${type}`, async () => {
        const folder = `types-${major}-${type}`;
        installed.write({
          [`${folder}/package.json`]: { type },
          [`${folder}/tsconfig.json`]: {
            compilerOptions: {
              strict: true,
              noEmit: true,
              target: 'es2022',
              types: [],
              module,
              experimentalDecorators,
            },
          },
          [`${folder}/account.test.ts`]: EXAMPLE,
        });
        cpSync(join(repository, 'test/types'), installed.path(folder), { recursive: true });
        const { code, text } = await installed.node([tsc, '-p', folder]);
        assert.deepEqual([code, text], [0, '']);
      });
    }
  }

  test('publint and attw find nothing', async () => {
    const bin = (name) => join(repository, 'node_modules/.bin', name);
    assert.match(await npm(installed, `${bin('publint')} run decotest.tgz --strict --level warning`), /All good/);
    assert.match(await npm(installed, `${bin('attw')} decotest.tgz --no-definitely-typed`), /No problems found/);
  });
});
