// Each project is run by Node itself and by decotest, and must log the same.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { assertAllPassed, Project } from '../../../support/project.js';

const PROJECTS = {
  'live bindings, also through re-exports': {
    'a.js': 'export let n = 0; export var v; export function up() { n++; [v] = [n]; } export default n;',
    'b.js': "export * from './a.js'; export { n as m, default } from './a.js'; export * as all from './a.js';",
    'main.js': "import first, { n, m, v, up, all } from './b.js'; up(); up(); log(first, n, m, v, all.n, { n }.n);",
  },
  'a cycle: hoisted functions, and the dead zone': {
    'main.js':
      "import './b.js'; import { late } from './c.js'; export function early() { return late(); } export const fixed = 1; export var loose = 2;",
    'b.js':
      "import { early, fixed, loose } from './main.js'; log(early(), loose); try { fixed; } catch (error) { log(error.name); }",
    'c.js': "log('c'); export function late() { return 'late'; }",
  },
  'a barrel in a cycle': {
    'index.js': "export * from './a.js'; export * from './b.js';",
    'a.js': "import { b } from './index.js'; export class A {} log(b());",
    'b.js': "import { A } from './index.js'; export class B extends A {} export function b() { return 'b'; }",
    'main.js': "import * as all from './index.js'; log(Object.keys(all));",
  },
  'top-level await holds up its importers, not its siblings': {
    'slow.js':
      "log('slow'); await new Promise((resolve) => setTimeout(resolve, 5)); log('slow done'); export const s = 1;",
    'user.js': "import { s } from './slow.js'; log('user', s);",
    'quick.js': "log('quick');",
    'main.js': "import './user.js'; import './quick.js'; import 'esm'; log('main');",
    'node_modules/esm/package.json': { type: 'module', main: 'index.js' },
    'node_modules/esm/index.js': '',
  },
  'packages run in the order written': {
    'first.js': "globalThis.order = ['first'];",
    'last.js': 'log(order);',
    'node_modules/esm/package.json': { type: 'module', main: 'index.js' },
    'node_modules/esm/index.js': "order.push('esm'); export let count = 0; export const up = () => count++;",
    'node_modules/old/index.js': "order.push('old'); module.exports = () => 1; module.exports.named = 2;",
    'main.js':
      "import './first.js'; import { count, up } from 'esm'; import old, { named } from 'old'; import './last.js'; up(); log(count, old(), named);",
  },
  'imports at once, and a module that fails': {
    'shared.js': "import 'esm'; log('shared'); await 0; export const n = 1;",
    'a.js': "export { n } from './shared.js';",
    'bad.js': "log('bad'); throw new Error('once');",
    'node_modules/esm/package.json': { type: 'module', main: 'index.js' },
    'node_modules/esm/index.js': '',
    'main.js': `log((await Promise.all([import('./a.js'), import('./shared.js')])).map(({ n }) => n));
      const [x, y] = [await import('./bad.js').catch((e) => e), await import('./bad.js').catch((e) => e)]; log(x === y);
      log(await import('./gone.js').catch((e) => e.code), await import('gone').catch((e) => e.code));`,
  },
  'scopes, calls and defaults': {
    'a.js': "export const x = 'outer'; export function self() { return this; } export default function () {}",
    'b.js': 'export default class {}\n(() => {})',
    'c.js': "#!/usr/bin/env node\nexport default () => {}\nconst y = 1\nexport { y as 'two words' }",
    'main.js': `import a, { x, self } from './a.js'
      import b from './b.js'; import c, { 'two words' as words } from './c.js'
      const inner = (x) => x, other = function x() { return typeof x }
      self()
      log(inner(1), other(), self(), self\`\`, this, a.name, b.name, c.name, words, typeof require)
      { let x = 2; log(x) } try { throw 3 } catch (x) { log(x) } for (const x of [4]) log(x)
      log(((y = x) => { var x = 5; return [x, y] })(), class { x = x; static x() { return x } }.x(), { x: 1 }.x)
      x: for (;;) break x
      try { x = 1 } catch (error) { log(error.name) }
      import * as ns from './a.js'; try { ns.x = 1 } catch (error) { log(error.name, Object.keys(ns), ns[Symbol.toStringTag]) }`,
  },
  'require of an ES module gives the imported instance': {
    'state.mjs': 'export const state = {}; export default 1;',
    'named.mjs': "function f() {} export { f as 'module.exports' };",
    'waits.mjs': 'await 0;',
    'main.js': `import { createRequire } from 'node:module'; import { state } from './state.mjs'; const require = createRequire(import.meta.url);
      log(require('./state.mjs').state === state, require('./state.mjs').__esModule, typeof require('./named.mjs'));
      try { require('./waits.mjs'); } catch (error) { log(error.code); } await import('./waits.mjs');
      try { Buffer.alloc('x'); } catch (error) { log(error.stack.split(':')[0]); }`,
  },
};

async function assertSameAsNode(files, entries = ['main.js']) {
  const imports = entries.map((entry) => `await import('./${entry}');`).join('\n');
  const project = new Project({
    ...files,
    'log.js': 'globalThis.lines = []; globalThis.log = (...values) => lines.push(JSON.stringify(values));',
    'node.js': `import './log.js'; ${imports} console.log(lines.join('\\n'));`,
    'a.test.ts': `import { test } from 'decotest'; import './log.js'; ${imports} export class T { @test t() { console.log(lines.join('\\n')); } }`,
  });
  const expected = await project.node(['--no-warnings', 'node.js']);
  assert.equal(expected.code, 0, expected.text);
  const report = await project.run();
  assertAllPassed(report, 1);
  assert.equal(report.test('t').output, expected.stdout);
}

describe('ES modules behave as under Node', { concurrency: 2 }, () => {
  for (const [name, files] of Object.entries(PROJECTS)) test(name, () => assertSameAsNode(files));

  test('random graphs, cycles included, run in the same order and see the same values', () => {
    const edges = fc.array(fc.uniqueArray(fc.nat(4), { maxLength: 3 }), { minLength: 5, maxLength: 5 });
    const graphs = fc.sample(edges, { seed: 11, numRuns: 40 });
    const moduleOf = (
      name,
      imported,
    ) => `${imported.map((n) => `import { value as v${n}, get as g${n} } from './${n}.js';`).join('')}
      const seen = (read) => { try { return read(); } catch (error) { return error.name; } };
      log('${name}', ${imported.map((n) => `seen(() => v${n}), seen(g${n})`)});
      export const value = '${name}'; export function get() { return [value, ${imported.map((n) => `typeof g${n}`)}]; }`;
    const files = graphs.flatMap((graph, g) =>
      graph.map((imported, n) => [`${g}/${n}.js`, moduleOf(`${g}/${n}`, imported)]),
    );
    return assertSameAsNode(
      Object.fromEntries(files),
      graphs.map((_graph, g) => `${g}/0.js`),
    );
  });
});
