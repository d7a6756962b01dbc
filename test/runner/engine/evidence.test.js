// `trace`, `attach`, `--no-capture` and `backoff`.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { oneFile, runFile, until } from '../../support/project.js';
import { elementsOf } from '../../support/xml.js';

describe('what happened before a failure', { concurrency: 2 }, () => {
  test('trace: in order, from fixtures too, only for a failure, and after a crash', async () => {
    const report = await runFile(`trace('outside');
      export class T {
        @fixture({ scope: 'module' }) shared() { trace('shared'); }
        @fixture *own() { trace('setup'); yield; trace('teardown'); }
        @test async fails(shared, own) { const order = { id: 1 }; await sleep(30); trace('body', order); order.id = 2; return false; }
        @test passes() { trace('unseen'); }
        @test many() { for (let i = 0; i < 350; i++) trace('step ' + i); return false; }
        @test dies() { trace('last words'); process.kill(process.pid, 'SIGKILL'); }
      }`);
    const { trace } = report.test('fails');
    assert.deepEqual(
      trace.map(({ text }) => text),
      ['shared', 'setup', 'body', 'teardown'],
    );
    assert.deepEqual(
      [trace[2].values, trace[2].atMs >= 25, report.test('passes').trace],
      ['{ id: 1 }', true, undefined],
    );
    const many = report.test('many').trace.map(({ text }) => text);
    assert.deepEqual([many.length, many[0], many.at(-1)], [101, '… 250 earlier breadcrumbs left out', 'step 349']);
    assert.equal(report.test('dies').trace[0].text, 'last words');
  });

  test('attach: keeps files inside its folder, for the tests that do not pass, until the next whole run', async () => {
    const hostile = '../../<b>]]\n::error x';
    const project = oneFile(`import { existsSync, writeFileSync } from 'node:fs';
      export class T {
        @fixture *page(tmpDir) { yield; writeFileSync(tmpDir + '/x.json', '{}'); attach('state', { path: tmpDir + '/x.json' }); }
        @test fails(page) { attach(${JSON.stringify(hostile)}, 'note'); attach('shot', Buffer.from('89504e47', 'hex')); return existsSync('fixed'); }
        @test passes() { attach('unseen', 'x'); }
        @test @cases({ missing: ['a', { path: 'nowhere' }], number: ['a', 5], name: ['', 'x'] }) wrong(name, body) { if (!existsSync('fixed')) attach(name, body); }
      }`);
    const report = await project.run(['--reporter', 'junit=j.xml', '--reporter', 'html=r.html']);
    const { attachments } = report.test('fails');
    assert.deepEqual(
      attachments.map(({ name, contentType, path }) => [
        name,
        contentType,
        path.replace(/^decotest-attachments\/[\w.-]+\//, ''),
      ]),
      [
        [hostile, 'text/plain', '1-b-error-x.txt'],
        ['shot', 'image/png', '2-shot.png'],
        ['state', 'application/json', '3-state.json'],
      ],
    );
    assert.deepEqual([project.read(attachments[2].path), report.test('passes').attachments], ['{}', undefined]);
    for (const { errors } of report.tests.slice(2)) assert.match(errors[0].message, /^attach\(\) (cannot keep|takes)/);
    const printed = elementsOf(project.read('j.xml')).find(({ tag }) => tag === 'system-out');
    assert.equal(printed.text, attachments.map(({ path }) => `[[ATTACHMENT|${path}]]`).join('\n'));
    assert.match(project.read('r.html'), /"image":"data:image\/png;base64,iVBORw=="/);

    project.write({ fixed: '' });
    await project.cli(['-t', 'passes']);
    assert.ok(project.has(attachments[0].path));
    assert.equal((await project.cli()).code, 0);
    assert.ok(!project.has(attachments[0].path));
  });

  test('--no-capture prints while the test runs, beside a report that stays whole', async () => {
    const project = oneFile(`import { existsSync } from 'node:fs';
      export class T { @test({ timeout: 0 }) async t() { console.log('still here'); while (!existsSync('go')) await sleep(10); } }`);
    const running = project.startCli(['-s', '--reporter', 'json']);
    await until(() => running.stderr === 'still here\n');
    project.write({ go: '' });
    assert.equal(JSON.parse((await running.done).stdout).tests[0].output, 'still here\n');
  });

  test('backoff lengthens each pause', async () => {
    const report = await runFile(`export class T {
      @test async grows() { await eventually(() => false, { interval: 1, backoff: 1000, timeout: 300 }); }
      @test async shrinks() { await until(() => 1, { backoff: 0.5 }); } }`);
    assert.ok(Number(report.test('grows').errors[0].info[0].value) <= 3);
    assert.match(report.test('shrinks').errors[0].message, /backoff.*a factor of 1 or more/);
  });
});
