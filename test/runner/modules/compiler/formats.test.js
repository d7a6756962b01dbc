import 'tsx/esm';
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertAllPassed, oneFile, Project } from '../../../support/project.js';

const { Loader } = await import('../../../../runner/modules/loader/loader.js');

function kindOf(name, code, { type, format, tsconfig } = {}) {
  const project = new Project({ 'package.json': { type }, 'tsconfig.json': tsconfig, [name]: code }, { link: false });
  const options = { root: project.root, versions: '', format, cacheFolder: project.path('cache') };
  const [cold, warm] = [0, 1].map(() => new Loader(options).compiler.compile(project.path(name)));
  assert.equal(warm.code, cold.code);
  return `${warm.info.isScript ? 'script' : warm.info.format}${warm.info.hasEvalImport ? ' with eval' : ''}`;
}

describe('the format of a file', () => {
  const FORCED = { type: 'module', format: 'module' };
  const ALLOW_JS = { tsconfig: { compilerOptions: { allowJs: true, module: 'commonjs' } } };
  for (const [expected, name, code, options] of [
    ['script', 'a.js', 'const text = `\nexport default 1;\n@decorator import("a")`; // import.meta'],
    ['script', 'a.js', '#!/usr/bin/env node\nvar await = 1; with ({}) return;'],
    ['script', 'a.js', 'await 0;', { type: 'commonjs' }],
    ['script', 'a.cjs', 'export default 1;'],
    ['script with eval', 'a.js', 'const code = "import(name)"; module.exports = new Function("name", code);'],
    ['commonjs', 'a.js', 'module.exports = import /* lazily */ ("a");'],
    ['commonjs', 'a.js', 'module.exports = (@mark class {});'],
    ['module', 'a.js', '/* minified */export{a as"b c"};var a'],
    ['module', 'a.js', 'await 0;'],
    ['module', 'a.js', 'import.meta.url;'],
    ['module', 'a.js', 'const require = 1; require;'],
    ['module', 'a.js', 'export default typeof require === "function" && require("a");'],
    ['commonjs', 'a.js', 'export default require("a");'],
    ['module', 'node_modules/a/a.js', 'export default () => require("a");'],
    ['commonjs', 'a.js', 'export default 1;', ALLOW_JS],
    ['module', 'a.ts', 'const text = `\nmodule.exports = {};\n`;', { type: 'module' }],
    ['module', 'a.ts', 'const module = { exports: 1 };\nmodule.exports = 2;', { type: 'module' }],
    ['commonjs', 'a.ts', 'export = 1;', { type: 'module' }],
    ['module', 'a.js', '// module.exports\nfunction f(exports) { exports.a = 1; }', FORCED],
    ['script', 'a.js', 'const text = `\nexport const a = 1`; Object.assign(exports, { text });', FORCED],
    ['module', 'a.js', 'export const help = \'eval("import(name)")\';', { type: 'module' }],
    ['module with eval', 'a.ts', 'export const load = (0, eval)("(name) => import(name)");', { type: 'module' }],
  ])
    test(`is ${expected} for ${JSON.stringify(code)} in ${name} ${JSON.stringify(options ?? {})}`, () =>
      assert.equal(kindOf(name, code, options), expected));
});

describe('compiled JavaScript', { concurrency: 2 }, () => {
  test('runs whatever a bundler or a minifier may write', async () => {
    const project = oneFile(
      `import odd, { switched, unbound, long, bump, count } from './odd.js'; import plain from './plain.cjs';
      import { fromTypeScript } from './typeless/a.js';
      class Lamp { @((..._) => {}) accessor lit = false; }
      bump();
      checkEqual([odd.name, switched, unbound, long.length, count], ['default', 'outer', undefined, 6000, 1]);
      checkEqual([plain.own, (await plain.load()).default.default, fromTypeScript], [1, 2, 3]);
      checkEqual(Object.keys(Lamp.prototype), []);`,
      {
        'lib.js': "export const a = 'outer'; export function self() { return this; }",
        'odd.js': `import{a,self}from"./lib.js";var __module,__default,Object,import_lib;export default function/*(*/(){}
          export let switched,count=0;switch(a){case"outer":let a;switched="outer"}export const unbound=(self)(),bump=()=>(count)++;
          export const long=${Array(6000).fill('"x"').join('+')}`,
        'plain.cjs':
          "var exports = exports || {}; exports.own = 1; exports.load = () => import('./built.cjs'); return;",
        'built.cjs': 'exports.__esModule = true; exports.default = 2;',
        'typeless/package.json': {},
        'typeless/a.js': "export { default as fromTypeScript } from './b';",
        'typeless/b.ts': 'export default 3;',
      },
    );
    assertAllPassed(await project.run(), 3);
  });

  test("does not come from a declaration file that tsconfig's `paths` names", async () => {
    const project = oneFile("import { one } from 'a'; import { two } from 'b'; checkEqual([one, two], [1, 2]);", {
      'tsconfig.json': { compilerOptions: { paths: { a: ['./types/a.d.ts'], '*': ['./types/*.d.ts'] } } },
      'types/a.d.ts': 'export const one: number;',
      'types/b.d.ts': 'export const two: number;',
      'node_modules/a/index.js': 'exports.one = 1;',
      'node_modules/b/index.js': 'exports.two = 2;',
    });
    assertAllPassed(await project.run(), 1);
  });
});

test('cached decorator metadata is dropped when a type comes to mean something else', () => {
  const tsconfig = (target) => ({
    compilerOptions: { experimentalDecorators: true, emitDecoratorMetadata: true, paths: { '@id': [target] } },
  });
  const project = new Project({
    'tsconfig.json': tsconfig('./text.ts'),
    'text.ts': 'export type Id = string;',
    'number.ts': 'export type Id = number;',
    'node_modules/typed/index.d.ts': "export * from './generated';",
    'node_modules/typed/generated.d.ts': 'export {};',
    'a.ts': `import type { Id } from '@id'; import type { Late } from './late'; import type { Key } from 'typed';
      export class A { @mark m(a: Id, b: Late, c: Key, d: Uuid) {} }`,
  });
  const options = { root: project.root, versions: '', cacheFolder: project.path('cache') };
  for (const [change, expected] of [
    [{}, /String, Object, Object, .*globalThis/],
    [{ 'tsconfig.json': tsconfig('./number.ts') }, /Number, Object, Object/],
    [{ 'late.ts': 'export type Late = boolean;' }, /Number, Boolean, Object/],
    [{ 'node_modules/typed/generated.d.ts': 'export type Key = string;' }, /Number, Boolean, String, .*globalThis/],
    [{ 'types/ids.d.ts': 'type Uuid = string;' }, /Number, Boolean, String, String/],
  ])
    assert.match(new Loader(options).compiler.compile(project.write(change).path('a.ts')).code, expected);
});
