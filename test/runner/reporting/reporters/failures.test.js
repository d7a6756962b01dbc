// What a broken suite tells, and in how few lines. Each limit is below what Vitest 4 prints for the same suite.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Project, runFile, source } from '../../../support/project.js';

const PAGE = `const page = (word, tail = '') => Array.from({ length: 40 }, (_, i) => 'the ' + (i === 27 ? word : 'lazy') + ' dog' + (i === 27 ? tail : '')).join('\\n');`;

const CASES = {
  'a deep difference comes first': {
    test: `const firm = (zip) => ({ users: Array.from({ length: 10 }, (_, id) => ({ id, address: { city: 'NYC', zip: id === 6 ? zip : '4' } })) });
      export class T { @test t() { check(firm('5')).satisfies(eq(firm('4'))); } }`,
    says: [
      /failed: first difference at \.users\[6\]\.address\.zip: expected '4', got '5'\n/,
      /- +zip: '4'\n +\+ +zip: '5'/,
    ],
    most: 40,
  },
  'a changed character is marked, by line and column': {
    test: `${PAGE}
      export class T {
        @test word() { check(page('hazy')).satisfies(eq(page('lazy'))); }
        @test space() { check(page('lazy', ' ')).satisfies(eq(page('lazy'))); }
        @test line() { check(page('hazy').replaceAll('\\n', ' ')).satisfies(eq(page('lazy').replaceAll('\\n', ' '))); }
      }`,
    says: [
      /line 28, column 5: expected 'lazy', got 'hazy'/,
      /\+ the hazy dog\n +\? {5}\^\n/,
      /\+ the lazy dog·\n/,
      /column 356/,
    ],
    lacks: [/(the lazy dog ){20}/],
    most: 90,
  },
  'a broken fixture is told once, and so is each of its tests': {
    test: `export class T { @fixture url() { return 'db://x'; } @fixture db(url) { throw new Error('refused'); } @fixture repo(db) {}
      @test @cases([...Array(20).keys()]) t(n, repo) {} }`,
    says: [/fixture `db` kept 20 tests from running/, /url: 'db:\/\/x'/, /--last-failed/],
    once: ['t[19]', 'failed: refused'],
    most: 50,
  },
  'a misspelt fixture is pointed at': {
    test: 'export class T { @fixture database() {}\n@test t(\n  tmpDir,\n  databse,\n) {} }',
    says: [/did you mean `database`/, /at a\.test\.ts:4:3\n/],
    most: 22,
  },
  'an error keeps its fields, and its cause its place': {
    app: `const price = (item) => item.price.cents;
export function total(items) { try { items.map(price); } catch (cause) { throw Object.assign(new TypeError('no total', { cause }), { code: 'E_TOTAL', orderId: 42 }); } }`,
    test: "import { total } from './app.js';\nexport class T { @test t() { total([{}]); } }",
    says: [/code: 'E_TOTAL'\n +orderId: 42/, /caused by: TypeError: Cannot read.*\n +at price \(app\.ts:1:/],
    most: 35,
  },
  'a time-out shows the await that was pending': {
    app: 'export async function lock() {\n  await new Promise(() => {});\n}\nexport async function save() {\n  await lock();\n}',
    test: "import { save } from './app.js'; export class T { @test({ timeout: 300 }) async t() {\nawait sleep(1);\nawait save();\n} }",
    says: [/at lock \(app\.ts:2:3\)\n +at save \(app\.ts:5:3\)\n +at T\.t \(a\.test\.ts:3:1\)/, /--timeout MS/],
    most: 26,
  },
  'a busy loop shows where it was spinning, and on what': {
    app: "export function parse(text) {\n  let i = 0;\n  while (i < text.length) if (text[i] !== ' ') i++;\n}",
    test: "import { parse } from './app.js'; export class T { @test({ timeout: 300 }) t() {\nparse('ab');\nparse('a b');\n} }",
    says: [/at parse \(app\.ts:3:\d+\)\n +at T\.t \(a\.test\.ts:3:1\)/, /text = 'a b'/],
    most: 26,
  },
  'a missing module is shown as it is written': {
    app: "import { one } from './helper.js';\nexport const two = one + 1;",
    more: { 'helpers.ts': 'export const one = 1;' },
    test: "import { two } from './app.js'; export class T { @test t() { return two; } }",
    says: [
      /could not load: Cannot find module '\.\/helper\.js'.*did you mean `\.\/helpers\.js`/,
      /at app\.ts:1:21/,
      /rerun: /,
    ],
    lacks: [/test failed/],
    most: 20,
  },
  'a syntax error names its opening bracket': {
    app: 'export const parts = [1, 2;',
    test: "import { parts } from './app.js'; export class T { @test t() { return parts; } }",
    says: [/could not load: SyntaxError/, /the \[ was opened at column 22/, /rerun: /],
    lacks: [/test failed/],
    most: 20,
  },
  'a condition shows its operands': {
    test: `import assert from 'node:assert'; const [a, b] = [{ total: 90 }, { limit: 100 }]; export class T {
      @test one() { assert(a.total > b.limit); }
      @test two() { check(a.total + 1 > b.limit).satisfies(isTrue()); }
      @test three() { checkTrue(a.total === b.limit); } }`,
    says: [/evaluated: 90 > 100/, /evaluated: 91 > 100/, /evaluated: 90 === 100/],
    most: 80,
  },
  'a broken teardown is counted beside the failure': {
    test: `export class T { @fixture *db() { yield { rows: 1 }; throw new Error('not closed'); }
      @test t(db) { check(db.rows).satisfies(eq(2)); } }`,
    says: [/1 failed, 0 errored, 1 broken teardown/],
    once: ['fixtures:'],
    lacks: [/slowest/],
    most: 40,
  },
  'one cause is one message, and a long report has a digest': {
    app: 'export const gross = (settings) => settings.tax.rate;',
    test: `import { gross } from './app.js'; const rows = (n) => [...Array(n).keys()]; export class T {
      @test @cases(rows(200)) same() { gross({}); }
      @test @cases(rows(100)) wrong(n) { check(n + 1).satisfies(eq(n)); }
      ${Array.from({ length: 8 }, (_, n) => `@test own${n}() { throw new Error('own ${n}'); }`).join('\n')} }`,
    says: [
      /200 tests with one error/,
      /90 more tests fail at a\.test\.ts:3:\d+; -v shows each in full\n.*wrong\[10\]: expected 10, got 11/,
      /own7.*\n(.*\n){0,3}.*--last-failed\n\n0 passed/,
    ],
    once: ['test failed: TypeError'],
    most: 450,
  },
};

describe('a failure explains itself', { concurrency: 2 }, () => {
  for (const [name, { app, more, test: code, says, lacks = [], once = [], most }] of Object.entries(CASES))
    test(name, async () => {
      const project = new Project({ 'app.ts': app, 'a.test.ts': source(code), ...more });
      const { stdout, code: exitCode } = await project.cli();
      for (const pattern of says) assert.match(stdout, pattern);
      for (const pattern of lacks) assert.doesNotMatch(stdout, pattern);
      for (const text of once) assert.equal(stdout.split(text).length, 2, stdout);
      assert.ok(stdout.split('\n').length <= most && !stdout.includes(project.root), stdout);
      assert.equal(exitCode, 1);
    });

  test('operands are evaluated once, in their order, and not past a short circuit', async () => {
    const { log, test } = await runFile(`const at = (n) => { log(n); return n; };
      export class T { @test async t() { checkTrue(at(1) > await at(2) && at(3) > 0); } }`);
    assert.deepEqual(log, ['1', '2']);
    assert.match(test('t').errors[0].rendered, /evaluated: 1 > 2/);
  });

  test('the report has the fields and the causes as data, and the frames of packages are folded in its text', async () => {
    const project = new Project({
      'node_modules/deep/index.js':
        'const down = (n, fn) => (n ? down(n - 1, fn) : fn()); exports.call = (fn) => down(3, fn);',
      'a.test.ts': source(`import { call } from 'deep'; export class T { @test t() {
        call(() => { throw Object.assign(new Error('outer', { cause: new RangeError('inner') }), { code: 7 }); }); } }`),
    });
    const [{ fields, causes, cause }] = (await project.run()).test('t').errors;
    assert.deepEqual(
      [fields, causes[0].message, causes[0].location.line, cause],
      [{ code: '7' }, 'RangeError: inner', 2, 'RangeError: inner'],
    );
    assert.match((await project.cli()).stdout, /… \d frames in deep/);
  });
});
