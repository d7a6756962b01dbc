// Small projects that load under tsx. The entry of each exports `result`, which must be the same under decotest.
const options = (compilerOptions, rest) => ({ compilerOptions, ...rest });

export const CORPUS = {
  'paths, baseUrl, extends, comments, and tests left out': {
    'tsconfig.json': '{\n// a comment\n"extends": "./config/base", "include": ["src"], }',
    'config/base.json': options({ baseUrl: '..', paths: { '@app/*': ['missing/*', 'src/*'], one: ['src/one.ts'] } }),
    'src/one.ts': 'export const one: number = 1;',
    'src/deep/index.ts': 'export default 2;',
    'entry.ts': `import { one } from '@app/one'; import { one as js } from '@app/one.js'; import two from '@app/deep';
      import { one as exact } from 'one'; import { one as based } from 'src/one';
      export const result = [one, js, two, exact, based];`,
  },
  'extends from a package, and an array of them': {
    'tsconfig.json': { extends: ['@config/base/tsconfig.json', './fields.json'] },
    'node_modules/@config/base/tsconfig.json': options({ experimentalDecorators: true }),
    'fields.json': options({ useDefineForClassFields: false }),
    'entry.ts': `let count; const mark = (...args: unknown[]) => { count = args.length; };
      class A { unset?: number; @mark m() {} } export const result = [count, Object.keys(new A())];`,
  },
  '.js specifiers, no extension, folders, dots in names': {
    'a.ts': "export const a = 'ts';",
    'a.js': "export const a = 'js';",
    'b.mts': 'export const b = 1;',
    'c.cts': 'export const c = 2;',
    'view.tsx': 'export const v = 3;',
    'user.service.ts': 'export const s = 4;',
    'lib/index.ts': "export * from '../user.service';",
    'lib/up.ts': "export { s } from '.';",
    'plain.js': "export { s } from './user.service';",
    'entry.ts': `import { a } from './a.js'; import { b } from './b.mjs'; import { c } from './c.cjs'; import { v } from './view.js';
      import { s } from './lib'; import { s as up } from './lib/up.ts'; import { s as slash } from './lib/'; import { s as plain } from './plain';
      export const result = [a, b, c, v, s, up, slash, plain];`,
  },
  '`imports` in package.json': {
    'package.json': { imports: { '#db': { node: './src/db.ts', default: './no.ts' }, '#lib/*': './src/*.js' } },
    'src/db.ts': 'export const db = 1;',
    'entry.ts': "import { db } from '#db'; import { db as again } from '#lib/db'; export const result = [db, again];",
  },
  'workspaces, and a package that ships TypeScript': {
    'packages/core/package.json': {
      name: 'core',
      type: 'module',
      exports: { '.': './src/index.ts', './built': './src/built.js' },
    },
    'packages/core/src/index.ts': "export enum Colour { Red = 'red' }",
    'packages/core/src/built.ts': 'export const built = 1;',
    'node_modules/raw/package.json': { name: 'raw', main: 'main.ts' },
    'node_modules/raw/main.ts': 'export const raw: number = 2;',
    links: { core: 'packages/core' },
    'entry.ts':
      "import { Colour } from 'core'; import { built } from 'core/built'; import { raw } from 'raw'; export const result = [Colour.Red, built, raw];",
  },
  JSON: {
    'data.json': { name: 'x', 'two words': 2 },
    'entry.ts': `import data from './data.json'; import { name } from './data.json'; import typed from './data.json' with { type: 'json' };
      export const result = [data, name, typed];`,
  },
  'classic JSX': {
    'tsconfig.json': options({ jsx: 'react', jsxFactory: 'h', jsxFragmentFactory: 'F' }),
    'view.tsx': 'const h = (...args: unknown[]) => args; const F = "f"; export const view = <><b id="1">x</b></>;',
    'entry.ts': "export { view as result } from './view';",
  },
  'automatic JSX': {
    'tsconfig.json': options({ jsx: 'react-jsx', jsxImportSource: 'tiny' }),
    'node_modules/tiny/package.json': { exports: { './jsx-runtime': './runtime.js' } },
    'node_modules/tiny/runtime.js': 'exports.jsx = (tag, props) => [tag, props];',
    'view.tsx': 'export const view = <b>x</b>;',
    'entry.ts': "export { view as result } from './view';",
  },
  'TypeScript that is more than types': {
    'types.ts': 'export interface Shape { a: 1 } export const enum Size { S = 3 }',
    'entry.ts': `import { Shape, Size } from './types'; import type { Missing } from './nowhere';
      namespace N { export const n = 1; } class P { constructor(readonly p: number) {} accessor q = 2; }
      const order: string[] = []; { using _ = { [Symbol.dispose]: () => order.push('disposed') }; }
      const named = () => {};
      export const result = [N.n, new P(4).p, new P(4).q, Size.S, order, { a: 1 } satisfies Shape, named.name];`,
  },
  'import.meta and dynamic import': {
    'late.ts': 'export default 1; export const named = 2;',
    'entry.ts': `const name = './late'; export const result = import(name).then((late) => [late.default, late.named, import.meta.url.split('/').pop()]);`,
  },
  'CommonJS and ESM mixed': {
    'old.cjs': 'exports.a = 1;',
    'assign.cts': 'export = { b: 2 };',
    'new.mjs': 'export default 3;',
    'bridge.cts':
      "import fs = require('node:fs'); export const d = [require('./leaf.cts').leaf, typeof fs.statSync, typeof __dirname];",
    'leaf.cts': 'export const leaf = 4;',
    'entry.ts': `import { a } from './old.cjs'; import assigned from './assign.cjs'; import c from './new.mjs'; import { d } from './bridge.cjs';
      export const result = [a, assigned, c, d];`,
  },
  'an import cycle': {
    'a.ts': "import { b } from './b'; export function a() { return 1; } export const sum = () => a() + b();",
    'b.ts': "import { a } from './a'; export const b = () => a() + 1;",
    'entry.ts': "import { sum } from './a'; export const result = sum();",
  },
  'top-level await, import.meta.resolve and a query': {
    only: 'module',
    'counter.ts': 'export const own = {};',
    'entry.ts': `const [a, b] = [await import('./counter.ts?1'), await import('./counter.ts?2')];
      export const result = [a.own === b.own, import.meta.resolve('./counter.js').split('/').pop(), import.meta.dirname === process.cwd()];`,
  },
  'require, require.resolve and the require cache': {
    only: 'commonjs',
    'counter.ts': 'export const own = {};',
    'entry.ts': `const first = require('./counter'); delete require.cache[require.resolve('./counter')];
      export const result = [first.own === require('./counter').own, require.resolve('./counter.js').split('/').pop(), __filename.endsWith('entry.ts')];`,
  },
};
