// A suite with what each runner reports in its own way. `decotest compare` must find no difference in it.
import assert from 'node:assert/strict';

const SCRIPTS = { vitest: 'vitest watch --bail=1 -u', jest: 'jest --watchAll --bail=1 -u', mocha: 'mocha -b --watch' };
const RETRIED = {
  vitest: "it('retried', { retry: 2 }, flaky);",
  jest: "jest.retryTimes(2); it('retried', flaky);",
  mocha: "it('retried', function () { this.retries(2); flaky(); });",
};
const FAIL = "const fail = () => { throw new Error('no'); };";

export function awkwardSuite(runner) {
  const isMocha = runner === 'mocha';
  const [before, after] = isMocha ? ['before', 'after'] : ['beforeAll', 'afterAll'];
  return {
    'package.json': { scripts: { test: SCRIPTS[runner] } },
    'vitest.config.mjs': 'export default { test: { globals: true } };',
    'test/a.test.js': `${FAIL}
      it('twice', () => console.log('{"tests": ['));
      it('twice', fail);
      it.skip('skipped', fail);
      ${isMocha ? 'it' : 'it.todo'}('to do');
      describe('before all', () => {
        ${before}(fail);
        it('blocked', () => {});
        it.skip('skipped', () => {});
        describe('inner', () => { it('blocked', () => {}); });
      });
      describe('before each', () => { beforeEach(fail); it('one', () => {}); it('two', () => {}); });
      describe('after each', () => { afterEach(fail); it('one', () => {}); it('two', () => {}); });`,
    'test/b.test.js': `${FAIL} let tries = 0; const flaky = () => { if (++tries < 2) fail(); }; ${RETRIED[runner]}
      describe('after all', () => { ${after}(fail); it('one', () => {}); });`,
    // A path given to Vitest or Jest as it is would select this file along with test/b.test.js.
    'test/b.test.js.test.js': "it('other', () => {});",
    ...(!isMocha && {
      'test/snapshots.test.js': `it('in a file', () => expect(1).toMatchSnapshot());
        it('inline', () => expect(1).toMatchInlineSnapshot());`,
    }),
  };
}

export async function assertAwkwardSuiteAgrees(project, runner) {
  const whole = await project.cli(['compare']);
  const counts = runner === 'mocha' ? '4 passed, 7 failed, 3 skipped' : '\\d passed, \\d+ failed, 3 skipped';
  assert.match(whole.text, new RegExp(`^${runner} [\\d.]+.*: (${counts}) \\(.*s\\)\ndecotest: \\1 \\(.*s\\)\n`, 'i'));
  assert.match(whole.text, new RegExp(`\n\nno difference in ${runner === 'mocha' ? 11 : 13} tests\n$`));
  assert.equal(whole.code, 0);
  assert.ok(!project.has('test/__snapshots__'));
  if (runner !== 'mocha') assert.match(project.read('test/snapshots.test.js'), /toMatchInlineSnapshot\(\)/);

  const part = await project.cli(['compare', 'test/b.test.js']);
  assert.match(part.text, /\n\nno difference in 2 tests\n$/);
}

/** Returns each difference that `decotest compare` printed as `subject: theirs | ours`, without the messages. */
export function differencesIn(text) {
  return Array.from(
    text.matchAll(/^✗ (.*)\n.*?: +([^:\n]*).*\n.*?: +([^:\n]*)/gm),
    ([, subject, theirs, ours]) => `${subject}: ${theirs} | ${ours}`,
  );
}
