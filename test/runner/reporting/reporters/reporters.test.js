import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';
import { Parser } from 'tap-parser';
import { oneFile, until } from '../../../support/project.js';
import { elementsOf } from '../../../support/xml.js';

const NAMES = ['fails # SKIP not really', 'two\nok 99 lines', '::error::x, y: 100%', 'back\\slash \\# TODO {'];
const MESSAGE = 'a\x1b[2J\0b ]]> </script><b>&"\ud800\uffff\u2028\n::warning::c\n...';

describe('reporters', () => {
  const project = oneFile(
    `export class T {
      @fixture broken() { return Err('no db'); }
      @test passes() {}
      @test fails() { console.log('printed'); return check(1).satisfies(eq(2)); }
      @test needs(broken) {}
      @test({ timeout: 20 }) hangs() { return sleep(1000); }
      @skip('not # now') @test skipped() {}
      @test({ retries: 1 }) flaky(testInfo) { return testInfo.attempt === 2; }
    }
    export const odd = ${JSON.stringify(NAMES)}.map((name) => testCase(name, () => { console.log(${JSON.stringify(MESSAGE)}); fail(${JSON.stringify(MESSAGE)}); }));`,
    { 'b.test.ts': 'export class {' },
  );
  let run;
  before(async () => {
    const reporters = ['dot', 'junit', 'tap', 'github', 'html', 'json'].flatMap((name) => [
      '--reporter',
      `${name}=out/${name}`,
    ]);
    run = await project.cli(reporters, { env: { GITHUB_WORKSPACE: project.path('..') } });
  });

  test('several write at once, each to its file, with the pretty one on stdout', () => {
    assert.deepEqual(
      [run.code, JSON.parse(project.read('out/json')).counts],
      [1, { passed: 2, failed: 5, errored: 2, skipped: 1 }],
    );
    assert.match(run.stdout, /✓ T > passes/);
    assert.match(project.read('out/dot'), /^\.FEEs~FFFF\n.*2 passed, 5 failed/s);
    assert.doesNotMatch(run.stdout.replaceAll('\n', ' '), /\p{Cc}/u);
    assert.doesNotMatch(run.stdout, /^\s*::/m);
  });

  test('junit parses, and tells errors from failures', () => {
    const elements = elementsOf(project.read('out/junit'));
    const cases = elements.filter(({ tag }) => tag === 'testcase');
    const { tests, failures, errors, skipped } = elements[0];
    assert.deepEqual([tests, failures, errors, skipped], ['11', '5', '3', '1']);
    assert.deepEqual(
      cases.map(({ name, children: [first] }) => [name, first?.tag, first?.type].filter(Boolean).join(' ')),
      [
        'passes',
        'fails failure Assertion',
        'needs error Setup',
        'hangs error Timeout',
        'skipped skipped',
        'flaky flakyFailure Assertion',
        ...NAMES.map((name) => `${name} failure Assertion`),
        'error 1 outside tests (loading b.test.ts) error Custom',
      ],
    );
    assert.equal(cases[1].children[1].text, 'printed\n');
    assert.match(cases[6].children[0].message, /^a\\x1b\[2J\\x00b \]\]> <\/script><b>&"/);
  });

  test('tap parses strictly, and no name becomes a directive', () => {
    const events = Parser.parse(project.read('out/tap'), { strict: true });
    const points = events.filter(([type]) => type === 'assert').map(([, point]) => point);
    const { count, fail, skip, todo, failures } = events.find(([type]) => type === 'complete')[1];
    assert.deepEqual([events[0], count, fail, skip, todo, failures.length], [['version', 14], 11, 8, 1, 0, 8]);
    assert.deepEqual([points[4].skip, points[5].diag.flaky, points[2].diag.fixture], ['not # now', true, 'broken']);
    assert.equal(points[6].name, `a.test.ts > ${NAMES[0]}`);
    assert.match(points[6].diag.message, /\]\]> <\/script>.*::warning::c\n\.\.\.$/s);
  });

  test('github writes one command a line, at paths within the workspace', () => {
    const lines = project.read('out/github').trimEnd().split('\n');
    assert.equal(lines.length, 9);
    for (const line of lines)
      assert.match(line, /^::(error|warning) file=project-\w+\/[ab]\.test\.ts,line=\d+,col=\d+,title=[^:,]+::[^\r]+$/);
    assert.match(lines[6], /title=a\.test\.ts > %3A%3Aerror%3A%3Ax%2C y%3A 100%25::/);
  });

  test('html is one file, in which nothing ends its data', () => {
    const page = project.read('out/html');
    assert.equal(page.match(/<\/script>/g).length, 2);
    assert.doesNotMatch(page, /(src|href)="(?!data:)/);
  });

  test('github is on by default in GitHub Actions, unless stdout is for a program', async () => {
    const failing = oneFile('export class T { @test t() { return false; } }');
    const options = { env: { GITHUB_ACTIONS: 'true' } };
    assert.match((await failing.cli([], options)).stdout, /1 failed.*\n::error file=a\.test\.ts/);
    assert.equal((await failing.run([], options)).counts.failed, 1);
  });
});

describe("a reporter of the user's", { concurrency: 2 }, () => {
  const project = oneFile('export class T { @test t() {} }', {
    'types.ts': `import type { ReporterContext, RunEvent } from 'decotest/runner';
      export default ({ write }: ReporterContext) => ({ async onEvent(event: RunEvent) { await null; write(event.type + ' '); } });`,
    'class.cjs':
      "module.exports = class { onEvent({ type, report }) { if (type === 'runEnd') console.log(report.ok); } };",
    'throws.js': "export default { onEvent() { throw new Error('my bug'); } };",
    'stalls.js':
      "export default { onEvent(event) { if (event.type !== 'runEnd') return; event.report.tests.length = 0; Promise.reject(new Error('lost')); return new Promise(() => {}); } };",
    'empty.js': 'export default 1;',
  });

  test('gets the events in order', async () => {
    const { code, stdout } = await project.cli(['--reporter', './types.ts=events.txt', '--reporter', 'class.cjs']);
    assert.deepEqual(
      [code, stdout, project.read('events.txt')],
      [0, 'true\n', 'runStart fileStart collected testStart testEnd fileEnd runEnd '],
    );
  });

  test('cannot spoil the other reports by stalling, rejecting or changing the report', async () => {
    const running = project.startCli(['--reporter', './stalls.js', '--reporter', 'tap=out.tap']);
    await until(() => project.has('out.tap') && running.stderr.includes('lost'));
    running.child.kill('SIGTERM');
    const { code, stderr } = await running.done;
    assert.deepEqual(
      [code, /1\.\.1/.test(project.read('out.tap')), /within 2000 ms.*stalls\.js/s.test(stderr)],
      [143, true, true],
    );
  });

  test('fails the run if it throws, and is refused if it is none', async () => {
    const { code, text } = await project.cli(['--reporter', './throws.js']);
    assert.deepEqual([code, /my bug/.test(text)], [1, true]);
    for (const name of ['./empty.js', './missing.js']) assert.equal((await project.cli(['--reporter', name])).code, 2);
  });
});
