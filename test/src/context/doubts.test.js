import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Parser } from 'tap-parser';
import { assertAllPassed, oneFile, Project, repository, runFile, source, TSX } from '../../support/project.js';
import { elementsOf } from '../../support/xml.js';

/** Runs each body as a test, and expects the doubt of those in `doubted` and of no other. */
async function assertDoubts(code, prelude, doubted, spared, members = '') {
  const bodies = [...doubted, ...spared];
  const tests = bodies.map((body, index) => `@test async t${index}(mock) { ${body} }`).join('\n');
  const report = await oneFile(`${prelude}\nexport class T { ${members}\n${tests} }`).link('expect').run();
  assertAllPassed(report, bodies.length);
  assert.deepEqual(
    Object.fromEntries(
      report.tests.map(({ doubts = [] }, index) => [bodies[index], doubts.map((doubt) => doubt.code)]),
    ),
    Object.fromEntries(bodies.map((body) => [body, doubted.includes(body) ? [code] : []])),
  );
}

describe('a doubt is raised', { concurrency: 3 }, () => {
  test('for a failed check that other code caught', () =>
    assertDoubts(
      'caught-failure',
      'const swallow = (fn) => { try { fn(); } catch {} }; const bad = () => check(1).satisfies(eq(2)).orThrow();',
      [
        'swallow(bad);',
        'swallow(() => checkEqual(1, 2));',
        'swallow(() => orFail(null).orThrow());',
        'await Promise.allSettled([(async () => bad())()]);',
        "check(() => { try { bad(); } catch (cause) { throw new Error('wrapped', { cause }); } }).satisfies(throws());",
        'await eventually(() => swallow(bad));',
        "defineCheck('own', () => swallow(failCheck))();",
      ],
      [
        'check(bad).satisfies(throws());',
        'await check(async () => bad()).rejectsWith();',
        'checkThrows(TestError, () => checkEqual(1, 2));',
        'check(attempt(bad)).satisfies(err());',
        'try { bad(); } catch (error) { check(error).satisfies(instanceOf(TestError)); }',
        "swallow(() => Err('no check').orThrow());",
        'let n = 0; await eventually(() => { checkEqual(n++, 2); });',
        'let n = 0; await eventually(() => { try { checkEqual(n++, 2); } catch { return false; } });',
        'withCheckAround((thunk) => swallow(thunk), () => checkEqual(1, 2));',
        'withCheckHandler(() => {}, () => checkEqual(1, 2));',
        "checkThrows(TestError, () => defineCheck('own', () => failCheck())());",
        "check((await runTestCase('inner', bad)).status).satisfies(eq('failed'));",
      ],
    ));

  test('for a check that any promise would pass', () =>
    assertDoubts(
      'unawaited-value',
      "import { expect } from 'expect'; const p = Promise.resolve(), q = Promise.resolve();",
      [
        'check(p).satisfies(some());',
        'check(p).violates(none());',
        'check(p).satisfies(ne(1));',
        'check(1).satisfies(ne(p));',
        'check(p).satisfies(ne(q));',
        'check(p).violates(isTrue());',
        'check(p).violates(same(1));',
        'check(p).violates(instanceOf(Error));',
        'check(p).violates(isNotANumber());',
        'check(p).violates(matchesShape({ admin: true }));',
        'check(p).satisfies(matchesShape({ error: undefined }));',
        "check(p).satisfies(predicate('truthy', (value) => Boolean(value)));",
        'check(p).satisfies(eq(expect.anything()));',
        'check([p, q]).satisfies(every(some()));',
        'check([p]).violates(contains(1));',
        'check({ user: p }).satisfies(matchesShape({ user: some() }));',
        'check({ user: p }).violates(eq({ user: null }));',
        'check({ then() {} }).satisfies(some());',
        'await check(Promise.resolve([p])).resolvesTo(every(some()));',
        'checkNotFalse(p);',
        'checkNotEqual(p, 1);',
        'checkNotEq(p, null);',
        'checkNotEqv(p, null);',
        'checkPred(Boolean, p);',
        'check({ user: p }).matchesSnapshot();',
      ],
      [
        'check(p).satisfies(instanceOf(Promise));',
        'check(p).satisfies(allOf(some(), instanceOf(Promise)));',
        'check(p).satisfies(anyOf(none(), instanceOf(Promise)));',
        'check(p).satisfies(same(p));',
        'check(p).violates(same(q));',
        'check({ p }).satisfies(eq({ p }));',
        'check({ p, n: 1 }).satisfies(ne({ p: q, n: 2 }));',
        'check([p, 1]).satisfies(contains(1));',
        "check(p).satisfies(predicate('thenable', (value) => typeof value.then === 'function'));",
        'check(p).satisfies(matchesShape({ then: some() }));',
        'check(new Proxy({}, { get: () => () => {} })).satisfies(some());',
        'check(await p).satisfies(none());',
        'checkNotEq(p, q);',
        'checkOp((a, b) => a !== b, p, q);',
        'class Job { done = p; } check(new Job()).matchesSnapshot();',
      ],
    ));

  test('for #private fields that a pass has not compared', () =>
    assertDoubts(
      'private-difference',
      `class Money { unit = 'EUR'; #cents; #notify = () => {}; constructor(cents) { this.#cents = cents; } }
       class Secret { #value = 1; } class Told { #value = 1; toJSON() { return this.#value; } }`,
      [
        'check(new Money(1)).satisfies(eq(new Money(2)));',
        'check([new Money(1)]).satisfies(contains(new Money(2)));',
        'check(new Set([new Money(1)])).satisfies(eq(new Set([new Money(2)])));',
        'check(new Money(1)).satisfies(matchesShape(new Money(2)));',
        'checkEqual({ price: new Money(1) }, { price: new Money(2) });',
        'check([new Secret()]).matchesSnapshot();',
      ],
      [
        'check(new Money(1)).satisfies(eq(new Money(1)));',
        'check([new Money(1), 1]).satisfies(ne([new Money(2), 2]));',
        'check(new Money(1)).violates(same(new Money(2)));',
        "check(new Money(1)).satisfies(matchesShape({ unit: 'EUR' }));",
        "check([new Money(1), new Told(), new URL('http://a.test'), new Map(), new (class {})()]).matchesSnapshot();",
        "check(Err('x')).satisfies(err()); check(Ok(1)).satisfies(eq(Ok(1)));",
      ],
    ));

  test('for a copy that has parted from its original, and a failure says so too', async () => {
    const report = await runFile(`export class T {
      @fixture({ scope: 'module' }) mailer() { const sent = []; return { sent, send: (to) => void sent.push(to) }; }
      @fixture({ scope: 'module' }) logger() { return { level: 1, warn() {} }; }
      @fixture({ scope: 'module' }) service(logger, mailer) { return new (class { run() { logger.warn(); mailer.send('x'); } })(); }
      @fixture({ scope: 'module', clone: false }) shared() { const sent = []; return { sent, send: (to) => void sent.push(to) }; }
      @test stale(mailer) { mailer.send('ada'); check(mailer.sent).satisfies(isEmpty()); }
      @test blindSpy(logger, service, mock) { const warn = mock.spyOn(logger, 'warn'); service.run(); check(warn.mock.calls).satisfies(isEmpty()); }
      @test holdsNoCopy(service) { service.run(); }
      @test afterwards(mailer) { mailer.sent.push('own'); }
      @test sharesIt(shared) { shared.send('ada'); }
      @test failsBySpy(logger, service, mock) { const warn = mock.spyOn(logger, 'warn'); service.run(); return warn.mock.calls.length > 0; }
      @test failsByCopy(mailer) { mailer.send('bob'); return mailer.sent.includes('bob'); }
      @test failsOtherwise(logger) { return false; }
    }`);
    assert.deepEqual(
      report.doubts.map(({ code, message, fix, tests }) => [
        code,
        message.split(' ')[0],
        /clone: false/.test(fix),
        tests,
      ]),
      [
        ['stale-copy', '`mailer`', true, ['a.test.ts > T > stale']],
        ['stale-copy', '`logger`', true, ['a.test.ts > T > blindSpy']],
      ],
    );
    const note = (name) => report.test(name).errors[0].info.find((entry) => entry.name === 'note')?.value;
    assert.match(note('failsBySpy'), /`logger` is a copy.*`service` does not see.*clone: false/);
    assert.match(note('failsByCopy'), /`mailer` is a copy.*the original changed/);
    assert.equal(note('failsOtherwise'), undefined);
  });

  test("and a failure says that a 'run' fixture has lost its class", async () => {
    const report = await runFile(`class Database { url = 'memory:'; connect() {} } export class T {
      @fixture({ scope: 'run' }) database() { return { main: new Database(), at: new Date() }; }
      @test reads(database) { return database.main.url === 'memory:'; }
      @test connects(database) { database.main.connect(); }
    }`);
    assert.deepEqual(report.outcomes, { reads: 'passed', connects: 'Custom' });
    assert.match(report.test('connects').errors[0].rendered, /`database` arrived as plain data.* of Database, .*'run'/);
  });

  const HOOKS = `const helper = (instance) => instance['be' + 'fore']();
    export class Unused { after() { this.before(); } before() {} @test a() {} @test b() {} }
    class Base { static beforeAll() {} }
    export class Inherits extends Base { afterEach = () => {}; @test fails() { return false; } }`;
  const USED = `export class Called { @fixture({ auto: true }) *both() { this.beforeEach(); yield; } beforeEach() {} @test c() {} }
    export class Decorated { @fixture before() { return 1; } @test after(before) {} }
    export class Later { static afterAll() {} @fixture({ scope: 'module', auto: true }) *end() { yield; Later.afterAll(); } @test d() {} }
    export class Data { before = 1; get after() { return 2; } @test e() {} }`;

  test('for a hook that nothing calls, by a run and by `decotest check`', async () => {
    const project = oneFile(HOOKS, {
      'b.test.ts': source(USED),
      'c.test.ts': source(`${HOOKS.split('\n')[0]} export class Outside { before() {} @test f() { helper(this); } }`),
    }).link('typescript');
    const { doubts } = await project.run();
    const HOOK = /nothing calls (.*) of (\w+)/g;
    const named = (text) => Array.from(text.matchAll(HOOK), ([, hook, type]) => `${type} ${hook}`).sort();
    const wanted = ['Base static beforeAll()', 'Inherits afterEach()', 'Unused after()', 'Unused before()'];
    assert.deepEqual(named(JSON.stringify(doubts).replaceAll('},', '\n')), wanted);
    assert.deepEqual(doubts[0].tests, ['a.test.ts > Unused > a', 'a.test.ts > Unused > b']);
    assert.match(
      doubts[1].fix,
      /@fixture\(\{ auto: true \}\) async \*afterHook\(\) \{ yield; await this.after\(\); \}/,
    );
    const checked = await project.cli(['check', 'a.test.ts', 'b.test.ts']);
    assert.deepEqual([checked.code, named(checked.stdout)], [0, wanted]);
  });

  for (const name of ['typescript5', 'typescript']) {
    test(`for a probe that passes by finding nothing (${name})`, async () => {
      const project = new Project({
        'tsconfig.json': {
          compilerOptions: {
            strict: false,
            noUnusedLocals: true,
            noUnusedParameters: true,
            isolatedDeclarations: true,
            declaration: true,
          },
        },
        'wait.ts':
          "import * as all from 'decotest';\nexport const first = (rows: number[]) => all.eventually(() => rows[0]);",
        'a.test.ts': `import { check, Err, eq, eventually as soon, eventually, fixture, test, until } from 'decotest'; import './wait.js';
          export class T { @fixture rows() { return ['é']; } @test async t(rows: string[]) { const job: { ready: boolean } | undefined = undefined as any;
            await eventually(() => rows.find((row) => row === 'paid'));
            await soon(async () => job?.ready);
            await eventually(() => rows.includes('paid'));
            await eventually(() => { check(rows).satisfies(eq([])); });
            await eventually(() => check(rows).satisfies(eq([])));
            await eventually(() => { if (rows.length) return Err('not yet'); if (job) return false; });
            await eventually(() => JSON.parse('1'));
            await until(() => rows.find((row) => row === 'paid'));
          } }`,
      }).link('typescript', `${repository}/node_modules/${name}`);
      const { code, stdout } = await project.cli(['check']);
      assert.deepEqual(
        [code, stdout.match(/^\S+(?= doubt empty-probe)|^no problems.*/gm)],
        [0, ['a.test.ts:3:30:', 'a.test.ts:4:24:', 'wait.ts:2:57:', 'no problems in 1 test, 3 doubts (1 file)']],
      );
      assert.match(stdout, /fix: use until/);
      assert.equal((await project.cli(['check', '--strict'])).code, 1);
      project.write({ 'package.json': { type: 'module', decotest: { strict: true, allow: ['empty-probe'] } } });
      assert.equal((await project.cli(['check'])).stdout, 'no problems in 1 test (1 file)\n');
    });
  }
});

