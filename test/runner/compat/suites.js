// The expected results of the suites in test/projects/compat. Each test's name begins with its verdict: `passes`, `fails`
// or `skips`. Each test that fails has its cause listed here, so that it cannot fail for some other reason unnoticed.
import assert from 'node:assert/strict';
import { assertErrors } from '../../support/compat.js';

/**
 * @param ours A pattern for decotest's message, or an array with one pattern for each error.
 * @param theirs The same for the real runner, where its wording differs.
 */
function cause(status, kind, ours, theirs = ours) {
  return { status, kind, ours: [ours].flat(), theirs: [theirs].flat() };
}

const failed = (...patterns) => cause('failed', 'Assertion', ...patterns);
const errored = (kind, ...patterns) => cause('errored', kind, ...patterns);
const timedOut = (ms, theirs) => errored('Timeout', new RegExp(`^did not finish within ${ms} ms`), theirs);

const VITEST_FAILURES = {
  'fails: broken': errored('Setup', /^thrown in the fixture$/),
  'fails: a name that the factory lacks': errored('Custom', /No "existsSync" export is defined on the "node:fs" mock/),
  'fails: snapshot': failed(/^Snapshot `fails: snapshot 1` mismatched/),
  'fails: inline snapshot': failed(/^Snapshot `fails: inline snapshot 1` mismatched/),
  'fails: throws': failed(/^expected 1 to be 2 /),
  'fails: rejects': failed(/^promise resolved "1" instead of rejecting/),
  'fails: too slow': timedOut(30, /^Test timed out in 30ms/),
  'fails: too slow by options': timedOut(30, /^Test timed out in 30ms/),
  'fails: was to fail': failed(/^expected to fail \(\.fails\), but it passed/, /^Expect test to fail/),
  'fails: template 1': failed(/^expected 1 to be 2 /),
  'fails: on a repeat': failed(/^expected 3 to be less than 3/),
  'fails: too few assertions': failed(/^expected number of assertions to be 2, but got 1/),
  'fails: no assertion': failed(/^expected any number of assertion, but got none/),
  'fails: soft': failed([/^expected 1 to be 2 /, /^expected 1 to be 3 /]),
  'fails: not awaited': failed(/^expected 1 to be 2 /),
  'fails: not awaited, and its rejection is caught': failed(/^expected 1 to be 2 /),
  'fails: when it has finished': errored('Teardown', /^thrown in onTestFinished$/),
  'fails: and says so': errored('Custom', /^thrown in the test$/),
  'broken > fails: after a broken hook': errored('Setup', /^thrown in beforeEach$/),
  'broken after > fails: before a broken hook': errored('Teardown', /^thrown in afterEach$/),
};

const JEST_FAILURES = {
  'fails: no such module': errored('Custom', /Cannot find module '\.\/nothing' from 't\/mocks\.check\.ts'/),
  'fails: snapshot': failed(/toMatchSnapshot\(\).*Snapshot: 1\nReceived: 2/s),
  'fails: inline snapshot': failed(/toMatchInlineSnapshot\(snapshot\).*Snapshot: 1\nReceived: 2/s),
  'fails: returns a value': errored(
    'Custom',
    /may return only a promise, but this returned 1/,
    /can only return Promise or undefined\.\s+Returned value: 1/,
  ),
  'fails: throws': failed(/Expected: 2\nReceived: 1/),
  'fails: too slow': timedOut(30, /Exceeded timeout of 30 ms for a test\./),
  'fails: done with an error': errored('Custom', /passed to done/),
  'fails: done never': timedOut(30, /Exceeded timeout of 30 ms for a test while waiting for `done\(\)`/),
  'fails: done and a promise': errored(
    'Custom',
    /both takes `done` and returns a promise/,
    /cannot both take a 'done' callback and return something/,
  ),
  'fails: throws after done': errored('Custom', /thrown after done/),
  // Jest goes on waiting for `done` after the error, while decotest ends the test at once.
  'fails: throws in a timer': failed(/Expected: 2\nReceived: 1/, [
    /Expected: 2\nReceived: 1/,
    /Exceeded timeout of 2000 ms/,
  ]),
  'fails: was to fail': failed(
    /^expected to fail \(\.failing\), but it passed/,
    /Failing test passed even though it was supposed to fail/,
  ),
  'fails: template 1 2': failed(/Expected: "2"\nReceived: 1/),
  'fails: too few assertions': failed(/Expected two assertions to be called but received one/),
  'fails: no assertion': failed(/Expected at least one assertion to be called but received none/),
  'broken > fails: after a broken hook': errored('Setup', /thrown in beforeEach/),
  'broken for all > fails: one': errored('Setup', /thrown in beforeAll/),
  'broken for all > fails: two': errored('Setup', /thrown in beforeAll/),
  'Named > fails: nested': errored(
    'Custom',
    /^test\(\) was called while the tests were running/,
    /Tests cannot be nested/,
  ),
};

const MOCHA_FAILURES = {
  'Deck > fails: too slow': timedOut(20, /^Timeout of 20ms exceeded/),
  'then > fails: too slow': timedOut(40, /^Timeout of 40ms exceeded/),
  'ways to fail > fails: throws': failed(/^1 == 2$/),
  'ways to fail > fails: done with an error': errored('Custom', /^passed to done$/),
  'ways to fail > fails: throws in a timer': failed(/^1 == 2$/),
  'ways to fail > fails: done and a promise': errored(
    'Custom',
    /both takes `done` and returns a promise/,
    /^Resolution method is overspecified/,
  ),
};

export const SUITES = {
  vitest: { count: 78, failures: VITEST_FAILURES },
  jest: { count: 58, failures: JEST_FAILURES },
  mocha: { count: 26, failures: MOCHA_FAILURES },
};

const titleOf = ({ suite, name }) => [...suite, name].join(' > ');

/** Asserts that each test in decotest's report has the verdict in its name, and that each failure has its listed cause. */
export function assertExpectedResults(report, { count, failures }) {
  const expectedStatus = (test) =>
    ({ passes: 'passed', skips: 'skipped', fails: failures[titleOf(test)]?.status })[test.name.split(':')[0]];
  const wrong = report.tests.filter((test) => test.status !== expectedStatus(test));
  assert.deepEqual(
    [
      ...wrong.map(({ id, status, errors }) => `${id}: ${status} ${errors[0]?.rendered ?? ''}`),
      ...report.errors.map(({ rendered }) => rendered),
    ],
    [],
  );
  assert.equal(report.tests.length, count);
  const failing = report.tests.filter(({ errors }) => errors.length > 0);
  assert.deepEqual(failing.map(titleOf).sort(), Object.keys(failures).sort());
  for (const test of failing) {
    const { kind, ours } = failures[titleOf(test)];
    assertErrors(test.errors, kind, ours, test.id);
  }
}
