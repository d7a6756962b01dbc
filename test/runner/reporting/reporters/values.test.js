// How a failure shows markup, long values, bytes, rows, fixtures and secrets.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { oneFile, Project, runFile, source } from '../../../support/project.js';

const errorOf = (report, name) => report.test(name).errors[0];

describe('a failure shows', { concurrency: 2 }, () => {
  test('DOM nodes and React elements as markup, in diffs, equality and snapshots', async () => {
    const project = new Project({
      'package.json': { type: 'module', decotest: { environment: 'jsdom' } },
      'a.test.tsx': source(`import { createElement as h } from 'react';
        const html = (text) => Object.assign(document.createElement('div'), { innerHTML: text }).firstChild;
        const hosting = (text) => { const host = html('<div></div>'); host.attachShadow({ mode: 'open' }).innerHTML = text; return host; };
        export class T {
          @test node() { check(html('<p role="alert">declined</p>')).satisfies(none()); }
          @test nested() { check([html('<p class="a">x</p>')]).satisfies(eq([html('<p class="b">x</p>')])); }
          @test template() { check(html('<template>a</template>')).satisfies(eq(html('<template>b</template>'))); }
          @test shadow() { check(hosting('a')).satisfies(eq(hosting('b'))); }
          @test owner() { check({ ...h('a', { id: 1 }), _owner: {} }).satisfies(eq(h('a', { id: 1 }))); }
          @test element() { check(h('a', { href: '/x' })).satisfies(eq(h('a', { href: '/y' }))); }
          @test empty() { check(html('<p>Total NaN</p>')).matchesInlineSnapshot('HTMLParagraphElement {}'); }
          @test stored() { check({ all: hosting('id 12').shadowRoot.childNodes, one: h('b', null, 'x') }).matchesSnapshot({ redact: [/\\d+/] }); }
          @test earlier() { check({ $$typeof: Symbol.for('react.element'), props: {}, type: 'b' }).matchesInlineSnapshot('{\\n  "$$typeof": Symbol(react.element),\\n  "props": {},\\n  "type": "b",\\n}'); }
        }`),
    });
    const report = await project.link('jsdom').link('react').run();
    const passed = Object.keys(report.outcomes).filter((name) => report.outcomes[name] === 'passed');
    assert.deepEqual(passed, ['owner', 'stored', 'earlier']);
    assert.match(errorOf(report, 'node').message, /got <p role="alert">declined<\/p>$/);
    assert.match(errorOf(report, 'nested').diff, /^- +class="b"\n\+ +class="a"$/m);
    assert.match(errorOf(report, 'shadow').diff, /<#shadow-root>\n- +b\n/);
    assert.equal(errorOf(report, 'element').actual, '<a href="/x" />');
    assert.match(errorOf(report, 'empty').message, /without its markup.*run with -u/);
    assert.match(project.read('__snapshots__/a.test.tsx.snap'), /Text "id \[redacted\]".*"one": <b>\n\| +x\n/s);
  });

  test('a doubt for a snapshot that cannot change', async () => {
    const report =
      await runFile(`class Getters { get total() { return 1; } } class Empty {} class Cached { cache = new WeakMap(); size = 1; }
      export class T { @test @cases({ getters: new Getters(), fn: () => 1, response: { reply: new Response('x') }, empty: new Empty(), cached: new Cached(), method: { run() {} } })
        t(value) { check(value).matchesSnapshot(); } }`);
    const doubted = report.tests.flatMap(({ name, doubts }) => (doubts?.[0].code === 'vacuous-check' ? name : []));
    assert.deepEqual(doubted, ['t[getters]', 't[fn]', 't[response]']);
  });

  test('the difference of a long value, bytes in hex, and invisible characters', async () => {
    const report =
      await runFile(`const rows = () => Array.from({ length: 500 }, (_, id) => ({ id, sku: 'SKU-' + id, tags: Array(30).fill('t') }));
      const changed = (...ids) => rows().map((row) => ids.includes(row.id) ? { ...row, sku: 'BAD-' + row.id } : row);
      const deep = (leaf) => Array(40).fill().reduce((next) => ({ next }), leaf);
      const byId = (all) => new Map(all.map((row) => [row.id, row]));
      const bytes = (byte) => new Uint8Array(5000).fill(byte, 4000, 4001);
      export class T {
        @test @cases({
          nested: [{ a: rows(), b: changed(347) }, { a: rows(), b: rows() }], two: [changed(200, 400), rows()],
          missing: [rows().filter(({ id }) => id !== 412), rows()], map: [byId(changed(347)), byId(rows())],
          set: [new Set(changed(347).map(({ sku }) => sku)), new Set(rows().map(({ sku }) => sku))], deep: [deep('x'), deep('y')],
          text: [['a'.repeat(30000) + 'END'], ['a'.repeat(30000) + 'end']], bytes: [{ body: bytes(255) }, { body: bytes(1) }],
          order: [[2, 1], [1, 2]], space: ['1\\u00a0€', '1 €'], accent: ['e\\u0301', '\\u00e9'], cyrillic: ['\\u0430', 'a'], emoji: ['👩‍💻', '\\ufeff'],
        }) t(actual, expected) { check(actual).satisfies(eq(expected)); }
        @test promise() { check(Promise.resolve(1)).satisfies(eq(1)); }
        @test nullish() { const user = {}; return user.address.city; }
      }`);
    const expected = {
      nested: /- +sku: 'SKU-347',\n\+ +sku: 'BAD-347'/,
      two: /\+ +sku: 'BAD-200'.*\+ +sku: 'BAD-400'/s,
      missing: /- +sku: 'SKU-412'.*expected 500 items, got 499/s,
      map: /\+ +sku: 'BAD-347'/,
      set: /\+ +'BAD-347'/,
      deep: /- +next: 'y'/,
      text: /\+ .*aEND'/,
      bytes: /\+ +000fa0 {2}ff 00 .*expected 0x01, got 0xff/s,
      order: /the same, but in another order/,
      cyrillic: /expected U\+0061, got U\+0430/,
    };
    for (const [name, pattern] of Object.entries(expected)) assert.match(errorOf(report, `t[${name}]`).diff, pattern);
    assert.deepEqual(
      ['space', 'accent', 'emoji'].map((name) => errorOf(report, `t[${name}]`).message),
      ["expected '1 €', got '1\\u00a0€'", "expected 'é', got 'e\\u0301'", "expected '\\ufeff', got '👩‍💻'"],
    );
    assert.match(errorOf(report, 'promise').rendered, /is an `await` missing/);
    assert.match(errorOf(report, 'nullish').rendered, /undefined: user\.address\n/);
  });

  test('its row, under a name that stored snapshots can rely on; operands under other names; a missing @fixture', async () => {
    const report =
      await runFile(`import * as dt from 'decotest'; import { check as verify, isTrue as yes } from 'decotest'; import must from 'node:assert';
      const n = 1;
      export class T {
        @test @cases([{ customer: 'c'.repeat(70), grams: 2000 }, 'a\\u00a0b', new Uint8Array(1)]) row(_value) { return false; }
        @test renamed() { verify(n > 2).satisfies(yes()); }
        @test namespace() { dt.check(n > 3).satisfies(dt.isTrue()); }
        @test asserts() { must(n > 4); }
        cart() { return []; }
        @test counts(cart) {}
      }`);
    const [long, ...short] = report.tests.slice(0, 3);
    assert.match(long.errors[0].rendered, /row:.*grams: 2000/s);
    assert.deepEqual(
      short.map(({ name, errors }) => [name, errors[0].info]),
      [
        ["row['a\u00a0b']", []],
        ['row[Uint8Array(1) [ 0 ]]', []],
      ],
    );
    assert.deepEqual(
      ['renamed', 'namespace', 'asserts'].map((name) => errorOf(report, name).info[0].value),
      ['1 > 2', '1 > 3', '1 > 4'],
    );
    assert.match(errorOf(report, 'counts').message, /the method `cart` of T lacks @fixture/);
  });

  test('fixtures briefly, and no secret in any reporter', async () => {
    const project = oneFile(
      `import { Pool } from 'db'; const hidden = ['hu', 'sh'].join('');
      class Repo { constructor(pool) { this.pool = pool; this.rows = [1]; } }
      export class T {
        @fixture settings() { const all = { url: 'pg://app:' + hidden + '@db/app', dbPassword: hidden, headers: new Map([['Authorization', hidden]]), query: '?a=1&access_token=' + hidden, link: new URL('https://u:' + hidden + '@h/'), more: Array(60).fill(1) }; return Object.assign(all, { self: all }); }
        @fixture apiKey() { return hidden; }
        @fixture repo(settings, apiKey) { return new Repo(new Pool(settings)); }
        @test fails(repo, env) { env.DB_SECRET = hidden; trace('sent', { token: hidden }); check({ password: 'compared' }).satisfies(eq({})); }
        @test throws(settings) { throw Object.assign(new Error('no ' + settings.url, { cause: new Error(settings.url) }), { secret: hidden, settings }); }
      }`,
      {
        'node_modules/db/index.js':
          'exports.Pool = class Pool { constructor(options) { this._internals = options; this.max = 10; } };',
      },
    );
    const files = ['json', 'junit', 'tap', 'github', 'html'];
    const { text } = await project.cli(files.flatMap((name) => ['--reporter', `${name}=${name}.out`]));
    for (const written of [text, ...files.map((name) => project.read(`${name}.out`))]) {
      assert.doesNotMatch(written, /hush|_internals/);
      assert.match(written, /compared/);
    }
    assert.match(text, /settings: \{ url: 'pg:\/\/app:\*\*\*@db\/app', dbPassword: \*\*\*.*…\n +apiKey: \*\*\*\n/);
    assert.match(text, /repo: Repo \{ pool: Pool \{ max: 10, … \}, rows: \[ 1 \] \}\n +env: \{ DB_SECRET: \*\*\* \}/);
    const verbose = await project.cli(['-v']);
    assert.match(verbose.text, /_internals/);
    assert.doesNotMatch(verbose.text, /hush/);
  });

  test('each error that differs, however many there are at one line', async () => {
    const levels = Array.from({ length: 8 }, (_, index) => `level${index}`);
    const stored = levels.map((level) => `== "T > t['${level}']" 1\n| "old"\n`);
    const project = oneFile(
      `export class T { @test @cases(${JSON.stringify(levels)}) t(level) { check(level.toUpperCase()).matchesSnapshot(); } }`,
      {
        '__snapshots__/a.test.ts.snap': ['# decotest snapshots, version 1\n', ...stored].join('\n'),
      },
    );
    const { text } = await project.cli();
    assert.equal(text.match(/actual: "LEVEL\d"/g).length, levels.length);
    assert.doesNotMatch(text, /with one (error|cause)/);
  });
});
