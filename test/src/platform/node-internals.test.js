// Each assumption that src/platform/node-internals.ts makes about Node. CI runs this file on every supported version.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { buildSync } from 'esbuild';
import { Project, repository, until } from '../../support/project.js';

const [{ text: built }] = buildSync({
  entryPoints: [`${repository}/src/platform/node-internals.ts`],
  bundle: true,
  platform: 'node',
  format: 'cjs',
  write: false,
}).outputFiles;

const FILES = {
  'package.json': {},
  'internals.js': built,
  'a.js': 'module.exports = { parent: module.parent, isMain: require.main === module };',
  'b.js': "module.exports = 'b';",
  'c.mjs': 'export default 1;',
  'd.custom': '',
  'node_modules/pkg/index.js': "module.exports = 'pkg';",
};

/** Runs a function in a process of its own, since the hooks cannot be taken out again. Returns what it returns. */
async function inNode(action) {
  const main = `Promise.resolve((${action})(require('./internals.js'), require('path').resolve))
    .then((result) => console.log(JSON.stringify(result)));`;
  const { code, stdout, text } = await new Project({ ...FILES, 'main.js': main }).node(['main.js']);
  assert.equal(code, 0, text);
  return JSON.parse(stdout);
}

describe("Node's private API", { concurrency: 2 }, () => {
  test('a module that is deleted from the cache is evaluated again', async () => {
    const result = await inNode(({ requireCache }, path) => {
      const first = require('./a.js');
      const isCached = requireCache[path('a.js')].exports === first;
      delete requireCache[path('a.js')];
      return [isCached, require('./a.js') === first];
    });
    assert.deepEqual(result, [true, false]);
  });

  test('an extension handler fills the module', async () => {
    const result = await inNode(({ extensionHandlers }) => {
      extensionHandlers['.custom'] = (module) => Object.assign(module, { exports: 'handled' });
      return [require('./d.custom'), typeof extensionHandlers['.js'], typeof extensionHandlers['.json']];
    });
    assert.deepEqual(result, ['handled', 'function', 'function']);
  });

  test('a module made by hand resolves, requires, returns its top level, and can use import()', async () => {
    const result = await inNode(async ({ createModule, resolveFilename, runCommonJs }, path) => {
      const made = createModule(path('x.js'));
      const imported = await runCommonJs(made, "return import('./c.mjs')", path('x.js'));
      return [resolveFilename('./b', made) === path('b.js'), made.require('pkg'), imported.default];
    });
    assert.deepEqual(result, [true, 'pkg', 1]);
  });

  test('a module may be loaded with no parent, and as the main one', async () => {
    const result = await inNode(({ requireUnmocked, requireCache }, path) => {
      const plain = requireUnmocked(path('a.js'));
      delete requireCache[path('a.js')];
      requireUnmocked(path('a.js'), true);
      return [plain, process.mainModule.filename === path('a.js')];
    });
    assert.deepEqual(result, [{ parent: null, isMain: false }, true]);
  });

  test('require goes through the hooks: load, resolve, compile', async () => {
    const result = await inNode(({ installRequireHooks }, path) => {
      const seen = [];
      installRequireHooks({
        load: (request, parent, next) => seen.push(`load ${parent === module}`) && next(request),
        resolve: (_request, _importer, next, hasPaths) => seen.push(`resolve ${hasPaths}`) && next(path('b.js')),
        beforeCompile: (code) => seen.push(code),
      });
      const value = require('anything');
      require.resolve('anything', { paths: [] });
      return [value, seen];
    });
    assert.deepEqual(result, ['b', ['load true', 'resolve false', FILES['b.js'], 'resolve true']]);
  });

  test('a preloaded module chooses the main file', async () => {
    const project = new Project({
      ...FILES,
      'other.js': "console.log('other');",
      'preload.js': "require('./internals.js').hookMain((entry, next) => next(entry.replace('b.js', 'other.js')));",
    });
    assert.equal((await project.node(['--require', './preload.js', 'b.js'])).text, 'other\n');
  });

  test('the sources of an ES module graph are shown all or not at all', async () => {
    const [seen, isRestored] = await inNode(async ({ watchModuleSources }) => {
      const fs = require('node:fs');
      fs.writeFileSync('e.mjs', "import './c.mjs';");
      const [sources, { readFile }] = [[], fs.promises];
      const stop = watchModuleSources((source) => sources.push(String(source)));
      await import('./e.mjs');
      stop();
      return [sources, fs.promises.readFile === readFile];
    });
    if (seen.length > 0 || process.version.startsWith('v20.'))
      assert.deepEqual(seen, ["import './c.mjs';", FILES['c.mjs']]);
    assert.ok(isRestored);
  });

  test('a listening server and a child process are active handles', async () => {
    const result = await inNode(async ({ activeHandles }) => {
      const server = require('node:net').createServer();
      await new Promise((listening) => server.listen(0, '127.0.0.1', listening));
      const child = require('node:child_process').spawn(process.execPath, ['-v']);
      const found = [server, child].map((handle) => activeHandles().includes(handle));
      server.close();
      return found;
    });
    assert.deepEqual(result, [true, true]);
  });

  test('each `require` is seen before it loads, and a built-in module is listed once it has loaded', async () => {
    const result = await inNode(({ watchRequires, loadedBuiltIns }) => {
      const seen = [];
      watchRequires((request) => seen.push(request, loadedBuiltIns().includes('readline')));
      require('node:readline');
      return [...seen, loadedBuiltIns().includes('readline')];
    });
    assert.deepEqual(result, ['node:readline', false, true]);
  });

  test('a timer is done once it has fired or is cleared, and an interval is not', async () => {
    const result = await inNode(async ({ isTimerDone }) => {
      const timers = [setTimeout(() => {}, 0), setTimeout(() => {}, 1e6), setInterval(() => {}, 1)];
      const before = timers.map(isTimerDone);
      clearTimeout(timers[1]);
      await new Promise((resolve) => setTimeout(resolve, 10));
      const after = timers.map(isTimerDone);
      clearInterval(timers[2]);
      return [before, after];
    });
    assert.deepEqual(result, [
      [false, false, false],
      [true, true, false],
    ]);
  });

  test('a blocked process opens its debugger when asked', async (t) => {
    const project = new Project({ ...FILES, 'spin.js': "require('fs').writeSync(1, 'up'); for (;;);" });
    const blocked = project.start(process.execPath, ['--inspect-port=127.0.0.1:0', 'spin.js']);
    t.after(() => blocked.child.kill('SIGKILL'));
    await until(() => blocked.stdout);
    await project.node(['-e', `require('./internals.js').startDebugger(${blocked.child.pid})`]);
    await until(() => /Debugger listening on ws:\/\/127\.0\.0\.1:\d+/.test(blocked.stderr));
  });
});
