import assert from 'node:assert/strict';
import { test } from 'node:test';
import { all, attempt, Err, ErrorKind, Ok, orFail, TestError } from 'decotest';
import { runFile } from '../../support/project.js';

test('results map, chain and gain context from the inside out', () => {
  assert.equal(
    Ok(2)
      .map((n) => n + 1)
      .andThen((n) => Ok(n * 2))
      .context('unused')
      .orThrow(),
    6,
  );
  const { error } = Err('no').context('inner').map(assert.fail).andThen(assert.fail).context('outer');
  assert.deepEqual([error.kind, error.message, error.context], ['Custom', 'no', ['outer', 'inner']]);
  assert.match(
    String(error),
    /^test failed: no\n {2}while outer\n {2}while inner\n {2}at test\/src\/result\/results\.test\.js:\d+:\d+$/,
  );
  assert.throws(
    () => Err(error).orThrow(),
    (thrown) => thrown === error && thrown instanceof TestError && thrown instanceof Error,
  );
  for (const [name, value] of Object.entries(ErrorKind)) assert.equal(value, name);
});

test('attempt, orFail and all', async () => {
  const cause = new RangeError('far');
  assert.equal(attempt(() => 1).value, 1);
  assert.equal((await attempt(() => Promise.reject(cause))).error.cause, cause);
  assert.equal(attempt(() => assert.equal(1, 2)).error.kind, 'Assertion');
  assert.deepEqual([orFail(0).value, orFail(null, 'no user').error.message], [0, 'no user']);
  assert.equal(all(Ok(), Ok(1)).ok, true);
  assert.match(String(all(Err('first'), Ok(), Err('second')).error), /2 of 3.*first.*second/s);
  assert.throws(() => all(Promise.resolve(Ok())), /await it first/);
});

test('a test passes only by returning Ok or nothing, and no failure is lost', async () => {
  const report = await runFile(`export class T {
    @test nothing() {}
    @test otherValue() { return 0; }
    @test okFalse() { return Ok(false); }
    @test returnsFalse() { return false; }
    @test async resolvesFalse() { return false; }
    @test dropped() {
      check(1).satisfies(eq(2));
      log('went on');
      return Ok();
    }
    @test droppedTwice() { check(1).satisfies(eq(2)); Err('x').map(() => 1).context('y'); }
    @test inAnArray() { return [check(1).satisfies(eq(2))]; }
    @test onlyPrinted() { console.log(Err('x')); }
    @test spread() { return { ...Err('x') }; }
    @test examined() { Err('a').ok; Err('b').error; check(Err('c')).satisfies(err()); all(Err('d')).ok; }
    @test stops() { check(1).satisfies(eq(2)).orThrow(); log('not reached'); }
    @test noMatcher() { check(1 === 2); }
    @test notAwaited() { check(Promise.resolve(1)).resolvesTo(eq(1)); }
    @test notAwaitedInside() { [1].forEach(async () => { await eventually(() => sleep(30)); }); }
    @test async awaitedAndDropped() { await check(Promise.resolve(1)).resolvesTo(eq(2)); }
    @test async probed() { let n = 0; await eventually(() => { check(++n).satisfies(eq(3)); }); }
  }`);
  assert.deepEqual(report.outcomes, {
    nothing: 'passed',
    otherValue: 'passed',
    okFalse: 'passed',
    returnsFalse: 'Assertion',
    resolvesFalse: 'Assertion',
    dropped: 'Assertion',
    droppedTwice: 'Assertion+Custom',
    inAnArray: 'Assertion',
    onlyPrinted: 'Custom',
    spread: 'Custom',
    examined: 'passed',
    stops: 'Assertion',
    noMatcher: 'Custom',
    notAwaited: 'Assertion',
    notAwaitedInside: 'Assertion',
    awaitedAndDropped: 'Assertion',
    probed: 'passed',
  });
  assert.deepEqual(report.log, ['went on']);
  assert.equal(report.test('dropped').errors[0].location.line, 8);
  assert.equal(report.code, 1);
});

test('whatever is thrown is an error that renders', async () => {
  const report = await runFile(`export class T {
    @test nothing() { throw undefined; }
    @test nil() { throw null; }
    @test rejects() { return Promise.reject(); }
    @test getters() { throw { get message() { throw 1; }, get stack() { throw 2; }, get name() { throw 3; }, toString() { throw 4; } }; }
    @test errorGetters() { throw Object.defineProperty(new Error(), 'message', { get() { throw 1; } }); }
    @test revoked() { const { proxy, revoke } = Proxy.revocable({}, {}); revoke(); throw proxy; }
    @test symbol() { throw Symbol('odd'); }
    @test caused() { const error = new Error('outer', { cause: new TypeError('inner') }); error.cause.cause = error; throw error; }
  }`);
  assert.deepEqual(new Set(Object.values(report.outcomes)), new Set(['Custom']));
  assert.equal(report.counts.errored, 8);
  assert.match(report.test('nothing').errors[0].rendered, /^test failed: threw undefined\n {2}at a\.test\.ts:2:/);
  assert.match(report.test('symbol').errors[0].rendered, /Symbol\(odd\)/);
  assert.match(report.test('caused').errors[0].rendered, /outer.*caused by.*TypeError: inner/s);
});

test('assertions of node:assert, Chai and expect are assertion failures with their values', async () => {
  const { project } = await runFile('');
  project
    .link('chai')
    .link('expect')
    .write({
      'a.test.ts': `import assert from 'node:assert'; import * as chai from 'chai'; import { expect } from 'expect'; import { test } from 'decotest';
      export class T {
        @test node() { assert.deepStrictEqual({ n: 1 }, { n: 2 }); }
        @test chai() { chai.expect({ n: 1 }).to.deep.equal({ n: 2 }); }
        @test jest() { expect({ n: 1 }).toEqual({ n: 2 }); }
        @test truthy() { const n: number = 1; assert.ok(n > 1); }
      }`,
    });
  const report = await project.run();
  assert.equal(report.counts.failed, 4);
  for (const name of ['node', 'chai', 'jest']) {
    const [error] = report.test(name).errors;
    assert.deepEqual([error.expected, error.actual, error.location.file], ['{ n: 2 }', '{ n: 1 }', 'a.test.ts']);
    assert.match(error.rendered, /^\s+- +"?n"?: 2/m);
  }
  assert.equal(report.test('truthy').errors[0].expression, 'assert.ok(n > 1)');
});
