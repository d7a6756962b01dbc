import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { launchBrowser, NO_BROWSER, openPage } from '../../../support/browser.js';
import { addressOf, oneFile, Project, source, until } from '../../../support/project.js';

const HOSTILE = '</script><img src=x onerror="document.title=1">';
const CODE = `import { existsSync } from 'node:fs';
  export class Cart {
    @fixture *basket() { yield { items: ['tea'] }; }
    @test adds() { log('adds'); }
    @test totals(basket) { log('totals'); return check(basket.items).satisfies(eq([existsSync('fixed') ? 'tea' : 'coffee'])).context('adding up'); }
    @test({ name: ${JSON.stringify(HOSTILE)} }) odd() { log('odd'); throw new Error(${JSON.stringify(HOSTILE)}); }
    @test({ timeout: 0 }) async waits() { while (existsSync('hold')) await sleep(10); }
  }`;

describe('in Chromium', { skip: NO_BROWSER }, () => {
  let browser;
  before(async () => {
    browser = await launchBrowser();
  });
  after(() => browser?.close());

  test('the HTML report shows breadcrumbs, and an attached image in place', async () => {
    const image = '<svg xmlns="http://www.w3.org/2000/svg" width="31" height="9" onload="document.title=1"/>';
    const project = oneFile(
      `export class T { @test t() { trace('clicked'); attach(${JSON.stringify(HOSTILE)}, '${image}', 'image/svg+xml'); return false; } }`,
    );
    await project.cli(['--reporter', 'html=report.html']);
    const { page, troubles } = await openPage(browser, pathToFileURL(project.path('report.html')));
    await page.getByText(/ms +clicked/).waitFor();
    assert.equal(await page.getByAltText(HOSTILE).evaluate((img) => img.decode().then(() => img.naturalWidth)), 31);
    assert.deepEqual(troubles, []);
    await page.close();
  });

  test('--ui has a row for each project of a file, and reruns a test in only one', async (t) => {
    const project = oneFile(
      "export class T { @test t() { log(process.env.UNIT); return process.env.UNIT === 'km'; } }",
      {
        'decotest.config.ts': `export default ${JSON.stringify({ projects: ['km', 'mi'].map((name) => ({ name, env: { UNIT: name } })) })};`,
      },
    );
    const running = project.startCli(['--ui']);
    t.after(() => running.child.kill());
    const { page, troubles, names } = await openPage(browser, await addressOf(running));
    await page.getByText('1 not passing').waitFor();
    assert.deepEqual((await names()).filter((name) => name.includes('a.test.ts')).sort(), [
      '[km] a.test.ts',
      '[mi] a.test.ts',
    ]);
    await page.getByText('npx decotest --project mi a.test.ts').waitFor();
    project.clearLog();
    await page.getByRole('button', { name: 'Rerun', exact: true }).click();
    await until(() => running.stdout.includes('0 passed, 1 failed'));
    assert.deepEqual([project.log, troubles], [['mi'], []]);
    await page.close();
  });

  test('--ui fills in as tests finish, explains a failure, filters and reruns, all by keyboard', async (t) => {
    const project = oneFile(CODE, { hold: '' });
    const running = project.startCli(['--ui']);
    t.after(() => running.child.kill());
    const { page, troubles, names } = await openPage(browser, await addressOf(running));
    await page.getByRole('button', { name: '1 pending' }).waitFor();
    assert.equal(await page.getByRole('status').textContent(), 'Running…');
    await project.shell('rm hold');
    await page.getByText('2 not passing').waitFor();
    assert.deepEqual(await names(), ['a.test.ts', 'Cart', 'adds', 'totals', HOSTILE, 'waits']);
    assert.match(
      await page.locator('main').innerText(),
      /- {3}'coffee'.*\+ {3}'tea'.*while adding up.*basket: \{ items.*> 5 \|.*setup.*body.*teardown/s,
    );

    await page.keyboard.type('/ADD');
    assert.deepEqual(await names(), ['a.test.ts', 'Cart', 'adds']);
    await page.getByRole('searchbox').fill('');
    await page.getByRole('button', { name: '1 errored' }).press('Enter');
    assert.deepEqual(await names(), ['a.test.ts', 'Cart', HOSTILE]);
    await page.getByRole('button', { name: '1 errored' }).press('Enter');

    project.write({ fixed: '' }).clearLog();
    await page.getByRole('tree').focus();
    for (const key of ['Home', 'ArrowLeft']) await page.keyboard.press(key);
    assert.deepEqual(await names(), ['a.test.ts']);
    for (const key of ['ArrowRight', 'ArrowDown', 'ArrowDown', 'r']) await page.keyboard.press(key);
    await until(() => project.log.length > 0);
    await page.keyboard.press('f');
    await page.getByText('1 not passing').waitFor();
    assert.deepEqual([project.log, troubles, await page.locator('img').count()], [['adds', 'totals', 'odd'], [], 0]);

    project.write({ 'decotest.config.ts': 'export default {' });
    await page.keyboard.press('r');
    await page.getByRole('treeitem', { name: /could not start/ }).waitFor();
    project.write({
      'decotest.config.ts': 'export default {};',
      'a.test.ts': project.read('a.test.ts').replace(/@test\(\{ name.*/, '@test renamed() {}'),
    });
    await page.keyboard.press('f');
    await page.getByText('No failures').waitFor();

    await page.reload();
    await page.getByRole('button', { name: '4 passed' }).waitFor();
    running.child.kill('SIGINT');
    assert.equal((await running.done).code, 130);
    await page.getByText('decotest has ended').waitFor();
    assert.deepEqual(await page.locator('.asks:enabled').count(), 0);
    assert.ok(await page.getByRole('button', { name: 'Rerun all' }).isDisabled());
  });

  test('a big run opens on its failures, and shows the graph, the doubts and coverage', async (t) => {
    const passing = Array.from({ length: 30 }, (_, n) => `@test n${n}() {}`).join(' ');
    const project = new Project({
      ...Object.fromEntries(
        [...'abcdefghij'].map((name) => [`${name}.test.ts`, source(`export class T { ${passing} }`)]),
      ),
      'half.ts': 'export const used = 1;\nexport function unused() {\n  return 2;\n}',
      'z.test.ts': source(`import { used } from './half'; export class Z { ${passing}
        @fixture url() { return 'x'; }
        @fixture db(url) { throw new Error('refused'); }
        @fixture repository(db) { return db; }
        @test saves(repository) {}
        @test({ name: 'snap #1 & 50%' }) snap() { check(used).matchesInlineSnapshot(\`0\`); }
        @test hides() { try { check(1).satisfies(eq(2)).orThrow(); } catch {} }
      }`),
    });
    const running = project.startCli(['--ui', '--coverage']);
    t.after(() => running.child.kill());
    await until(
      () => running.stdout.includes('331 passed, 1 failed, 1 errored, 1 doubt'),
      () => running.stdout,
    );
    const { page, troubles, names } = await openPage(browser, await addressOf(running));
    await page.getByText('2 not passing').waitFor();
    assert.deepEqual((await names()).slice(0, 7), [
      'z.test.ts',
      'Z',
      'saves',
      'snap #1 & 50%',
      '31 other tests',
      'a.test.ts',
      'b.test.ts',
    ]);
    assert.match(await page.locator('.row').first().innerText(), /2 failing/);
    assert.deepEqual((await page.locator('.chip:visible').allTextContents()).sort(), [
      '1 errored',
      '1 failed',
      '331 passed',
    ]);
    assert.equal(
      await page.locator('.graph svg').getAttribute('aria-label'),
      'this test needs repository; url needs nothing; db (broken) needs url; repository (not built) needs db',
    );
    assert.match(await page.locator('main').innerText(), /body never ran\s+teardown 0.0 ms/);
    assert.match(await page.locator('.place a').getAttribute('href'), /^vscode:\/\/file\/.*\/z\.test\.ts:3:\d+$/);

    await page.keyboard.press('o');
    assert.match(await page.locator('main').innerText(), /caught-failure.*Z > hides.*half\.ts\s+50%.*\s3\n/s);
    await page.getByRole('treeitem', { name: /snap/ }).click();
    await page.reload();
    await page.getByRole('button', { name: 'Update snapshot' }).click();
    await page.getByText('1 not passing').waitFor();
    assert.match(project.read('z.test.ts'), /matchesInlineSnapshot\(`1`\)/);
    assert.deepEqual(troubles, []);
  });

  test("rerunning one test leaves its file's error, the others' doubts and the coverage as they were", async (t) => {
    const project = new Project({
      'package.json': { type: 'module', decotest: { coverage: { thresholds: { lines: 90 } } } },
      'half.ts': 'export function used() {\n  return 1;\n}\nexport function unused() {\n  return 2;\n}',
      'a.test.ts': source(`import { used } from './half'; export class A {
        @fixture({ scope: 'module' }) *wide() { yield 1; throw new Error('leaks'); }
        @test uses(wide) { used(); }
        @test hides() { try { check(1).satisfies(eq(2)).orThrow(); } catch {} }
        @test other() { log('other'); }
      }`),
    });
    const running = project.startCli(['--ui', '--coverage']);
    t.after(() => running.child.kill());
    const { page } = await openPage(browser, new URL('#test=a.test.ts+>+A+>+other', await addressOf(running)));
    await page.getByRole('status').getByText('2 errors outside tests').waitFor();
    await page.keyboard.press('r');
    await until(
      () => running.stdout.includes('1 passed, 0 failed, 0 errored ('),
      () => running.stdout,
    );
    await page.reload();
    await page.getByRole('status').getByText('last run').waitFor();
    assert.match(await page.locator('header').innerText(), /2 errors outside tests.*1 doubt · 50% of lines/s);
    // The only file is the whole suite, but its rerun measures no coverage.
    await page
      .getByRole('treeitem', { name: /a\.test\.ts/ })
      .first()
      .click();
    await page.keyboard.press('r');
    await until(() => running.stdout.split('3 passed').length === 3);
    await page.reload();
    await page
      .getByRole('status')
      .getByText(/2 errors outside tests.*last run/)
      .waitFor();
  });

  test('the graph ends in the need that cannot be met', async () => {
    const project = oneFile(`export class T {
      @fixture a(b) {} @fixture b(a) {} @fixture({ scope: 'module' }) wide(tmpDir) {}
      @test cycle(a) {} @test scope(wide) {} @test typo(nope) {}
      @fixture *leaky() { yield 1; throw new Error('leaks'); } @test down(leaky) {} }`);
    await project.cli(['--reporter', 'html=report.html']);
    const { page } = await openPage(browser, pathToFileURL(project.path('report.html')));
    assert.match(await page.getByRole('status').textContent(), /4 not passing, 1 broken teardown/);
    for (const words of [
      'this test needs a; b (not built) needs a; a (not built) needs b; a (cycle) needs nothing',
      'this test needs wide; wide (not built) needs tmpDir; tmpDir (too narrow) needs nothing',
      'this test needs nope; nope (unknown) needs nothing',
      'this test needs leaky; leaky (teardown failed) needs nothing',
    ]) {
      assert.equal(await page.locator('.graph svg').getAttribute('aria-label'), words);
      await page.keyboard.press('n');
    }
  });

  test('the html report works offline, in light and dark, and holds 50,000 tests in a few rows', async () => {
    const project = oneFile(CODE);
    const report = await project.run();
    const many = Array.from({ length: 50_000 }, (_, n) => ({
      ...report.tests[0],
      id: `z.test.ts > n${n}`,
      file: 'z.test.ts',
      suite: [],
      name: `n${n}`,
    }));
    await project
      .write({ 'big.json': { ...report, tests: [...report.tests, ...many] } })
      .cli(['merge', 'big.json', '-q', '--reporter', 'html=report.html']);
    const { page, troubles, names } = await openPage(browser, pathToFileURL(project.path('report.html')), {
      offline: true,
    });
    await page.getByRole('button', { name: '50002 passed' }).waitFor();
    await page.keyboard.press('n');
    assert.equal(await page.locator('.error h3').textContent(), `test failed: ${HOSTILE}`);
    for (const key of ['End', 'ArrowRight', 'End']) await page.keyboard.press(key);
    const shown = await names();
    assert.deepEqual([shown.at(-1), shown.length < 100, troubles], ['n49999', true, []]);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: 'dark' });
    assert.notEqual(await background(), light);
  });
});
