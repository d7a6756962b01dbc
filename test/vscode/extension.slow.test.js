// The packed extension, in a real VS Code. The tests share one window, and each goes on where the last has left it.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { after, afterEach, before, describe, test } from 'node:test';
import { addressOf, isAlive, Project, projectFiles, repository, until } from '../support/project.js';
import { NO_VSCODE, startVsCode } from '../support/vscode.js';

const TEST = 'shop/cart.test.ts';

describe('in VS Code', { skip: NO_VSCODE }, () => {
  const project = new Project({ ...projectFiles('editor'), '.gitignore': 'node_modules\n*.txt\n' }, { link: false });
  const lineOf = (file, text) =>
    project
      .read(file)
      .split('\n')
      .findIndex((line) => line.includes(text)) + 1;
  const edit = (file, from, to) => project.write({ [file]: project.read(file).replace(from, to) });
  const processes = () =>
    readdirSync('/proc').filter((pid) => {
      try {
        return readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(project.root) && isAlive(pid);
      } catch {
        return false;
      }
    });
  let [vscode, window, page] = [];
  const notification = (text) => page.locator('.notification-list-item', { hasText: text }).first().waitFor();
  const openFile = async (file, line, column = 1) => {
    await window.pick(`${file}:${line}:${column}`);
    await window.isAt(file.split('/').at(-1), line);
  };
  /** Starts a test that does not end, and returns the id of its worker. */
  const hold = async (start) => {
    project.write({ 'shop/hold.txt': '', 'shop/pid.txt': '' });
    await start();
    return until(() => project.read('shop/pid.txt').split(' ')[0]);
  };

  before(async () => {
    const packed = await project.shell(
      `npm pack --ignore-scripts --silent "${repository}" && tar xzf decotest-*.tgz && rm decotest-*.tgz`,
      { inherit: true },
    );
    assert.equal(packed.code, 0, packed.text);
    await project.shell('mkdir -p node_modules/.waiting && mv package node_modules/.waiting/decotest');
    project.link('.waiting/decotest/node_modules', `${repository}/node_modules`).link('vitest');
    vscode = await startVsCode(project.path('node_modules/.waiting/decotest/dist/decotest.vsix'));
    window = await vscode.open(project.root);
    ({ page } = window);
  });
  afterEach((t) => window.shoot(t.name.slice(0, 24).replace(/\W+/g, '-')));
  after(async () => {
    await vscode?.stop();
    await until(() => processes().length === 0);
  });

  test('runs nothing in an untrusted workspace', async () => {
    project.write({
      'node.sh': `#!/bin/sh\necho ran > log.txt\n`,
      '.vscode/settings.json': { 'decotest.nodePath': project.path('node.sh') },
    });
    await project.shell('chmod +x node.sh');
    await page.locator('.statusbar-item', { hasText: 'Restricted Mode' }).waitFor();
    await openFile(TEST, 1);
    await page.waitForTimeout(3000);
    assert.deepEqual([project.log, await page.locator('.activitybar a[aria-label^="Testing"]').count()], [[], 0]);
    await window.trust();
    await until(() => project.log.length > 0);
  });

  test('names a Node that is missing, a missing install and a broken config', async () => {
    project.write({ '.vscode/settings.json': { 'decotest.nodePath': '/no/such/node' } });
    await notification('Node does not start as "/no/such/node"');
    project.write({ '.vscode/settings.json': {} });
    await notification('decotest is not installed');
    await project.shell('mv node_modules/.waiting/decotest node_modules/decotest');
    edit('decotest.config.ts', 'projects', 'porjects');
    await notification('did you mean `projects`');
    edit('decotest.config.ts', 'porjects', 'projects');
    await window.showTests();
    await window.row('shop').waitFor();
    await window.command('Notifications: Clear All Notifications');
  });

  test('has a tree of projects, files, classes and rows, with gutter icons, that follows saves', async () => {
    await window.expand('shop', TEST, 'Cart', 'taxes', 'old', 'old/sum.spec.ts', 'sum');
    for (const name of ['[1]', '[2]', 'is off by one']) await window.row(name).waitFor();
    await openFile(TEST, lineOf(TEST, '@cases'));
    await page.locator('.monaco-editor .testing-run-glyph').first().waitFor();
    await page.keyboard.press('End');
    for (const key of ['ArrowLeft', 'ArrowLeft']) await page.keyboard.press(key);
    await page.keyboard.insertText(', [3]');
    await page.keyboard.press('Control+s');
    await window.row('[3]').waitFor();
    project.write({ 'shop/new.test.ts': "import { test } from 'decotest'; export class Fresh { @test t() {} }" });
    await window.row('shop/new.test.ts').waitFor();
    rmSync(project.path('shop/new.test.ts'));
    await window.row('shop/new.test.ts').waitFor({ state: 'detached' });
    assert.equal(project.has('shop/pid.txt'), false);
  });

  test('runs all tests, and shows a failure at its line with a diff, and a broken fixture as errored', async () => {
    await window.command('Test: Run All Tests');
    for (const [name, state] of Object.entries({
      adds: 'Passed',
      '[3]': 'Passed',
      totals: 'Failed',
      saves: 'Errored',
      'is off by one': 'Failed',
    }))
      await window.row(name, state).waitFor();
    const peek = page.locator('.test-output-peek');
    const lineOfMessage = (text) => page.locator('.view-line', { hasText: text });
    await window.row('saves').click();
    await window.isAt('cart.test.ts', lineOf(TEST, 'return connect()'));
    await peek
      .getByText(/connection.refused/)
      .first()
      .waitFor();
    await window.shoot('fixture');
    await window.row('totals').click();
    await window.isAt('cart.test.ts', lineOf(TEST, 'total: 12'));
    await peek
      .locator('.editor.original')
      .locator(lineOfMessage(/total:.12/))
      .waitFor();
    await peek
      .locator('.editor.modified')
      .locator(lineOfMessage(/total:.13/))
      .last()
      .waitFor();
  });

  test("shows a test's output, its trace and the doubts", async () => {
    await page.keyboard.press('Escape');
    await window.act('totals', 'Run Test');
    await window.command('Test: Show Output');
    const terminal = page.locator('.part.panel .xterm-rows');
    for (const text of ['printed by the test', 'added up']) await terminal.getByText(text).first().waitFor();
    await window.command('Problems: Focus on Problems View');
    await page.locator('.markers-panel').getByText('doubt caught-failure').waitFor();
  });

  test("has `check`'s findings as diagnostics, and leads from a parameter to its fixture", async () => {
    edit(TEST, 'hides()', 'hides(pricse: number[], currency: number)');
    await page
      .locator('.markers-panel')
      .getByText(/pricse/)
      .first()
      .waitFor();
    await page
      .locator('.markers-panel')
      .getByText(/fixture `currency`/)
      .first()
      .waitFor();
    edit(TEST, /hides\(.*\)/, 'hides()');
    await page
      .locator('.markers-panel')
      .getByText(/pricse/)
      .waitFor({ state: 'detached' });
    await window.command('View: Toggle Panel Visibility');
    await openFile(TEST, lineOf(TEST, 'saves(db'), 16);
    await window.command('Go to Declaration');
    await window.isAt('cart.test.ts', lineOf(TEST, '@fixture db'));
  });

  test('updates a snapshot', async () => {
    await window.act('prints', 'Run Test');
    await window.current('prints', 'Failed').click();
    await page.locator('.test-output-peek').getByText('Update Snapshot').click();
    await window.row('prints', 'Passed').waitFor();
    await until(() => project.read(TEST).includes('matchesInlineSnapshot(`15`)'));
  });

  test('stops at breakpoints in a fixture, a test and the application, and evaluates an imported name', async () => {
    const stops = [
      [TEST, "return 'EUR'"],
      [TEST, 'return [1, 2]'],
      [TEST, 'const text'],
      ['shop/src/cart.ts', 'return sum'],
    ];
    for (const [file, text] of stops) {
      await openFile(file, lineOf(file, text));
      await page.keyboard.press('F9');
    }
    await window.act('adds', 'Debug Test');
    for (const [file, text] of [stops[1], stops[0], stops[2], stops[3]]) {
      await page.locator('.debug-top-stack-frame-line').first().waitFor();
      await window.isAt(file.split('/').at(-1), lineOf(file, text));
      if (text === 'const text') {
        await window.command('Debug Console: Focus on Debug Console View');
        await page.keyboard.insertText('`is ${total([30]) + TAX}`');
        await page.keyboard.press('Enter');
        await page.locator('.repl').getByText("'is 50'").waitFor();
        await window.shoot('debug');
        // Longer than the test's time limit.
        await page.waitForTimeout(2500);
      }
      await page.keyboard.press('F5');
    }
    await page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
    await window.command('Remove All Breakpoints');
    await window.command('View: Toggle Panel Visibility');
    await window.showTests();
    await window.current('adds', 'Passed').waitFor();
  });

  test("stops at a breakpoint with the manual's launch.json", async () => {
    const [, launch] = /```json\n(.*?"configurations".*?)```/s.exec(
      readFileSync(`${repository}/docs/guides/editors.md`, 'utf8'),
    );
    project.write({ '.vscode/launch.json': launch });
    await openFile(TEST, lineOf(TEST, 'price + 10'));
    await page.keyboard.press('F9');
    await window.pick('debug decotest', 'decotest: test at the cursor');
    await page.locator('.debug-top-stack-frame-line').first().waitFor();
    await window.isAt('cart.test.ts', lineOf(TEST, 'price + 10'));
    await window.command('Remove All Breakpoints');
    await page.keyboard.press('F5');
    await page.locator('.terminal .xterm-rows', { hasText: '3 passed' }).waitFor();
    await page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
    await window.command('View: Toggle Panel Visibility');
  });

  test('cancels a run, a debug run and a coverage run', async () => {
    for (const action of ['Run Test', 'Debug Test', 'Run Test with Coverage']) {
      await window.showTests();
      const pid = await hold(() => window.act('waits', action));
      if (action === 'Debug Test') {
        const next = await hold(() => page.keyboard.press('Control+Shift+F5'));
        await page.keyboard.press('Shift+F5');
        await until(() => !isAlive(next), 'the end of the restarted run');
      } else await window.command('Test: Cancel Test Run');
      await until(() => !isAlive(pid), `the end of ${action}`);
    }
    rmSync(project.path('shop/hold.txt'));
  });

  test('runs continuously until that is turned off', async () => {
    await window.showTests();
    await window.act('taxes', 'Turn on Continuous Run');
    project.write({ 'shop/pid.txt': '' });
    edit('shop/src/cart.ts', 'TAX = 10', 'TAX = 11');
    await window.row('[1]', 'Failed').waitFor();
    await window.act('taxes', 'Turn off Continuous Run');
    edit('shop/src/cart.ts', 'TAX = 11', 'TAX = 10');
    await until(async () => /outdated/.test(await window.row('[1]', 'Failed').getAttribute('aria-label')));
    // Runs take turns, so a continuous run would have ended before this one.
    await window.act('[2]', 'Run Test');
    await window.row('[2]', 'Passed').waitFor();
    assert.deepEqual([await window.row('[1]', 'Failed').count(), project.read('shop/pid.txt')], [1, '']);
  });

  test('shows coverage', async () => {
    await window.act('adds', 'Run Test with Coverage');
    const file = page.locator('.test-coverage-list-item', { hasText: 'cart.ts' });
    await file.getByText('75.00%').waitFor();
    await file.click();
    await page.locator('.coverage-deco-miss').first().waitFor();
    assert.equal(project.has('coverage'), false);
  });

  test("is opened by the UI's link", async (t) => {
    const { cli, cliEnv } = vscode;
    await project.shell(`ln -s "${cli}" code`);
    await window.command('Test: Clear Coverage');
    await window.command('Terminal: Kill All Terminals');
    await window.command('Terminal: Create New Terminal');
    await page.locator('.xterm-rows.xterm-focus', { hasText: /[$#]/ }).waitFor();
    await page.keyboard.type('echo $VSCODE_IPC_HOOK_CLI > socket.txt\n');
    const socket = await until(() => project.has('socket.txt') && project.read('socket.txt').trim());
    const env = { ...cliEnv, VSCODE_IPC_HOOK_CLI: socket, LAUNCH_EDITOR: project.path('code') };
    const running = project.startCli(['--ui', '-t', 'saves', TEST], { env });
    t.after(() => running.child.kill() && running.done);
    const address = await addressOf(running);
    const ui = await page.context().browser().newPage();
    await ui.goto(address.href);
    await ui.locator('.place a').click();
    await window.isAt('db.ts', 2);
    await ui.close();
  });

  test('leaves no process behind when the window closes', async () => {
    await window.showTests();
    const pid = await hold(() => window.act('waits', 'Run Test'));
    assert.ok(processes().includes(pid));
    await Promise.all([page.waitForEvent('close'), page.close({ runBeforeUnload: true })]);
    await until(
      () => processes().length === 0,
      () => `the end of ${processes()}`,
    );
  });
});
