import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { isAlive, oneFile, readReport, until } from '../../../support/project.js';

const holding = (body, teardown = '') =>
  oneFile(`import { spawn } from 'node:child_process';
  export class T {
    @fixture({ scope: 'module' }) *wide() { yield 1; log('wide down'); }
    @fixture async *held(tmpDir, signal) { yield tmpDir; log('held down', signal.aborted); ${teardown} }
    @test first() {}
    @test({ timeout: 0 }) async holds(wide, held) { log(process.pid, spawn('sleep', ['100']).pid, held); ${body} }
    @test never() { log('never'); }
  }`);

async function started(project) {
  const running = project.startCli(['--reporter', 'json']);
  const [worker, grandchild, folder] = (await until(() => project.log[0])).split(' ');
  const allGone = () => until(() => !isAlive(worker) && !isAlive(grandchild) && !existsSync(folder));
  return { ...running, allGone };
}

describe('signals', { concurrency: 3 }, () => {
  for (const [signal, code] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ]) {
    test(`${signal} tears fixtures down and gives a partial report`, async () => {
      const project = holding('await sleep(1e6);');
      const { child, done, allGone } = await started(project);
      child.kill(signal);
      const report = readReport(await done);
      assert.deepEqual([report.code, report.ok, report.interrupted], [code, false, signal]);
      assert.deepEqual(report.outcomes, { first: 'passed', holds: 'Custom', never: 'skipped' });
      assert.deepEqual(project.log.slice(1), ['held down true', 'wide down']);
      await allGone();
    });
  }

  test('Ctrl-C ends a busy loop', async () => {
    const { child, done, allGone } = await started(holding('for (;;);'));
    child.kill('SIGINT');
    const report = readReport(await done);
    assert.deepEqual([report.code, report.outcomes], [130, { first: 'passed', holds: 'Custom', never: 'skipped' }]);
    await allGone();
  });

  test('a second Ctrl-C does not wait for a teardown', async () => {
    const project = holding('await sleep(1e6);', 'await sleep(1e6);');
    const { child, done, allGone } = await started(project);
    child.kill('SIGINT');
    await until(() => project.log[1]);
    await sleep(200);
    child.kill('SIGINT');
    assert.equal((await done).code, 130);
    await allGone();
  });

  for (const body of ['await sleep(1e6);', 'for (;;);']) {
    test(`a worker in \`${body}\` ends when the host is killed`, async () => {
      const { child, allGone } = await started(holding(body));
      child.kill('SIGKILL');
      await allGone();
    });
  }
});