describe('a doubt', { concurrency: 3 }, () => {
  const CODE = `const p = Promise.resolve();
    check(p).satisfies(some());
    export class T {
      @test @cases([1, 2, 3, 4]) rows(n) { check(p).satisfies(ne(n)); }
      @test leaves() { setTimeout(() => check(p).violates(none()), 20); }
      @test({ retries: 1 }) retried(testInfo) { return testInfo.attempt > 1 || !check(p).satisfies(some()); }
    }`;

  test('is printed once for each cause, counted, and carried by each reporter and through a merge', async () => {
    const project = oneFile(CODE);
    const formats = ['json', 'junit', 'tap', 'github', 'html', 'dot'].flatMap((name) => [
      '--reporter',
      `${name}=${name}.out`,
    ]);
    const { code, stdout } = await project.cli(formats);
    assert.equal(code, 0);
    for (const text of [stdout, project.read('dot.out'), (await project.cli(['merge', 'json.out'])).stdout]) {
      assert.equal(text.match(/^DOUBT unawaited-value/gm).length, 3);
      assert.match(text, /in a.test.ts > T > rows\[3\]\n {2}and in 1 more\n {2}at a.test.ts:4:\d+\n {2}fix: await/);
      assert.match(text, /^7 passed, 0 failed, 0 errored, 1 flaky, 3 doubts /m);
    }
    elementsOf(project.read('junit.out'));
    assert.equal(project.read('junit.out').match(/<system-err>doubt unawaited-value/g).length, 6);
    const points = Parser.parse(project.read('tap.out')).filter(([type]) => type === 'assert');
    assert.equal(points.filter(([, { ok, diag }]) => ok && diag?.doubts?.startsWith('unawaited-value')).length, 5);
    assert.equal(project.read('github.out').match(/^::warning file=a.test.ts,line=\d.*::unawaited-value/gm).length, 3);
    assert.match(project.read('html.out'), /"doubts":\[\{"text":"unawaited-value/);
  });

  test('is an error of its test under --strict, and nothing if it is allowed', async () => {
    const project = oneFile(CODE);
    const strict = await project.run(['--strict']);
    assert.deepEqual(
      [strict.counts, strict.errors.length, strict.doubts],
      [{ passed: 2, failed: 0, errored: 5, skipped: 0 }, 1, undefined],
    );
    assert.match(strict.test('rows[1]').errors[0].rendered, /unawaited-value: .*fix: await.*at a.test.ts:4:/s);
    project.write({ 'package.json': { type: 'module', decotest: { strict: true, allow: ['unawaited-value'] } } });
    assertAllPassed(await project.run(), 7);
    project.write({ 'package.json': { decotest: { allow: ['unawaited'] } } });
    const refused = await project.cli();
    assert.deepEqual([refused.code, /the code of a doubt \(caught-failure, /.test(refused.stderr)], [2, true]);
  });

  test('follows the options of runModule', async () => {
    const project = new Project({
      'script.ts': source(`class T { @test t() { check(Promise.resolve()).satisfies(some()); } }
        for (const options of [{}, { strict: true }, { strict: true, allow: ['unawaited-value'] }]) {
          const { ok, doubts } = await runModule(T, options);
          log(ok, doubts?.[0].code);
        }`),
    });
    await project.node([TSX, 'script.ts']);
    assert.deepEqual(project.log, ['true unawaited-value', 'false ', 'true']);
  });
});
