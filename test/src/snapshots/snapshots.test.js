import assert from 'node:assert/strict';
import { readdirSync, rmSync } from 'node:fs';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { assertAllPassed, oneFile, Project, source, TSX } from '../../support/project.js';

const SNAP = '__snapshots__/a.test.ts.snap';
const CI = { env: { CI: 'true' } };
const snapping = (...members) => source(`export class T { ${members.join('\n')} }`);
const method = (name, ...values) =>
  `@test ${name}() { ${values.map((value) => `check(${value}).matchesSnapshot();`).join(' ')} }`;

const PIECES = [
  '`',
  '${',
  '}',
  '\\',
  '\r',
  '\n',
  '\r\n',
  ' ',
  '\t',
  '"',
  '\0',
  '\u2028',
  '\ud800',
  'é😀',
  '| ',
  '== "a" 1',
  'r',
  '$&',
  '\u00a0\n',
];
const AWKWARD = fc.sample(
  fc.array(fc.constantFrom(...PIECES)).map((parts) => parts.join('')),
  { seed: 29, numRuns: 80 },
);

describe('snapshots in files', { concurrency: 2 }, () => {
  test('are written once, readably, and then compared', async () => {
    const project = new Project({
      'a.test.ts': snapping(`@test t() {
      check({ b: new Map([[1n, 'two\\nlines']]), a: [-0, new Headers({ x: 'y' }), Object.assign(new Error('no'), { code: 1 })] }).matchesSnapshot();
      check({ id: Math.random(), user: { id: 7, at: new Date(), note: 'took ' + Date.now() + ' ms' } })
        .matchesSnapshot({ name: 'redacted', redact: ['id', ['user.at', '[date]'], /\\d+(?= ms)/] });
    }`),
    });
    assert.deepEqual((await project.run()).snapshots, { written: 2, updated: 0, removed: 0, obsolete: 0 });
    const expected = `# decotest snapshots, version 1

== "T > t" 1
| {
|   "a": [
|     -0,
|     Headers [
|       [
|         "x",
|         "y",
|       ],
|     ],
|     Error {
|       "code": 1,
|       "message": "no",
|     },
|   ],
|   "b": Map {
|     1n => "two
| lines",
|   },
| }

== "T > t" "redacted"
| {
|   "id": "[redacted]",
|   "user": {
|     "at": "[date]",
|     "id": "[redacted]",
|     "note": "took [redacted] ms",
|   },
| }
`;
    assert.equal(project.read(SNAP), expected);
    assertAllPassed(await project.run([], CI), 1);
  });

  test('redact inside errors and headers, and refuse what cannot be read', async () => {
    const project = new Project({
      'a.test.ts': snapping(
        `@test t() { check([new Error('no', { cause: { key: 'secret' } }), new Headers({ key: 'secret' })]).matchesSnapshot({ redact: ['key'] }); }`,
        method('blob', "new Blob(['a'])"),
      ),
    });
    assert.deepEqual((await project.run()).outcomes, { t: 'passed', blob: 'Custom' });
    assert.deepEqual(project.read(SNAP).match(/secret|redacted/g), ['redacted', 'redacted']);
  });

  test('each try of eventually meets the same snapshot, and a cycle does not undo a redaction', async () => {
    const project = new Project({
      'a.test.ts': snapping(
        '@test t() { return eventually(() => check(process.env.VALUE).matchesSnapshot(), { timeout: 100 }); }',
        "@test cycle() { const user = { key: 'secret' }; user.self = [user]; check(user).matchesSnapshot({ redact: ['key'] }); }",
      ),
    });
    assertAllPassed(await project.run([], { env: { VALUE: 'good' } }), 2);
    assert.equal((await project.run([], { env: { VALUE: 'bad' } })).test('t').status, 'failed');
    assert.doesNotMatch(project.read(SNAP), /bad|secret/);
  });

  test('keep any two texts apart, also in a checkout with CRLF', async () => {
    const texts = [...new Set(['a\nb', 'a\r\nb', 'a\\r\nb', 'a \nb', ...AWKWARD])];
    const project = oneFile(
      `import texts from './texts.json'; export const all = testSuite('s', texts.map((_, index) => testCase('t' + texts[index], () => check(texts[(index + Number(process.env.SHIFT ?? 0)) % texts.length]).matchesSnapshot())));`,
      { 'texts.json': texts },
    );
    assertAllPassed(await project.run(), texts.length);
    project.write({
      [SNAP]: `\ufeff${project
        .read(SNAP)
        .replace(/[ \t]+\n/g, '\n')
        .replaceAll('\n', '\r\n')}`,
    });
    assertAllPassed(await project.run([], CI), texts.length);
    assert.equal((await project.run([], { env: { SHIFT: '1' } })).counts.failed, texts.length);
  });

  test('a mismatch has a diff and still fails with retries; in CI a missing one fails, and nothing is written', async () => {
    const project = new Project({
      'a.test.ts': snapping(method('t', '[1]'), '@test inline() { check(1).matchesInlineSnapshot(); }'),
    });
    const before = project.read('a.test.ts');
    assert.deepEqual((await project.run([], CI)).outcomes, { t: 'Snapshot', inline: 'Snapshot' });
    assert.deepEqual([project.has('__snapshots__'), project.read('a.test.ts')], [false, before]);
    await project.run();
    const stored = project.read(SNAP);
    project.write({ 'a.test.ts': snapping(method('t', '[2]')) });
    const { status, attempts, errors } = (await project.run(['--retries', '2'])).test('t');
    assert.deepEqual([status, attempts, project.read(SNAP)], ['failed', 3, stored]);
    assert.match(errors[0].diff, /- {3}1,\n\+ {3}2,/);
  });

  test('-u removes only what no test can need', async () => {
    const names = ['changed', 'shorter', 'skipped', 'throws', 'dies', 'inverted', 'deleted'];
    const project = new Project({
      'a.test.ts': snapping(...names.map((name) => method(name, 1, 2))),
      'b.test.ts': snapping(method('t', 1)),
    });
    await project.run();
    const headings = () =>
      project
        .read(SNAP)
        .match(/(?<=^== "T > ).*/gm)
        .join()
        .replaceAll('" ', '');
    const all = headings();
    const members = [
      method('changed', 1, 3),
      method('shorter', 1),
      `@skip ${method('skipped')}`,
      '@test throws() { throw 1; }',
      '@test dies() { process.kill(process.pid, 9); }',
      `@shouldFail ${method('inverted', 9)}`,
    ];
    for (const [code, args] of [
      ['export class {', []],
      [snapping(...members), ['-t', 'throws']],
      [snapping('@test @cases([1]) deleted(n, unknown) {}'), []],
    ]) {
      await project.write({ 'a.test.ts': code }).run(['-u', ...args]);
      assert.equal(headings(), all);
    }
    project.write({ 'a.test.ts': snapping(...members) });
    rmSync(project.path('b.test.ts'));
    assert.equal((await project.run()).snapshots.obsolete, 4);
    assert.deepEqual((await project.run(['-u'])).snapshots, { written: 0, updated: 1, removed: 4, obsolete: 0 });
    assert.equal(
      headings(),
      'changed1,changed2,dies1,dies2,inverted1,inverted2,shorter1,skipped1,skipped2,throws1,throws2',
    );
    assert.deepEqual(readdirSync(project.path('__snapshots__')), ['a.test.ts.snap']);
  });

  test('a file that cannot be understood fails the test and is left alone', async () => {
    for (const [content, cause] of [
      ['# decotest snapshots, version 2\n', /version 2.*upgrade/],
      ['# decotest snapshots, version 1\n<<<<<<< HEAD\n', /line 2.*merge conflict/],
      ['// Jest Snapshot v1\n', /it is Jest's; write this test in a file of its own/],
      ['notes\n', /not a snapshot file of decotest/],
    ]) {
      const project = new Project({ 'a.test.ts': snapping(method('t', 1)), [SNAP]: content });
      assert.match((await project.run(['-u'])).test('t').errors[0].message, cause);
      assert.equal(project.read(SNAP), content);
    }
  });

  test('a write that is cut short leaves the old file whole', async () => {
    const project = new Project({
      'a.test.ts': snapping(method('t', 'process.env.VALUE')),
      'cut.cjs': `const fs = require('fs'); const write = fs.writeFileSync;
        fs.writeFileSync = (path, text, ...rest) => { if (!String(path).includes('.snap')) return write(path, text, ...rest); write(path, text.slice(0, 9)); process.kill(process.pid, 9); };`,
    });
    await project.run();
    const stored = project.read(SNAP);
    const { signal } = await project.cli(['-u'], { env: { VALUE: 'new', NODE_OPTIONS: '--require ./cut.cjs' } });
    assert.deepEqual([signal, project.read(SNAP)], ['SIGKILL', stored]);
  });

  test('work under runModule', async () => {
    const project = new Project({
      'main.ts': `${snapping(method('t', 'process.env.VALUE'))} console.log((await runModule(T)).ok);`,
    });
    const results = [];
    for (const VALUE of ['a', 'a', 'b']) results.push((await project.node([TSX, 'main.ts'], { env: { VALUE } })).text);
    assert.deepEqual(results, ['true\n', 'true\n', 'false\n']);
  });
});

describe('inline snapshots', { concurrency: 2 }, () => {
  for (const [lineEnd, mark] of [
    ['\n', ''],
    ['\r\n', '\ufeff'],
  ]) {
    test(`hold any text, and change only their literal (${JSON.stringify(lineEnd)})`, async () => {
      const lines = (literal) =>
        [
          `${mark}import { check, test } from 'decotest'; // é😀`,
          "import texts from './texts.json';",
          'export class T {',
          '\t@test t() {',
          ...AWKWARD.map(
            (_, index) =>
              `\t\tcheck(${index % 2 ? `[texts[${index}]]` : `texts[${index}]`}).matchesInlineSnapshot(${literal} /* ) */);  `,
          ),
          '\t}',
          '}',
        ].join(lineEnd);
      const withoutLiterals = () => project.read('a.test.ts').replace(/`(?:[^`\\]|\\.)*`/gs, 'L');
      const project = new Project({ 'a.test.ts': lines("'old'"), 'texts.json': AWKWARD });
      assertAllPassed(await project.run(['-u']), 1);
      assert.equal(withoutLiterals(), lines('L'));
      assert.doesNotMatch(project.read('a.test.ts'), lineEnd === '\n' ? /\r/ : /[^\r]\n/);
      assertAllPassed(await project.run([], CI), 1);
      project.write({ 'texts.json': AWKWARD.map((text) => `${text} `) });
      assert.equal((await project.run()).test('t').errors.length, AWKWARD.length);
    });
  }

  test('a missing one is filled in; one that cannot hold its values, or is no literal, fails', async () => {
    const project = new Project({
      'a.test.ts': snapping(
        '@test fresh() { check({ a: 1 }).matchesInlineSnapshot(); }',
        '@test @cases([1, 2]) shared(n) { check(n).matchesInlineSnapshot(); }',
        "@test computed() { check(1).matchesInlineSnapshot(String('x')); }",
      ),
    });
    const { text } = await project.cli(['-u']);
    assert.match(text, /different values.*> 2 \| @test @cases.*not a plain literal.*2 passed, 2 failed/s);
    assert.match(project.read('a.test.ts'), /matchesInlineSnapshot\(`\n {2}\{\n {4}"a": 1,\n {2}\}\n`\); \}/);
  });

  test('two workers that want different texts in one place leave it alone', async () => {
    const base = source('export const pinned = (value) => check(value).matchesInlineSnapshot(`1`);');
    const using = (value) => `import { pinned } from './base.js'; ${snapping(`@test t() { pinned(${value}); }`)}`;
    const project = new Project({ 'base.ts': base, 'a.test.ts': using(1), 'b.test.ts': using(2) });
    assert.match((await project.run(['-u', '--isolate'])).errors[0].message, /different values/);
    assert.equal(project.read('base.ts'), base);
  });

  test('a source that changed during the run is left alone', async () => {
    const project = new Project({
      'a.test.ts': snapping(`@test t() { check(1).matchesInlineSnapshot(); append('a.test.ts', '// edited'); }`),
    });
    const { code, errors } = await project.run();
    assert.deepEqual([code, project.read('a.test.ts').includes('Snapshot(); append')], [1, true]);
    assert.match(errors[0].message, /changed during the run/);
  });
});
