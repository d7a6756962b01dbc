import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { compatProject } from '../../../support/compat.js';
import { assertAllPassed, Project, source } from '../../../support/project.js';

const ARGS = ['--isolate=packages', '-j', '1', '--strict'];
/** Packages with private state, which reach each other in every way that Node allows. */
const PACKAGES = {
  'node_modules/cjs/package.json': { name: 'cjs' },
  'node_modules/cjs/index.js': `#!/usr/bin/env node
    let count = 0; const data = require('./data.json');
    Object.defineProperty(exports, '__esModule', { value: true });
    exports.default = 'inner'; exports.next = () => ++count + data.count++; exports.isModule = this === module.exports;`,
  'node_modules/cjs/data.json': { count: 0 },
  'node_modules/esm/package.json': { name: 'esm', type: 'module', exports: './index.js' },
  'node_modules/esm/index.js': `import cjs from 'cjs'; import { platform } from 'node:os';
    export * from './state.js'; export const viaCjs = () => cjs.next(); export const system = () => platform();`,
  'node_modules/esm/state.js': 'export let count = 0; export const next = () => ++count;',
  'node_modules/lazy/package.json': { name: 'lazy' },
  'node_modules/lazy/index.js': "exports.next = async () => (await import('esm')).next();",
  'node_modules/polyfill/package.json': { name: 'polyfill' },
  'node_modules/polyfill/index.js': 'globalThis.filled = process.env.FILLED = "yes"; exports.id = Math.random();',
};
const IMPORTS = "import * as cjs from 'cjs'; import * as esm from 'esm'; import * as lazy from 'lazy';";
const COUNTS = '[cjs.next(), esm.viaCjs(), esm.next(), await lazy.next(), esm.count, cjs.isModule]';
const EXPECTED = '[1, 3, 1, 2, 2, true]';
const tests = (body, parameters = '') => `export class T { @test async t(${parameters}) { ${body} } }`;

describe("isolate: 'packages'", { concurrency: 2 }, () => {
  for (const type of ['module', 'commonjs'])
    test(`gives each file one new instance of each package (${type})`, async () => {
      const file = source(`${IMPORTS} ${tests(`check(${COUNTS}).satisfies(eq(${EXPECTED}));`)}`);
      const project = new Project({ ...PACKAGES, 'package.json': { type }, 'a.test.ts': file, 'b.test.ts': file });
      assertAllPassed(await project.run(ARGS), 2);
    });

  test('undoes what a package has changed, and repeats it for the next file that imports it', async () => {
    const sees = (value) =>
      tests(`check([globalThis.filled, process.env.FILLED]).satisfies(eq([${value}, ${value}]));`);
    const imports = source(`import 'polyfill'; ${sees("'yes'")}`);
    const project = new Project({
      ...PACKAGES,
      'a.test.ts': imports,
      'b.test.ts': source(sees('undefined')),
      'c.test.ts': imports,
    });
    assertAllPassed(await project.run(ARGS), 3);
  });

  test("keeps what --import and a 'worker' fixture depend on, with what that has changed", async () => {
    const file = (count) =>
      source(`import { id } from 'polyfill'; import { next } from 'esm';
        ${tests(`check([id, globalThis.filled, next()]).satisfies(eq([shared, 'yes', ${count}]));`, 'shared')}`);
    const project = new Project({
      ...PACKAGES,
      'setup.ts': "import 'esm';",
      'decotest.fixtures.ts': source(
        "import { id } from 'polyfill'; export class F { @fixture({ scope: 'worker' }) shared() { return id; } }",
      ),
      'a.test.ts': file(1),
      'b.test.ts': file(2),
    });
    assertAllPassed(await project.run([...ARGS, '--import', './setup.ts']), 2);
  });

  test('under Vitest, mocks and resetModules stop at packages, and matchers end with their file', async () => {
    const file = `import { chai, expect, it, vi } from 'vitest'; ${IMPORTS}
      vi.mock('node:os', () => ({ platform: () => 'mocked' }));
      it('a', async () => {
        expect(${COUNTS}).toEqual(${EXPECTED});
        vi.resetModules();
        expect([(await import('esm')).count, esm.system()]).toEqual([2, process.platform]);
        expect(['toBeOdd' in chai.Assertion.prototype, expect.toBeOdd, (await import('chai')).config]).toEqual([false, undefined, chai.config]);
        expect.extend({ toBeOdd: (n) => ({ pass: n % 2 === 1 }) });
        expect(1).toBeOdd();
      });`;
    const project = compatProject({ ...PACKAGES, 'a.test.ts': file, 'b.test.ts': file });
    assertAllPassed(await project.run(['--compat', 'vitest', '--isolate=modules', '-j', '1', '--strict']), 2);
  });

  test("under Jest, mocks and resetModules reach packages, but not Jest's own", async () => {
    const file = `jest.mock('cjs/data.json', () => ({ count: 10 })); jest.mock('pretty-format', () => ({}));
      it('a', () => {
        expect([require('cjs').next(), expect.toBeOdd, require.main]).toEqual([11, undefined, module]);
        jest.resetModules();
        expect(require('cjs').next()).toBe(11);
        expect.extend({ toBeOdd: (n) => ({ pass: n % 2 === 1 }) });
        expect([1]).toMatchInlineSnapshot(\`\n[\n  1,\n]\n\`);
      });`;
    const project = compatProject({ ...PACKAGES, 'package.json': {}, 'a.test.js': file, 'b.test.js': file });
    assertAllPassed(await project.run(['--compat', 'jest', '-j', '1', '--strict']), 2);
  });

  test("without it, a package's hook still runs in each of Jest's files", async () => {
    const file =
      "const state = require('hooked'); it('a', () => expect(state.isReady).toBe(true)); afterEach(() => { state.isReady = false; });";
    const project = compatProject({
      'package.json': {},
      'node_modules/hooked/index.js': 'beforeEach(() => { exports.isReady = true; });',
      'a.test.js': file,
      'b.test.js': file,
    });
    assertAllPassed(await project.run(['--compat', 'jest', '--no-isolate', '-j', '1']), 2);
  });

  test('a file that fails to load is not tried again', async () => {
    const once =
      "import fs from 'node:fs'; if (!fs.existsSync('seen')) { fs.writeFileSync('seen', ''); throw new Error('cold start'); }";
    const project = new Project({ 'a.test.ts': source(tests('')), 'b.test.ts': source(`${once} ${tests('')}`) });
    const { code, errors } = await project.run(ARGS);
    assert.deepEqual([code, errors.map(({ message }) => message)], [1, ['cold start']]);
  });
});
