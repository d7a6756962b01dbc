import 'tsx/esm';
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { assertAllPassed, oneFile } from '../../../support/project.js';

const { skeletonOf } = await import('../../../../runner/modules/compiler/plain-lines.js');
const { toFunction } = await import('../../../../runner/modules/compiler/to-function.js');

test('a line that only looks like a use of an import is left as it is', async () => {
  const project = oneFile(
    `import { f, Box, data } from './lib.js';
    import { text } from './template.js';
    export class Lines {
      @test inATemplate() { return check(text).satisfies(eq('\\n  f(1);\\n2')); }
      @test inAString() { return check('f(1); data.a').satisfies(eq(['f', '(1); data', '.a'].join(''))); }
      @test asAMember() { const o = { f: () => 'own' }; return check([o.f(), o?.f(), ...f.name]).satisfies(eq(['own', 'own', 'f'])); }
      @test hidden() { return check([() => 7].map((f) => f())).satisfies(eq([7])); }
      @test withoutThis() { f(1); return check(data.self).satisfies(eq(undefined)); }
      @test constructed() { return check(new Box(3).n).satisfies(eq(3)); }
      @test inABranch() { let n = 0; if (n) f(5); else n = f(1); return check([n, data.last]).satisfies(eq([2, 1])); }
    }`,
    {
      'lib.ts':
        'export const data: any = {}; export class Box { constructor(public n: number) {} } export function f(this: unknown, n: number) { data.self = this; data.last = n; return n + 1; }',
      'template.ts': "import { f } from './lib.js'; export const text = `\n  f(1);\n${f(1)}`;",
    },
  );
  assertAllPassed(await project.run(), 7);
});

test('an import may be named `from` or `as`', async () => {
  const project = oneFile(
    `import { from, as } from './lib.js';
    export class Names { @test called() { check([from(1), as(1)]).satisfies(eq([2, 3])); } }`,
    { 'lib.ts': 'export const from = (n: number) => n + 1; export const as = (n: number) => n + 2;' },
  );
  assertAllPassed(await project.run(), 1);
});

const EXPRESSIONS = [
  'f(1)',
  'f.a',
  'f',
  'g',
  '[f]',
  '[f, g]',
  '{ f }',
  '{ f, a: 1 }',
  '{ f: 1 }',
  '{ [f]: g }',
  'new f()',
  'f?.()',
  'x.f()',
  'x?.f',
  '[...f]',
  '(f) => f(1)',
  '([f]) => f.a',
  '(a = f) => a',
  'async () => await f()',
  'await f()',
  '"f(1); \\" g.a"',
  "'\"' + f(1) + '\"'",
  '"import(x)"',
  '`\n  f(1);\n`',
  '/"/.test(f.a)',
  'x ? f : g',
  '(0, f)(1)',
  '{ f() {} }',
  'out = f()',
  'out++',
  'x.out = 1',
  'out >= f.a',
  'out >>= 1',
  '[out] = f()',
  'ok(f.a > 1)',
  'import.meta.url',
  'require(x)',
  '__dirname',
];
const STATEMENTS = [
  '(@);',
  'x(@);',
  'g(@, @);',
  'x.y = (@);',
  '{ const v = (@); g(v); }',
  'var _a, _b;',
  'if (x) g(@); else f(@);',
];
const BLOCKS = [
  '@',
  '{ @ }',
  'if (x) { @ }',
  'x(async () => { @ });',
  'x(async function (f) { @ });',
  '{ const g = x; @ }',
  'x(class { a = f(1); b; static c = g.a; async m(g) { @ } });',
  'for (const f of x) g(f); @',
  'f: for (;;) { if (x) break f; @ }',
];

test('hiding plain lines changes nothing in the rewritten module', () => {
  const filled = (templates, part) =>
    fc
      .tuple(fc.constantFrom(...templates), part, part)
      .map(([template, ...parts]) => template.replace(/@/g, () => parts.pop()));
  const list = (part) => fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join('\n'));
  const program = list(filled(BLOCKS, list(filled(STATEMENTS, fc.constantFrom(...EXPRESSIONS)))));
  const options = { format: 'module', isCompiled: true, showsOperands: true, isTypeless: true };
  let hidden = 0;
  fc.assert(
    fc.property(program, (body) => {
      const head = `import { f, "a;b" as g } from 'lib'; import { ok } from 'node:assert'; export let out;`;
      const { code } = transformSync(head + body);
      hidden += skeletonOf(code).runs.size;
      // A module whose calls may be hoisted is parsed whole.
      assert.deepEqual(toFunction(code, options), toFunction(code, { ...options, hoist: () => undefined }));
    }),
    { seed: 1, numRuns: 400 },
  );
  assert.ok(hidden > 200, `only ${hidden} runs were hidden`);
});
