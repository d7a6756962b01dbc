// Writes the same test project for each runner, so that all are timed on the same work.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { writeNestProject } from './nest.js';

export const WORKLOADS = {
  one: { files: 1, tests: 10 },
  usual: { files: 200, tests: 25 },
  projects: { files: 200, tests: 25 },
  tenfold: { files: 2000, tests: 25 },
  nest: { files: 100, tests: 3 },
  waits: { files: 1, tests: 200 },
  small: { files: 5, tests: 10 },
} as const;

export type Workload = keyof typeof WORKLOADS;
export type RunnerName = 'decotest' | 'mocha' | 'plain mocha' | 'node' | 'jest' | 'bun' | 'rstest' | 'vitest';

type Assertion = (actual: string, expected: string | number) => string;
type TestFile = (file: number, tests: number) => string;

const MODULES = 30;
const PROJECTS = 20;
const CONCURRENCY = 10;
const CONFIG = "{ currency: 'EUR' }";
const ASSERT = "import assert from 'node:assert';";

const appModule = (m: number): string => `${m ? `import { price${m - 1} } from './m${m - 1}.js';` : ''}
export interface Line${m} { sku: string; cents: number; count: number }
export enum Tier${m} { Basic, Gold }
export class Cart${m} {
  constructor(readonly owner: string, readonly lines: Line${m}[] = []) {}
  add(line: Line${m}): this { this.lines.push(line); return this; }
  total(): number { return this.lines.reduce((sum, l) => sum + l.cents * l.count, 0); }
}
export const price${m} = (n: number): number => ${m ? `price${m - 1}(n) + 1` : 'n'};
`;

/** Every test has one value shared by its file, one fresh value, and three assertions. */
function body(f: number, t: number, same: Assertion, deep: Assertion): string {
  const m = f % MODULES;
  return `cart.add({ sku: 's${f}-${t}', cents: price${m}(${t}), count: 2 });
    ${same('cart.total()', 2 * (t + m))};
    ${same('config.currency', "'EUR'")};
    ${deep('cart.lines', `[{ sku: 's${f}-${t}', cents: ${t + m}, count: 2 }]`)};`;
}

const each = (n: number, make: (index: number) => string): string =>
  Array.from({ length: n }, (_, i) => make(i)).join('\n');
const imports = (f: number): string =>
  `import { Cart${f % MODULES} as Cart, price${f % MODULES} } from '../src/m${f % MODULES}.js';`;
const expectSame: Assertion = (a, b) => `expect(${a}).toBe(${b})`;
const expectDeep: Assertion = (a, b) => `expect(${a}).toEqual(${b})`;
const assertSame: Assertion = (a, b) => `assert.strictEqual(${a}, ${b})`;
const assertDeep: Assertion = (a, b) => `assert.deepStrictEqual(${a}, ${b})`;
const check: Assertion = (a, b) => `check(${a}).satisfies(eq(${b}))`;

function withHooks(head: string, once: string, same: Assertion, deep: Assertion): TestFile {
  return (f, n) => `${head}
${imports(f)}
describe('Suite${f}', () => {
  let config: { currency: string }; let cart: Cart;
  ${once}(() => { config = ${CONFIG}; });
  beforeEach(() => { cart = new Cart('ada'); });
${each(n, (t) => `  it('t${t}', () => {\n    ${body(f, t, same, deep)}\n  });`)}
});
`;
}

const withExpect = (from: string): TestFile =>
  withHooks(
    `import { beforeAll, beforeEach, describe, expect, it } from '${from}';`,
    'beforeAll',
    expectSame,
    expectDeep,
  );

