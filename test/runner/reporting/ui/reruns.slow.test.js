// What the UI shows as tests are rerun, and how quickly it leads to a cause.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { after, before, describe, test } from 'node:test';
import { launchBrowser, NO_BROWSER, openPage } from '../../../support/browser.js';
import { addressOf, oneFile, Project, source, until } from '../../../support/project.js';

const times = (count, text) => Array.from({ length: count }, (_, n) => text(n)).join('\n');

describe('--ui in Chromium', { skip: NO_BROWSER, concurrency: 2 }, () => {
  let browser;
  before(async () => {
    browser = await launchBrowser();
  });
  after(() => browser?.close());

  /** Opens the UI once the first run is over. `press` waits for the run that its key starts. */
  async function open(t, project, args = [], viewport = { width: 1200, height: 700 }) {
    const running = project.startCli(['--ui', ...args]);
    const runs = () => running.stdout.split(/\d+ passed, /).length;
    await until(
      () => runs() > 1,
      () => running.stdout + running.stderr,
    );
    const { page, troubles, names } = await openPage(browser, await addressOf(running), { viewport });
    t.after(async () => {
      assert.deepEqual(troubles, []);
      await page.close();
      running.child.kill();
    });
    const status = (text) => page.getByRole('status').getByText(text).waitFor();
    const press = async (key, verdict) => {
      const before = runs();
      await page.keyboard.press(key);
      await until(
        () => runs() > before,
        () => running.stdout + running.stderr,
      );
      await status(verdict);
    };
    await status('last run');
    const pane = page.locator('main');
    const row = (name) => page.locator('.row').filter({ has: page.getByText(name, { exact: true }) });
    const selected = () => page.locator('.row[aria-selected=true] .name').textContent();
    const shoot = (name) =>
      process.env.SCREENSHOTS && page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });
    return { page, pane, names, status, press, row, selected, shoot };
  }

  const SNAPSHOTS = '__snapshots__/a.test.ts.snap';
  async function withSnapshots(body) {
    const project = oneFile(`import { v } from './v'; export class T { @test t() { ${body} } }`, {
      'v.ts': "export const v = 'old';",
    });
    await project.cli();
    return project.write({ 'v.ts': "export const v = 'new';" });
  }

  test('accepts only the snapshot that it has shown, with the value that it has shown', async (t) => {
    const project = await withSnapshots('for (const n of [1, 2]) check(v + n).matchesSnapshot().orThrow();');
    const { pane, press } = await open(t, project);
    await press('u', '1 snapshot updated');
    assert.match(project.read(SNAPSHOTS), /new1.*old2/s);
    await pane.getByText('snapshot 2 differs').first().waitFor();
    project.write({ 'v.ts': "export const v = 'unseen';" });
    await press('u', /^1 not passing · last run/);
    assert.match(project.read(SNAPSHOTS), /new1.*old2/s);
  });

  test('says that a snapshot was not updated, if its test also fails a check', async (t) => {
    const project = await withSnapshots("check(v).matchesSnapshot(); check(v).satisfies(eq('old'));");
    const { page, pane, press } = await open(t, project);
    await press('u', '1 not passing');
    await pane.getByText('the snapshot was not updated, because the test also fails').first().waitFor();
    assert.match(project.read(SNAPSHOTS), /old/);
    assert.ok(await page.getByRole('button', { name: 'Update snapshot' }).isVisible());
  });

  test("a syntax error takes a file's passes away, and goes when it is mended", async (t) => {
    const project = oneFile('export class T { @test a() {} @test b() {} }');
    const good = project.read('a.test.ts');
    const { page, press, row } = await open(t, project);
    await row('a').click();
    project.write({ 'a.test.ts': `${good} const = ;` });
    await press('r', '1 error outside tests · 2 not run');
    assert.equal(await page.locator('.row .mark.passed').count(), 0);
    project.write({ 'a.test.ts': good });
    await press('r', /^No failures · last run/);
    assert.deepEqual(await page.locator('.chip:visible').allTextContents(), ['2 passed']);
  });

  test('a class is rerun with the tests that it has gained, and a deleted file goes', async (t) => {
    const code = (more) =>
      source(`export class A { @test a() {} ${more} } export class B { @test b() { log('b'); } ${more} }`);
    const project = new Project({ 'a.test.ts': code(''), 'b.test.ts': source('export class C { @test c() {} }') });
    const { page, press, row, names, status } = await open(t, project);
    await row('a.test.ts').click();
    await row('A').click();
    project.write({ 'a.test.ts': code('@test added() { return false; }') }).clearLog();
    await press('r', '2 not passing · last run');
    project.clearLog();
    await press('r', '2 not passing · last run');
    assert.deepEqual(project.log, []);
    await row('a.test.ts').click();
    rmSync(project.path('a.test.ts'));
    await page.keyboard.press('r');
    await status(/^No failures · last run/);
    assert.deepEqual(await names(), ['b.test.ts', 'C', 'c']);
  });

  const HALVES = {
    '.gitignore': 'coverage\nout\n',
    'half.ts': 'export function one() {\n  return 1;\n}\nexport function two() {\n  return 2;\n}',
    'a.test.ts': source(
      "import { one } from './half'; export class A { @test first() { one(); } @test broken() { return false; } }",
    ),
  };
  const TWO = source("import { two } from './half'; export class B { @test second() { two(); } }");

  test('the reports on disk keep the whole run', async (t) => {
    const project = new Project({ ...HALVES, 'b.test.ts': TWO });
    const files = ['html=out/r.html', 'json=out/r.json', 'junit=out/r.xml'].flatMap((one) => ['--reporter', one]);
    const { press } = await open(t, project, ['--coverage', ...files]);
    const lcov = project.read('coverage/lcov.info');
    await press('f', '1 not passing');
    project.write({ 'a.test.ts': HALVES['a.test.ts'].replace('false', 'true') });
    await press('r', 'No failures');
    const report = await until(() => [JSON.parse(project.read('out/r.json'))].find(({ ok }) => ok));
    assert.deepEqual(
      [report.tests.map(({ name }) => name), report.coverage.lines],
      [['first', 'broken', 'second'], 100],
    );
    for (const name of ['out/r.html', 'out/r.xml']) assert.match(project.read(name), /first.*broken.*second/s);
    assert.equal(project.read('coverage/lcov.info'), lcov);
  });

  test('under --watch, coverage is marked as out of date until all tests run again', async (t) => {
    const project = new Project(HALVES);
    const { page, pane, press } = await open(t, project, ['--watch', '--coverage']);
    const lcov = project.read('coverage/lcov.info');
    project.write({ 'b.test.ts': TWO });
    await page.getByRole('button', { name: '2 passed' }).waitFor();
    await page.getByRole('button', { name: '50% of lines (out of date)' }).click();
    await pane.getByText('Out of date').waitFor();
    assert.equal(project.read('coverage/lcov.info'), lcov);
    await press('a', '1 not passing');
    await page.getByRole('button', { name: /100% of lines$/ }).waitFor();
  });

  const failing = (n) => source(`export class T { @test t${n}() { return check(${n}).satisfies(eq(-1)); } }`);
  const twenty = () =>
    new Project(Object.fromEntries(Array.from({ length: 20 }, (_, n) => [`f${n + 10}.test.ts`, failing(n + 10)])));

  test('keeps the place in the list when a failure far down is mended', async (t) => {
    const project = twenty();
    const { page, press, row, selected } = await open(t, project);
    for (let count = 0; count < 15; count++) await page.keyboard.press('n');
    const place = await row('t25').boundingBox();
    project.write({ 'f25.test.ts': failing(25).replace('-1', '25') });
    await press('r', '19 not passing');
    assert.deepEqual([await selected(), await row('t25').boundingBox()], ['t25', place]);
    await page.keyboard.press('n');
    assert.equal(await selected(), 't26');
  });

  test('has its filters in the address, and n obeys them', async (t) => {
    const project = twenty().write({ 'f2x.test.ts': source('export class T { @test t2x() { throw new Error(); } }') });
    const { page, selected, status, names } = await open(t, project);
    await page.getByRole('searchbox').fill('t2');
    await page.getByRole('button', { name: '20 failed' }).click();
    await page.reload();
    await status('last run');
    assert.equal(await page.getByRole('searchbox').inputValue(), 't2');
    assert.equal(await page.getByRole('button', { name: '20 failed' }).getAttribute('aria-pressed'), 'true');
    assert.equal((await names())[0], 'f20.test.ts');
    const visited = new Set();
    for (let count = 0; count < 12; count++) visited.add(await page.keyboard.press('n').then(selected));
    assert.deepEqual(
      [...visited].sort(),
      Array.from({ length: 10 }, (_, n) => `t2${n}`),
    );
  });

  test("shows 200 tests with one cause once, and the source of an error's cause", async (t) => {
    const project = new Project({
      'db.ts': "export function connect() {\n  throw new Error('refused by the server');\n}",
      'a.test.ts': source(`import { connect } from './db'; export class T {
        @fixture db() { try { connect(); } catch (cause) { throw new Error('no database', { cause }); } }
        ${times(200, (n) => `@test t${n}(db) {}`)} }`),
      'b.test.ts': source('export class U { @test own() { return false; } }'),
    });
    const { page, pane, names, selected, shoot } = await open(t, project);
    await shoot('one-cause');
    assert.match((await names()).join('|'), /^200 tests: [^|]*no database[^|]*\|b\.test\.ts\|U\|own\|a\.test\.ts$/);
    assert.match(
      await pane.innerText(),
      /The cause, at db\.ts:2:9\s.*> 2 \| +throw new Error\('refused.*200 tests with this error/s,
    );
    await page.keyboard.press('n');
    assert.equal(await selected(), 'own');
    await page.keyboard.press('n');
    await pane.getByRole('link', { name: 'a.test.ts > T > t3', exact: true }).click();
    await pane.getByText('199 other tests with this error').waitFor();
    assert.equal(await selected(), 't3');
  });

  test('in a window of 640 px, has the cause, the diff and the line on the first screen', async (t) => {
    const project = oneFile(`export class Cart {
      @fixture basket() { return { owner: 'a guest', items: ['tea', 'milk'], coupon: 'none' }; }
      @fixture prices() { return { tea: 3, milk: 1 }; }
      @test totals(basket, prices) {
        return check(basket).satisfies(eq({ owner: 'a guest', items: ['coffee', 'milk'], coupon: 'none' })).context('adding up');
      } }`);
    const { pane, shoot } = await open(t, project, [], { width: 640, height: 600 });
    await shoot('narrow');
    for (const part of [pane.locator('.error h3'), pane.locator('.diff .actual').last(), pane.getByText('> 5 |')]) {
      const { y, height } = await part.boundingBox();
      assert.ok(y + height <= 600, `${part} ends at ${y + height}`);
    }
  });

  test('puts the slowest test first, with its file and a link', async (t) => {
    const project = oneFile(
      `export class T { ${times(50, (n) => `@test async t${n}() { await sleep(${n === 48 ? 1000 : 0}); }`)} }`,
    );
    const { pane, selected, shoot } = await open(t, project);
    await shoot('slowest');
    const first = pane.locator('.lane').first().getByRole('link');
    assert.equal(await first.textContent(), 't48 a.test.ts');
    await first.click();
    await pane.getByRole('heading', { name: 't48' }).waitFor();
    assert.equal(await selected(), 't48');
  });

  test('stops a run, after which no earlier pass stands for a test that did not run', async (t) => {
    const project = oneFile(`import { existsSync } from 'node:fs'; export class T {
      @test({ timeout: 0 }) async waits() { log('began'); while (existsSync('hold')) await sleep(10); } @test later() {} }`);
    const { page, press } = await open(t, project);
    project.write({ hold: '' }).clearLog();
    await page.keyboard.press('a');
    await until(() => project.log.length > 0);
    await press('s', 'Interrupted');
    assert.equal(await page.locator('.row .mark.passed').count(), 0);
    rmSync(project.path('hold'));
    await press('a', 'No failures');
  });
});
