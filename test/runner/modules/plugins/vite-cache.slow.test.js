// The rarer inputs of Vite's cache, and the end of Vite's processes. Each case starts Vite several times.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { compatProject } from '../../../support/compat.js';
import { assertAllPassed, isAlive, until } from '../../../support/project.js';
import { config, LOGS_FACTS, logOf, viteProject } from '../../../support/vite.js';

test('the cache follows a copy of the environment, a file descriptor and a patched package', async () => {
  const more = "import { openSync } from 'node:fs'; import patched from 'patched';";
  const value = "readFileSync(openSync('opened.txt')), patched";
  const project = viteProject(LOGS_FACTS, {
    'vite.config.js': config('config', { more, value }),
    'opened.txt': 'opened',
    'node_modules/patched/package.json': { type: 'module', main: 'index.js' },
    'node_modules/patched/index.js': "export default 'old';",
  });
  const after = async (files, COPIED) => (await logOf(project.write(files), { COPIED })).at(-1);
  assert.equal(await after({}, '1'), 'config imported read opened old word 1');
  assert.equal(await after({}, '2'), 'config imported read opened old word 2');
  assert.equal(await after({ 'opened.txt': 'OPENED' }, '2'), 'config imported read OPENED old word 2');
  const patch = { 'node_modules/patched/index.js': "export default 'new';" };
  assert.equal(await after(patch, '2'), 'config imported read OPENED new word 2');
});

test("Vitest's global setup is compiled again after a change to the config", async () => {
  const project = compatProject({
    'setup.js': `import { appendFileSync } from 'node:fs'; export default () => appendFileSync('log.txt', 'MARK\\n');`,
    'a.test.js': "import { it } from 'vitest'; it('a', () => {});",
  });
  for (const mark of ['one', 'two']) {
    project.write({
      'vite.config.js': `export default { test: { globalSetup: './setup.js' },
        plugins: [{ name: 'mark', transform: (code) => code.replace('MARK', '${mark}') }] };`,
    });
    assertAllPassed(await project.run(['--compat', 'vitest']), 1);
  }
  assert.deepEqual(project.log, ['one', 'two']);
});

test('keeps nothing that came from another process, and ends the processes that a plug-in starts', async () => {
  const more = `const child = processes.spawn(process.execPath, ['-e', 'setTimeout(() => {}, 90_000)'], { stdio: 'inherit' });
      appendFileSync('pids.txt', child.pid + ' ');`;
  const value = "processes.execSync('cat outside.txt')";
  const project = viteProject(LOGS_FACTS, {
    'vite.config.js': config('config', { more, value }),
    'outside.txt': '1',
  });
  assert.equal((await logOf(project)).at(-1), 'config imported read 1 word');
  assert.equal((await logOf(project.write({ 'outside.txt': '2' }))).at(-1), 'config imported read 2 word');
  await until(() => !project.read('pids.txt').trim().split(' ').some(isAlive));
});

test('leaves no Vite behind when decotest is killed', async () => {
  const more = "appendFileSync('pid.txt', String(process.pid)); await new Promise((end) => setTimeout(end, 90_000));";
  const project = viteProject(LOGS_FACTS, { 'vite.config.js': config('config', { more }) });
  const { child } = project.startCli();
  const pid = await until(() => project.has('pid.txt') && project.read('pid.txt'));
  child.kill('SIGKILL');
  await until(() => !isAlive(pid));
});
