// Runs samples/workspace against the PostgreSQL server that TEST_DATABASE_URL names.
import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterEach, beforeEach, describe, test } from 'node:test';
import pg from 'pg';
import { assertAllPassed, Project, repository, source, until } from '../support/project.js';

const url = process.env.TEST_DATABASE_URL;
const isCi = !['', '0', 'false'].includes(process.env.CI?.toLowerCase() ?? '');
const NO_SERVER = !url && 'run .ci/postgres start FOLDER, and set TEST_DATABASE_URL to the URL that it prints';
const API = ['--project', '@shop/api'];

/** Copies the sample, and links what a package manager would install. */
function sample(files = {}) {
  const project = new Project();
  const filter = (path) => basename(path) !== 'node_modules';
  cpSync(join(repository, 'samples/workspace'), project.root, { recursive: true, filter });
  for (const name of ['pg', 'react', 'react-dom', 'jsdom', '@testing-library']) project.link(name);
  return project.link('@shop/domain', project.path('packages/domain')).write(files);
}

async function databases() {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  const { rows } = await client.query('SELECT datname FROM pg_database ORDER BY 1').finally(() => client.end());
  return rows.map(({ datname }) => datname);
}

test("without a server, the API's tests get a Setup error that names the variable, and the others pass", async () => {
  const { code, tests, counts } = await sample().run([], { env: { TEST_DATABASE_URL: '' } });
  assert.deepEqual([code, counts], [1, { passed: 4, failed: 0, errored: 3, skipped: 0 }]);
  for (const { errors } of tests.filter(({ status }) => status !== 'passed')) {
    assert.equal(errors[0].kind, 'Setup');
    assert.match(errors[0].rendered, /set TEST_DATABASE_URL/);
  }
});

describe('the workspace sample on PostgreSQL', { skip: !isCi && NO_SERVER }, () => {
  let before;
  beforeEach(async () => {
    assert.ok(url, NO_SERVER);
    before = await databases();
  });
  afterEach(async () => {
    if (url) assert.deepEqual(await databases(), before, 'a database was left behind');
  });

  test('passes from the root, with one coverage report', async () => {
    const report = await sample().run(['--coverage']);
    assertAllPassed(report, 7);
    assert.deepEqual([...new Set(report.tests.map(({ project }) => project))].sort(), [
      '@shop/api',
      '@shop/domain',
      '@shop/web',
    ]);
    assert.deepEqual(
      report.coverage.files.map(({ file }) => basename(file)),
      ['schema.ts', 'server.ts', 'cart.ts', 'product.tsx'],
    );
  });

  test('survives a worker that is killed while its connection is busy', async () => {
    const project = sample({
      'packages/api/test/killed.test.ts': source(`export class T {
        @test async dies(db) {
          await db.query("INSERT INTO orders VALUES ('A-1', 1)");
          // The server does not notice that its client is gone until the query ends.
          db.query('SELECT pg_sleep(90)');
          await sleep(200);
          process.kill(process.pid, 'SIGKILL');
        }
        @test async replaces(db, template) {
          const busy = "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND starts_with(datname, $1)";
          checkEqual((await db.query(busy, [template])).rowCount, 1);
          await db.query("INSERT INTO orders VALUES ('A-1', 2)");
        }
      }`),
    });
    const report = await project.run([...API, '-j1']);
    assert.deepEqual([report.counts, report.errors], [{ passed: 4, failed: 0, errored: 1, skipped: 0 }, []]);
    assert.match(report.test('dies').errors[0].rendered, /SIGKILL/);
  });

  test('a run does not disturb another on the same server', async () => {
    const project = sample({
      'packages/api/test/waits.test.ts': source(`import { existsSync, writeFileSync } from 'node:fs';
      export class T {
        @test async waits(db) {
          await db.query("INSERT INTO orders VALUES ('A-1', 1)");
          writeFileSync(process.env.FLAG + '.waiting', '');
          while (!existsSync(process.env.FLAG + '.go')) await sleep(20);
          checkEqual((await db.query('SELECT * FROM orders')).rowCount, 1);
        }
      }`),
    });
    const waiting = project.run([...API, '-j2', '--timeout', '60000'], { env: { FLAG: project.path('flag') } });
    await until(() => project.has('flag.waiting'));
    const other = await sample().run(API);
    project.write({ 'flag.go': '' });
    assertAllPassed(await waiting, 4);
    assertAllPassed(other, 3);
  });

  test('a migration that fails is a Setup error', async () => {
    const project = sample({ 'packages/api/src/schema.ts': "export const migrate = (db) => db.query('NOT SQL');" });
    const { outcomes, tests } = await project.run(API);
    assert.deepEqual(Object.values(outcomes), Array(3).fill('Setup'));
    assert.match(tests[0].errors[0].rendered, /syntax error/);
  });
});
