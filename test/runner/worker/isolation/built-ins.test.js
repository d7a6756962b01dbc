import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const MODULES = ['-j', '1', '--isolate=modules'];
const file = (body, prelude = '') =>
  source(`${prelude} export class T { @test async t() { log(process.pid); ${body} } }`);
const workersOf = (project) => new Set(project.log).size;

const IMPORTS = ['fs', 'events', 'http', 'util', 'module']
  .map((name) => `import ${name} from 'node:${name}';`)
  .join(' ');
const PLACES = `crypto.randomUUID crypto.subtle.digest performance.now process.stdout.columns process.versions.extra
  process.hrtime.bigint Error.prototype.toJSON RangeError.prototype.name Map.prototype.toJSON Intl.Collator.supportedLocalesOf
  Intl.DateTimeFormat.prototype.resolvedOptions Buffer.prototype.toJSON URL.prototype.extra Response.prototype.json
  TextEncoder.prototype.encode fetch.extra Uint8Array.prototype.__proto__.extra [].values().__proto__.extra
  (function*(){}).__proto__.prototype.extra globalThis.performance fs.promises.readFile fs.realpathSync.native
  fs.Stats.prototype.isSocket events.prototype.extra http.globalAgent.options.ca http.globalAgent http.Server.prototype.listen
  util.inspect.defaultOptions.depth module._extensions['.txt']`.split(/\s+/);

describe('built-ins between files', { concurrency: 2 }, () => {
  test('whatever the globals and modules reach is restored, in the same worker', async () => {
    const body = file(
      `const places = { ${PLACES.map((place) => `"${place}": ${place}`)} };
      checkEqual(Object.keys(places).filter((place) => places[place]?.isPatch), []);
      checkEqual([events.defaultMaxListeners, Object.keys(Math), Object.getPrototypeOf(JSON) === Object.prototype, patcher.isPatched()], [10, [], true, false]);
      const patch = Object.assign(() => 0, { isPatch: true });
      ${PLACES.map((place) => `${place} = patch;`).join(' ')}
      events.defaultMaxListeners = 3; Object.defineProperty(Math, 'abs', { enumerable: true }); Object.setPrototypeOf(JSON, null); patcher.patch();`,
      `${IMPORTS} import patcher from 'patcher';`,
    );
    const project = new Project({
      'node_modules/patcher/index.js':
        "exports.patch = () => { require('dns').Resolver.prototype.extra = 1; }; exports.isPatched = () => 'extra' in require('dns').Resolver.prototype;",
      'a.test.ts': body,
      'b.test.ts': body,
    });
    assertAllPassed(await project.run(MODULES), 2);
    assert.equal(workersOf(project), 1);
  });

  test('a change that cannot be undone retires the worker', async () => {
    const project = new Project({
      'a.test.ts': file('Object.preventExtensions(WeakSet.prototype);'),
      'b.test.ts': file(
        "checkTrue(Object.isExtensible(WeakSet.prototype)); Object.defineProperty(globalThis, 'kept', { value: 1, writable: true });",
      ),
      'c.test.ts': file("checkFalse('kept' in globalThis);"),
    });
    assertAllPassed(await project.run(MODULES), 3);
    assert.equal(workersOf(project), 3);
  });

  test('modules load while built-in modules are mocked, and see the mocks', async () => {
    const body =
      source(`import fs from 'node:fs'; import os from 'node:os'; import path from 'node:path'; import url from 'node:url';
      import processes from 'node:child_process';
      export class T { @test async t(mock) {
        for (const holder of [fs, os, path, url, processes])
          for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(holder)))
            if (typeof value === 'function' && /^[a-z]/.test(name)) mock.spyOn(holder, name, () => '/pretend');
        mock.spyOn(process, 'cwd', () => '/pretend');
        const loaded = [await import('./late.js'), await import('./old.cjs'), await import('pkg'), await import('@/aliased')];
        checkEqual(loaded.map((one) => one.default), ['/pretend', ['/pretend', 1], '/pretend', 2]);
      } }`);
    const project = new Project({
      'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
      'a.test.ts': body,
      'late.ts': "import os from 'node:os'; export default os.homedir() as string;",
      'aliased.ts': 'export default 2 as number;',
      'old.cjs': "module.exports = [require('path').resolve(), require('./data.json')];",
      'data.json': '1',
      'node_modules/pkg/index.js': "module.exports = require('inner');",
      'node_modules/inner/index.js': "module.exports = require('fs').readFileSync('x');",
    });
    assertAllPassed(await project.run(['--no-cache']), 1);
  });
});
