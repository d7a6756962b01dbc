import assert from 'node:assert/strict';
import { request } from 'node:http';
import { test } from 'node:test';
import { addressOf, oneFile, until } from '../../../support/project.js';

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

test('opening the editor and updating a snapshot are guarded too, and only a place that was shown is opened', async (t) => {
  const project = oneFile('export class T { @test t() { check(2).matchesInlineSnapshot(`1`); } }', {
    'secret.ts': '',
    'editor.js':
      "import { appendFileSync } from 'node:fs'; appendFileSync('log.txt', process.argv.slice(2).join(' '));",
  });
  const before = project.read('a.test.ts');
  const running = project.startCli(['--ui'], { env: { LAUNCH_EDITOR: project.path('editor') } });
  await project.write({ editor: `#!/bin/sh\nexec "${process.execPath}" editor.js "$@"` }).shell('chmod +x editor');
  t.after(() => running.child.kill());
  const url = await addressOf(running);
  await until(() => running.stdout.includes('1 failed'));
  const post = (path, body, { search = url.search, headers } = {}) =>
    statusOf(`${url.origin}${path}${search}`, { method: 'POST', body: JSON.stringify(body), headers });
  const place = { file: 'a.test.ts', line: 1, column: 2 };
  const update = { which: 'some', file: 'a.test.ts', updatesSnapshots: true };
  for (const spoilt of [
    { search: '' },
    { headers: { host: `example.com:${url.port}` } },
    { headers: { origin: 'http://example.com' } },
  ])
    assert.deepEqual([await post('/open', place, spoilt), await post('/rerun', update, spoilt)], [403, 403]);
  for (const other of [{ file: 'secret.ts' }, { file: '../a.test.ts' }, { line: '1; ls' }])
    assert.equal(await post('/open', { ...place, ...other }), 400);
  assert.deepEqual([project.log, project.read('a.test.ts')], [[], before]);

  assert.deepEqual([await post('/open', place), await post('/rerun', update)], [202, 202]);
  await until(() => project.log.length > 0 && project.read('a.test.ts').includes('`2`'));
  assert.deepEqual(project.log, [`${project.path('a.test.ts')} 1 2`]);
});
