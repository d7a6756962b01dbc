import assert from 'node:assert/strict';
import { request } from 'node:http';
import { after, before, describe, test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { launchBrowser, NO_BROWSER } from '../../support/browser.js';
import { oneFile, until } from '../../support/project.js';

const HOSTILE = '</script><img src=x onerror="document.title=1">';
const CODE = `import { existsSync } from 'node:fs';
  export class Cart {
    @fixture *basket() { yield { items: ['tea'] }; }
    @test adds() { log('adds'); }
    @test totals(basket) { log('totals'); return check(basket.items).satisfies(eq([existsSync('fixed') ? 'tea' : 'coffee'])).context('adding up'); }
    @test({ name: ${JSON.stringify(HOSTILE)} }) odd() { log('odd'); throw new Error(${JSON.stringify(HOSTILE)}); }
    @test({ timeout: 0 }) async waits() { while (existsSync('hold')) await sleep(10); }
  }`;

async function addressOf(running) {
  return new URL(
    (
      await until(
        () => /http:\S+/.exec(running.stdout),
        () => running.stdout + running.stderr,
      )
    )[0],
  );
}

function statusOf(url, { body, ...options } = {}) {
  return new Promise((resolve, reject) =>
    request(url, options, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end(body),
  );
}

test('the server wants its token, its Host and its Origin, and serves only its own page', async () => {
  const project = oneFile('export class T { @test t() { log("ran"); } }', {
    'secret.ts': "import { appendFileSync } from 'node:fs'; appendFileSync('log.txt', 'secret');",
    'main.js':
      "import { run } from 'decotest/runner'; const stop = new AbortController(); process.stdin.once('end', () => stop.abort()).resume(); console.log('ok', (await run({ ui: true, signal: stop.signal })).ok);",
  });
  const running = project.start(process.execPath, ['main.js']);
  const url = await addressOf(running);
  await until(() => running.stdout.includes('ok true'));
  const at = (path) => `${url.origin}${path}${url.search}`;
  const post = (body, headers) => statusOf(at('/rerun'), { method: 'POST', body, headers });
  assert.equal(url.hostname, '127.0.0.1');
  assert.deepEqual(
    await Promise.all([
      statusOf(url),
      statusOf(url.origin),
      statusOf(`${url.origin}/events?token=${'0'.repeat(48)}`),
      statusOf(url, { headers: { host: `example.com:${url.port}` } }),
      post('{"which":"all"}', { origin: 'http://example.com' }),
      statusOf(at('/a.test.ts')),
      statusOf(url, { path: `/../package.json${url.search}` }),
      statusOf(at('/rerun')),
      post('{'),
      post('{"which":"some","file":"secret.ts"}'),
    ]),
    [200, 403, 403, 403, 403, 404, 404, 404, 400, 202],
  );
  await until(() => running.stdout.includes('no test ran'));
  running.child.stdin.end();
  assert.deepEqual([(await running.done).code, project.log], [0, ['ran']]);
});

describe('in Chromium', { skip: NO_BROWSER }, () => {
  let browser;
  before(async () => {
    browser = await launchBrowser();
  });
  after(() => browser?.close());

  async function open(url, options) {
    const page = await browser.newPage(options);
    const troubles = [];
    page
      .on('pageerror', (error) => troubles.push(error.message))
      .on('console', (message) => troubles.push(message.text()));
    page.on('request', (sent) => new URL(sent.url()).origin === url.origin || troubles.push(sent.url()));
    await page.goto(url.href);
    return { page, troubles, names: () => page.locator('.row .name').allTextContents() };
  }

  test('--ui fills in as tests finish, explains a failure, filters and reruns, all by keyboard', async (t) => {
    const project = oneFile(CODE, { hold: '' });
    const running = project.startCli(['--ui']);
    t.after(() => running.child.kill());
    const { page, troubles, names } = await open(await addressOf(running));
    await page.getByRole('button', { name: '1 pending' }).waitFor();
    assert.equal(await page.getByRole('status').textContent(), 'Running…');
    await project.shell('rm hold');
    await page.getByText('2 not passing').waitFor();
    assert.deepEqual(await names(), ['a.test.ts', 'Cart', 'adds', 'totals', HOSTILE, 'waits']);
    assert.match(
      await page.locator('main').innerText(),
      /while adding up.*- {3}'coffee'.*\+ {3}'tea'.*basket: \{ items.*> 5 \|.*setup.*body.*teardown/s,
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
    const { page, troubles, names } = await open(pathToFileURL(project.path('report.html')), { offline: true });
    await page.getByRole('button', { name: '50002 passed' }).waitFor();
    await page.keyboard.press('n');
    assert.equal(await page.locator('.error h3').textContent(), `test failed: ${HOSTILE}`);
    await page.keyboard.press('End');
    const shown = await names();
    assert.deepEqual([shown.at(-1), shown.length < 100, troubles], ['n49999', true, []]);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: 'dark' });
    assert.notEqual(await background(), light);
  });
});