const TEST_FILES: Record<Exclude<RunnerName, 'plain mocha'>, TestFile> = {
  decotest: (f, n) => `import { check, eq, fixture, Ok, testWithFixtures, type TestResult } from 'decotest';
${imports(f)}
export class Suite${f} {
  @fixture({ scope: 'module' }) config(): TestResult<{ currency: string }> { return Ok(${CONFIG}); }
  @fixture cart(): TestResult<Cart> { return Ok(new Cart('ada')); }
${each(n, (t) => `  @testWithFixtures t${t}(config: { currency: string }, cart: Cart): TestResult {\n    ${body(f, t, check, check)}\n    return Ok();\n  }`)}
}
`,
  jest: withHooks('', 'beforeAll', expectSame, expectDeep),
  mocha: withHooks(ASSERT, 'before', assertSame, assertDeep),
  node: withHooks(
    `import { before, beforeEach, describe, it } from 'node:test';\n${ASSERT}`,
    'before',
    assertSame,
    assertDeep,
  ),
  rstest: withExpect('@rstest/core'),
  vitest: withExpect('vitest'),
  bun: withExpect('bun:test'),
};

function waitingTests(runner: RunnerName, tests: number): string {
  const wait = 'await new Promise((resolve) => setTimeout(resolve, 50));';
  return runner === 'decotest'
    ? `import { concurrent, test } from 'decotest';\n@concurrent(${CONCURRENCY}) export class Waits {\n${each(tests, (t) => `@test async t${t}() { ${wait} }`)}\n}`
    : `import { test } from 'vitest';\n${each(tests, (t) => `test.concurrent('t${t}', async () => { ${wait} });`)}`;
}

/** Returns the number of tests written. The runner must be installed in a node_modules above the folder. */
export function generate(runner: RunnerName, workload: Workload, folder: string): number {
  const { files, tests } = WORKLOADS[workload];
  const write = (name: string, content: string | object): void => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  };
  rmSync(folder, { recursive: true, force: true });
  if (workload === 'small' || runner === 'plain mocha') {
    write('package.json', { private: true });
    write('add.js', 'exports.add = (a, b) => a + b;');
    const head = "const assert = require('node:assert');\nconst { add } = require('../add');";
    const test = (t: number): string => `it('t${t}', () => assert.equal(add(${t}, 1), ${t + 1}));`;
    for (let f = 0; f < files; f++)
      write(`test/f${f}.js`, `${head}\ndescribe('f${f}', () => {\n${each(tests, test)}\n});`);
    return files * tests;
  }
  write('package.json', { private: true, type: runner === 'jest' || workload === 'nest' ? 'commonjs' : 'module' });
  if (workload === 'nest') {
    writeNestProject(runner === 'decotest', files, tests, write);
    return files * tests;
  }
  write('tsconfig.json', { compilerOptions: { target: 'es2022', module: 'nodenext', experimentalDecorators: false } });
  if (workload === 'waits') {
    write('test/waits.test.ts', waitingTests(runner, tests));
    write('vitest.config.ts', `export default { test: { maxConcurrency: ${CONCURRENCY} } };`);
    return tests;
  }
  if (runner === 'jest') {
    write('jest.config.json', {
      transform: { '\\.ts$': '@swc/jest' },
      moduleNameMapper: { '^(\\.\\.?/.*)\\.js$': '$1' },
    });
  }
  for (let m = 0; m < MODULES; m++) write(`src/m${m}.ts`, appModule(m));
  for (let f = 0; f < files; f++) {
    const text = TEST_FILES[runner](f, tests);
    if (workload === 'projects')
      write(`packages/p${f % PROJECTS}/f${f}.test.ts`, text.replace("'../src/", "'../../src/"));
    else write(`test/f${f}.test.ts`, text);
  }
  if (workload === 'projects') {
    const projects = "{ projects: ['packages/*'] }";
    write(`${runner}.config.ts`, `export default ${runner === 'vitest' ? `{ test: ${projects} }` : projects};`);
    for (let p = 0; p < PROJECTS; p++) write(`packages/p${p}/package.json`, { name: `p${p}`, type: 'module' });
  }

  return files * tests;
}
