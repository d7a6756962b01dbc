import assert from 'node:assert/strict';
import { mkdirSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { assertAllPassed, Project, readReport, source, until } from '../../support/project.js';
import { installForWindows, NO_WINE, NODE, WindowsProject, windowsPath, withTreeKiller } from '../../support/wine.js';

const ODD_NAME = 'a "b" & 100% ^c $d `e` | !f!';
const SHOP = {
  'src/price.ts': 'export const price = 3;\r\nexport function unused() {\r\n  return 1;\r\n}\r\n',
  'test/(a b)/cart.test.ts': source(`import { price } from '../../src/price';\r
    export class Cart {\r
      @test snap() { check({ price, text: 'a\\nb' }).matchesSnapshot(); }\r
      @test({ name: ${JSON.stringify(ODD_NAME)} }) odd() { log('odd'); check(price).satisfies(eq(4)); }\r
    }`),
  'test/é.test.ts': source('export class Accent { @test t() {} }'),
  'test/Z.test.ts': source('export class Last { @test t() {} }'),
};
const idsOf = ({ tests }) => tests.map(({ id }) => id);

/** A test's process that is started through cmd.exe, and touches a file for as long as it lives. */
const BEATING = {
  'beat.cjs': "setInterval(() => require('fs').appendFileSync('beats', '.'), 50); setTimeout(process.exit, 60000);",
  start: `spawn('"' + process.execPath + '" beat.cjs', { shell: true, stdio: 'ignore' }).unref(); while (!existsSync('beats')) await sleep(20);`,
  imports: "import { spawn } from 'node:child_process'; import { existsSync } from 'node:fs';",
};

async function assertBeatHasStopped(project) {
  await sleep(500);
  const { size } = statSync(project.path('beats'));
  await sleep(500);
  assert.equal(statSync(project.path('beats')).size, size);
}

describe("under Windows' Node", { skip: NO_WINE, concurrency: 2 }, () => {
  before(installForWindows);

  test('ids, places, shards, snapshots and coverage are those of Linux', async () => {
    const factsOf = async (project) => {
      const whole = await project.run(['--coverage']);
      return {
        verdicts: whole.tests.map(({ id, status, errors }) => [id, status, errors[0]?.location]),
        coverage: whole.coverage.files,
        lcov: project.read('coverage/lcov.info').replaceAll('\\', '/'),
        snapshot: project.read('test/(a b)/__snapshots__/cart.test.ts.snap'),
        shard: idsOf(await project.run(['--shard', '2/2', '--list'])),
      };
    };
    const linux = await factsOf(new Project(SHOP));
    assert.deepEqual(
      linux.verdicts.map(([, status]) => status),
      ['passed', 'failed', 'passed', 'passed'],
    );
    assert.deepEqual(await factsOf(new WindowsProject(SHOP)), linux);
  });

  test('paths and globs may have backslashes, and letters in another case', async () => {
    const project = new WindowsProject(SHOP);
    const absolute = windowsPath(project.path('TEST/z.test.ts')).replace('Z:', 'z:');
    const { tests } = await project.run(['--list', '.\\test\\**\\c*.test.ts', `${absolute}:1`]);
    assert.deepEqual([...new Set(tests.map(({ file }) => file))], ['test/(a b)/cart.test.ts', 'test/Z.test.ts']);
  });

  test("so may Mocha's settings", async () => {
    const project = new WindowsProject({
      '.mocharc.json': { spec: 'spec\\**\\*.js' },
      'spec/a/b.js': "it('runs', () => {});",
    });
    assertAllPassed(await project.run(['--compat', 'mocha']), 1);
  });

  test('the rerun command gets through cmd and a POSIX shell whole', async () => {
    const project = new WindowsProject(SHOP);
    const [, words] = /rerun: npx decotest (.*)/.exec((await project.cli()).text);
    project.write({ 'rerun.cmd': `@"${NODE}" node_modules\\decotest\\dist\\cli.cjs --reporter json ${words}` });
    assert.deepEqual(readReport(await project.startWine(['cmd', '/c', 'rerun.cmd']).done).outcomes, {
      [ODD_NAME]: 'Assertion',
    });
    const bySh = (await project.shell(`printf '%s\\n' ${words}`)).stdout.trimEnd().split('\n');
    assert.deepEqual(Object.keys((await project.run(bySh)).outcomes), [ODD_NAME]);
  });

  test('a failure on a UNC path has its place', async () => {
    const project = new WindowsProject({
      ...SHOP,
      'run.cjs':
        "process.chdir(process.argv[2]); process.argv.splice(2, 1); require(require('path').resolve('node_modules/decotest/dist/cli.cjs'));",
    });
    const server = join(process.env.WINE_HOME, 'prefix/dosdevices/unc/shop');
    rmSync(server, { recursive: true, force: true });
    mkdirSync(server, { recursive: true });
    symlinkSync(project.root, join(server, 'share'));
    await project.startWine([NODE, 'run.cjs', '\\\\shop\\share\\', '--reporter', 'json=report.json']).done;
    const report = readReport({ stdout: project.read('report.json') });
    const { file, line } = report.test(ODD_NAME).errors[0].location;
    assert.deepEqual([file, line, report.counts.passed], ['test/(a b)/cart.test.ts', 4, 3]);
  });

  test('a crash and a busy loop cost one test each, and much output does not stall', async () => {
    const project = new WindowsProject({
      'a.test.ts': source(`export class T {
        @test crashes() { process.kill(process.pid, 'SIGKILL'); }
        @test({ timeout: 200 }) spins() { for (;;); }
        @cases(Array.from({ length: 2000 }, (_, n) => [n])) @test prints(n) { console.log('x'.repeat(200)); }
      }`),
    });
    const { counts, outcomes } = await project.run();
    assert.deepEqual([outcomes.crashes, outcomes.spins, counts.passed], ['Custom', 'Timeout', 2000]);
  });

  test('modules are mocked, and fresh for each file', async () => {
    const file = source(`import * as counter from './counter'; export class T {
      @test fresh() { return counter.next() === 1; }
      @test mocked(mock) { mock.stub(counter, 'next', () => 9); return counter.next() === 9; } }`);
    const project = new WindowsProject({
      'counter.ts': 'let n = 0; export const next = () => ++n;',
      'a.test.ts': file,
      'b.test.ts': file,
    });
    assertAllPassed(await project.run(['--isolate=modules', '--workers', '1']), 4);
  });

  for (const [ending, rest] of [
    ['ends', ''],
    ['is killed', 'for (;;);'],
  ])
    test(`what a test starts through a shell is gone when its worker ${ending}`, async () => {
      const project = new WindowsProject({
        'beat.cjs': BEATING['beat.cjs'],
        'a.test.ts': source(
          `${BEATING.imports} export class T { @test({ timeout: 8000 }) async t() { ${BEATING.start} ${rest} } }`,
        ),
      });
      await project.cli([], { env: withTreeKiller(project) });
      await assertBeatHasStopped(project);
    });

  test('Ctrl-C, which reaches every process, lets the fixtures be torn down', async () => {
    const project = new WindowsProject({
      'a.test.ts': source(`export class T {
        @fixture async *held() { yield 1; await sleep(300); log('torn down'); }
        @test({ timeout: 0 }) async holds(held) { log('holding'); await sleep(1e6); } }`),
    });
    const { child, done } = project.startCli(['--reporter', 'json']);
    await until(() => project.log.length > 0);
    process.kill(-child.pid, 'SIGINT');
    const { code, interrupted } = readReport(await done);
    assert.deepEqual([code, interrupted, project.log], [130, 'SIGINT', ['holding', 'torn down']]);
  });

  test('a report replaces a file that another program has open for a moment', async () => {
    const project = new WindowsProject({
      'out.tap': 'old',
      'a.test.ts': source('export class T { @test t() {} }'),
      // UV_FS_O_EXLOCK shares the file with nobody. A child holds it, as the host waits without its event loop.
      'holder.cjs':
        "const fs = require('fs'); fs.openSync('out.tap', 0x10000000); fs.writeFileSync('held', ''); setTimeout(() => {}, 600);",
      'reporter.js': `import { spawn } from 'node:child_process'; import { existsSync } from 'node:fs';
        export default { onEvent({ type }) {
          if (type !== 'runEnd') return;
          spawn(process.execPath, ['holder.cjs'], { stdio: 'ignore' });
          while (!existsSync('held'));
        } };`,
    });
    const { code, text } = await project.cli(['--reporter', './reporter.js', '--reporter', 'tap=out.tap']);
    assert.deepEqual([code, /^ok 1/m.test(project.read('out.tap'))], [0, true], text);
  });

  test('--watch sees a changed file and a new one', async (t) => {
    const logging = (name) =>
      source(`import { n } from '../src/n'; export class T { @test t() { log('${name}', n); } }`);
    const project = new WindowsProject({ 'src/n.ts': 'export const n = 1;', 'test/a.test.ts': logging('a') });
    const { child, read } = project.startCli(['--watch']);
    t.after(() => process.kill(-child.pid, 'SIGKILL'));
    for (const [runs, files] of [
      [1, { 'src/n.ts': 'export const n = 2;' }],
      [2, { 'new/b.test.ts': logging('b') }],
      [3, {}],
    ]) {
      await until(() => read().split('watching for changes').length > runs, read);
      project.write(files);
    }
    assert.deepEqual(project.log, ['a 1', 'a 2', 'b 2']);
  });
});
