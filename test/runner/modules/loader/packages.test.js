import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project, source } from '../../../support/project.js';

describe('beside Node and its packages', { concurrency: 2 }, () => {
  for (const kind of ['module', 'commonjs']) {
    test(`a package (${kind}) that imports a file of the project's gets the instance of the running test file`, async () => {
      const body = source(`import { load } from 'orm'; import { Entity } from './entity.js';
        export class T { @test async t() { checkEq((await load(new URL('./entity.ts', import.meta.url).href)).Entity, Entity); } }`);
      const project = new Project({
        'node_modules/orm/package.json': { type: kind },
        'node_modules/orm/index.js': `${kind === 'module' ? 'export const load' : 'exports.load'} = (url) => import(url);`,
        'entity.ts': "export * from './base.js';",
        'base.ts': 'export class Entity { constructor(readonly id: number) {} }',
        'a.test.ts': body,
        'b.test.ts': body,
      });
      assertAllPassed(await project.run(['-j', '1', '--isolate=modules']), 2);
    });
  }

  test('a package that only a bundler could load, and an import() inside a text', async () => {
    const project = oneFile(
      `import { inner } from 'bundled'; checkEqual(inner, 1);
      checkEqual((await new Function('return import("./two.ts")')()).two, 2);`,
      {
        'two.ts': 'export const two: number = 2;',
        'node_modules/bundled/package.json': { type: 'module' },
        'node_modules/bundled/index.js': "import './style.css'; export * from './inner';",
        'node_modules/bundled/style.css': 'a {}',
        'node_modules/bundled/inner.js': 'export const inner = 1;',
      },
    );
    assertAllPassed(await project.run(), 2);
  });

  test("another's module hooks go on working", async () => {
    const project = oneFile(
      "import answer from 'virtual:answer'; import text from './a.custom'; checkEqual([answer, text], [42, 'custom']);",
      {
        'a.custom': '',
        'register.mjs': "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
        'hooks.mjs': `export const resolve = (specifier, context, next) => specifier.startsWith('virtual:') ? { url: specifier, shortCircuit: true } : next(specifier, context);
        export const load = (url, context, next) => /^virtual:|custom$/.test(url) ? { format: 'module', shortCircuit: true, source: url.endsWith('custom') ? 'export default "custom"' : 'export default 42' } : next(url, context);`,
      },
    );
    assertAllPassed(await project.run([], { env: { NODE_OPTIONS: '--import ./register.mjs' } }), 1);
    assertAllPassed(await project.run(['--import', './register.mjs']), 1);
  });

  test('a thread is started by the name that tsc would give its file, and `nodeOptions` reach the worker', async () => {
    const project = oneFile(
      `import { once } from 'node:events'; import { Worker } from 'node:worker_threads';
      export class T { @test async t() {
        checkEqual([await once(new Worker(new URL('./job.js', import.meta.url)), 'message'), typeof gc], [[3], 'function']);
      } }`,
      {
        'package.json': { type: 'module', decotest: { nodeOptions: ['--expose-gc'] } },
        'job.ts': "import { parentPort } from 'node:worker_threads'; parentPort?.postMessage(3 as number);",
      },
    );
    assertAllPassed(await project.run(), 1);
  });

  test("a function's text needs no helper, and it keeps its name", async () => {
    const project = oneFile(`import { runInNewContext } from 'node:vm'; const double = 0, Inner = 0;
      const inPage = () => { const double = (n: number) => n * 2; class Inner {} function plain() {} return [double(2), double.name, Inner.name, plain.name].join(); };
      checkEqual(runInNewContext(\`(\${inPage})()\`), '4,double,Inner,plain');`);
    assertAllPassed(await project.run(), 1);
  });

  test('a type may be re-exported without `type`; a name that is nothing may not; an ambient enum is explained', async () => {
    const report = await new Project({
      'types.ts': 'export interface User {} export const LIMIT = 3;',
      'good.ts': "export { User, LIMIT } from './types.js';",
      'bad.ts': "export { Usre } from './types.js';",
      'level.d.ts': 'declare const enum Level { Low = 1 }',
      'a.test.ts': source("import * as all from './good.js'; checkEqual(Object.keys(all), ['LIMIT']);"),
      'b.test.ts': "import './bad.js';",
      'c.test.ts': 'console.log(Level.Low);',
    }).run();
    assert.equal(report.counts.passed, 1);
    assert.match(report.errors[0].rendered, /export named 'Usre'.*at bad.ts:1:10/s);
    assert.match(report.errors[1].message, /Level is an ambient const enum \(level.d.ts\)/);
  });
});
