import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { foldTestResults, foldTestSuite, runTestCase, testCase, testSuite } from 'decotest/suites';
import { Project, source, TSX } from '../../../support/project.js';

const boom = () => {
  throw new Error('boom');
};

function loggedTree(log) {
  const logging = (text) => () => void log.push(text);
  const suite = (name, children) =>
    testSuite(name, children, { before: logging(`before ${name}`), after: logging(`after ${name}`) });
  return suite('outer', [
    testCase('a', logging('a')),
    suite('inner', [testCase('b', logging('b'))]),
    testCase('c', logging('c')),
  ]);
}

describe('folds', () => {
  test('foldTestResults goes in pre-order, with the hooks around the children', async () => {
    const log = [];
    const seed = await foldTestResults((outcome, seed) => `${seed} ${outcome.name}`, '', loggedTree(log), {
      fdown: (name, seed) => `${seed} (${name}`,
      fup: async (_name, seed) => `${seed})`,
    });
    assert.equal(seed, ' (outer a (inner b) c)');
    assert.deepEqual(log, ['before outer', 'a', 'before inner', 'b', 'after inner', 'c', 'after outer']);
  });

  test("with a run of one's own, no body runs", async () => {
    const log = [];
    const names = await foldTestResults((name, seed) => [...seed, name], [], loggedTree(log), { run: (name) => name });
    assert.deepEqual([names, log.filter((line) => line.length === 1)], [['a', 'b', 'c'], []]);
  });

  test('foldTestSuite runs only what is called; each hook runs once, and `after` also when a callback throws', async () => {
    const log = [];
    const count = await foldTestSuite(
      () => 0,
      (_s, _n, _b, _a, seed, kids) => seed + kids,
      (_t, _n, _a, seed) => seed + 1,
      0,
      loggedTree(log),
    );
    assert.deepEqual([count, log], [3, []]);
    const fhere = async (_test, name, action) => (name === 'b' ? boom() : runTestCase(name, action));
    await assert.rejects(
      foldTestSuite(
        (_s, _n, before) => before(),
        (_s, _n, _b, after) => after(),
        fhere,
        0,
        loggedTree(log),
      ),
      /boom/,
    );
    assert.deepEqual(log, ['before outer', 'a', 'before inner', 'after inner', 'after outer']);
  });

  test('an action that is kept for later still gets its hooks', async () => {
    const log = [];
    const actions = await foldTestSuite(
      (...args) => args.at(-1),
      (...args) => args.at(-1),
      (_t, _n, action, seed) => [...seed, action],
      [],
      loggedTree(log),
    );
    assert.equal((await runTestCase('b', actions[1])).status, 'passed');
    assert.deepEqual(log, ['before outer', 'before inner', 'b', 'after inner', 'after outer']);
  });

  test('suiteOf(Class) folds with its fixtures and scopes', async () => {
    const project = new Project({
      'main.ts': source(`
        class T {
          @fixture({ scope: 'module' }) *shared() { log('open'); yield [1]; log('close'); }
          @fixture broken() { return Err('no'); }
          @test a(shared) { shared.push(2); }
          @test b(shared) { return Ok(shared); }
          @test c(broken) {}
        }
        log(await foldTestResults((outcome, seed) => [...seed, outcome.value ?? outcome.status], [], testSuite('all', [suiteOf(T)])));`),
    });
    assert.equal((await project.node([TSX, 'main.ts'])).text, '');
    assert.deepEqual(project.log, ['open', 'close', 'passed,1,errored']);
  });
});
