import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, projectFiles, repository, source } from '../../../support/project.js';

describe('the globals match those of the other runner', { concurrency: 2 }, () => {
  test('Jest: the window and process.env', async () => {
    const files = projectFiles('isolation/jest-dom');
    const project = new Project({
      ...files,
      'again.check.js': files['env.check.js'],
      'package.json': { jest: { testMatch: ['**/*.check.js'] } },
    });
    for (const name of ['jest', 'jest-environment-jsdom']) project.link(name);
    const own = await project.node([`${repository}/node_modules/jest/bin/jest.js`, '-i']);
    assert.equal(own.code, 0, own.text);
    assertAllPassed(await project.run(['--compat', 'jest', '-j', '1']), 10);
  });

  for (const environment of ['jsdom', 'happy-dom']) {
    test(`Vitest: ${environment}`, async () => {
      const project = new Project({
        ...projectFiles('isolation/vitest-dom'),
        'vitest.config.js': `export default { test: { include: ['*.check.js'], environment: '${environment}' } };`,
      });
      for (const name of ['vitest', environment]) project.link(name);
      const own = await project.node([`${repository}/node_modules/vitest/vitest.mjs`, 'run']);
      assert.equal(own.code, 0, own.text);
      assertAllPassed(await project.run(['--compat', 'vitest']), 3);
    });
  }

  test("Jest: a decotest test's variables still reach a child process, and a setup file's global keeps the worker", async () => {
    const body =
      source(`import { execFileSync } from 'node:child_process'; export class T { @test t(env) { env.GIVEN = 'yes'; log(process.pid);
      checkEqual([fixed, String(execFileSync(process.execPath, ['-p', 'process.env.GIVEN']))], [1, 'yes\\n']); } }`);
    const project = new Project({
      'package.json': { jest: { setupFiles: ['./setup.js'] } },
      'setup.js': "Object.defineProperty(globalThis, 'fixed', { value: 1, writable: true });",
      'a.test.ts': body,
      'b.test.ts': body,
    }).link('jest');
    assertAllPassed(await project.run(['--compat', 'jest', '-j', '1']), 2);
    assert.equal(project.log[0], project.log[1]);
  });
});

test('a worker reports, prints and loads modules while mock-fs is on', async () => {
  const project = oneFile(
    `import mockFs from 'mock-fs'; import fs from 'node:fs';
    export class T {
      @test async mocks() { mockFs({ 'note.txt': 'milk' }); console.log('printed'); checkEqual((await import('./late.js')).note, 'milk'); }
      @test fails() { checkEqual(fs.readdirSync('.'), []); }
    }`,
    {
      'late.ts': "import fs from 'node:fs'; export const note: string = fs.readFileSync('note.txt', 'utf8');",
      'b.test.ts': source("import fs from 'node:fs'; checkTrue(fs.existsSync('late.ts'));"),
    },
  ).link('mock-fs');
  const report = await project.run(['-j', '1', '--isolate=modules', '--no-cache']);
  assert.deepEqual(
    [report.errors, report.tests.map(({ status }) => status), report.test('mocks').output],
    [[], ['passed', 'failed', 'passed'], 'printed\n'],
  );
  assert.match(report.test('fails').errors[0].rendered, /note\.txt/);
});

test('the debugger is closed when a blocked worker recovers, and its address is in no report', async () => {
  const project = oneFile(`import { url } from 'node:inspector'; import { execFileSync } from 'node:child_process';
    export class T {
      @test({ timeout: 100 }) blocks() { execFileSync(process.execPath, ['-e', 'setTimeout(() => {}, 1500)']); }
      @test({ timeout: 10000 }) async closes() { await sleep(300); while (url()) await sleep(20); }
    }`);
  const report = await project.run();
  assert.deepEqual([report.test('blocks').status, report.test('closes').status], ['errored', 'passed']);
  assert.doesNotMatch(JSON.stringify(report), /ws:\/\/|Debugger/);
});
