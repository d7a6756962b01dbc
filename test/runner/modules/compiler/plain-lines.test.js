import { test } from 'node:test';
import { assertAllPassed, oneFile } from '../../../support/project.js';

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
