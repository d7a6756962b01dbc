import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { check, eq, fixture, Ok, runModule, TestError, testWithFixtures } from 'decotest';
import { decorate } from '../../../support/classes.js';
import { assertAllPassed, oneFile, Project, repository, source, TSX } from '../../../support/project.js';

function classOf(tests) {
  class T {}
  for (const [name, body] of Object.entries(tests)) decorate(T, name, testWithFixtures({ needs: [] }), body);
  return T;
}

test('the report holds live errors and values', async () => {
  const report = await runModule(classOf({ gives: () => Ok(7), fails: () => check([1]).satisfies(eq([2])) }));
  assert.deepEqual(
    [report.version, report.ok, report.counts],
    [1, false, { passed: 1, failed: 1, errored: 0, skipped: 0 }],
  );
  assert.equal(report.tests[0].value, 7);
  assert.ok(report.tests[1].errors[0] instanceof TestError);
  assert.deepEqual(report.tests[1].errors[0].actual, [1]);
});

test('filter and timeout; a run of no test is not ok', async () => {
  const T = classOf({ quick: () => {}, slow: () => new Promise(() => {}) });
  assert.equal((await runModule(T, { filter: /^qu/ })).ok, true);
  assert.equal((await runModule(T, { filter: 'slow', timeout: 10 })).tests[0].errors[0].kind, 'Timeout');
  assert.match((await runModule(T, { filter: 'absent' })).errors[0].message, /no test ran/);
  await assert.rejects(runModule(new T()), /not an instance/);
  await assert.rejects(runModule(T, { timout: 1 }), /did you mean `timeout`/);
});

test('concurrent and nested runs keep their failures, output and fixtures apart', async () => {
  let builds = 0;
  const Drops = classOf({
    t: async () => {
      await sleep(5);
      console.log('drops');
      check(1).satisfies(eq(2));
      await sleep(20);
    },
  });
  const Nests = classOf({
    t: async () => {
      console.log('nests');
      assert.equal((await runModule(Drops)).ok, false);
    },
  });
  decorate(Nests, 'counted', fixture({ scope: 'worker', auto: true, needs: [] }), () => ++builds);
  const reports = await Promise.all([runModule(Drops), runModule(Nests), runModule(Nests)]);
  assert.deepEqual(
    reports.map(({ ok, tests }) => [ok, tests[0].output]),
    [
      [false, 'drops\n'],
      [true, 'nests\n'],
      [true, 'nests\n'],
    ],
  );
  assert.equal(builds, 2);
});

test('a script prints nothing and keeps its process, unless it asks for a reporter', async () => {
  const project = new Project({
    'script.ts': source(`class T {
        @test prints() { console.log('noise'); return false; }
        @test exits() { process.exit(3); }
        @test({ timeout: 0 }) stalls() { return new Promise(() => {}); }
      }
      const state = () => [process.exit, process.stdout.write, process.exitCode, ...['beforeExit', 'uncaughtException', 'unhandledRejection'].map((name) => process.listenerCount(name))];
      const before = state();
      const report = await runModule(T, { reporters: process.argv.slice(2) });
      log(report.tests.map((test) => test.errors[0].kind), check(state()).satisfies(eq(before)).ok);`),
  });
  const silent = await project.node([TSX, 'script.ts']);
  assert.deepEqual([silent.code, silent.text, project.log], [0, '', ['Assertion,Custom,Timeout true']]);
  assert.match(
    (await project.node([TSX, 'script.ts', 'pretty'])).stdout,
    /FAIL T > prints.*script\.ts:2:.*noise.*0 passed, 1 failed, 2 errored/s,
  );
});

test('two copies of decotest share their registry and their results', async () => {
  const project = oneFile(`import * as other from 'other'; export class T {
    @other.fixture given() { return other.Ok(1); }
    @other.test mixed(given) { return check(given).satisfies(other.eq(1)); }
    @shouldFail @test dropped() { other.check(1).satisfies(eq(2)); }
    @test recognised() { return check(other.TestError.custom('x')).satisfies(instanceOf(TestError)); }
  }`);
  for (const part of ['dist', 'package.json'])
    cpSync(join(repository, part), project.path(`node_modules/other/${part}`), { recursive: true });
  project.link('other/node_modules', join(repository, 'node_modules'));
  assertAllPassed(await project.run(), 3);
});
