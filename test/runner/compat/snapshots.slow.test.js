import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { assertErrors, compatProject } from '../../support/compat.js';
import { source } from '../../support/project.js';

const SNAP = '__snapshots__/a.test.ts.snap';

/** Matches Vitest's and Jest's message for a snapshot that differs. */
const mismatch = (name) => new RegExp(`^Snapshot \`${name}\` mismatched|Snapshot name: \`${name}\`\n\n(- )?Snapshot`);

describe("snapshots, in the other runner's format", { concurrency: 2 }, () => {
  for (const runner of ['vitest', 'jest'])
    test(`${runner}: a test that is rerun keeps its own snapshot among its namesakes', and CRLF stays`, async () => {
      const project = compatProject({
        'vitest.config.js': 'export default { test: { globals: true } };',
        'a.test.ts': [
          "for (const text of ['a', process.env.TEXT, 'c']) it('renders', () => { expect(text).toMatchSnapshot(); });",
          "it('inline', () => { expect([1]).toMatchInlineSnapshot(); });",
        ].join('\r\n'),
      });
      const run = (TEXT, ...args) => project.run(['--compat', runner, ...args], { env: { TEXT } });
      await run('b');
      assert.match(project.read('a.test.ts'), /1,\r\n/);
      assert.equal((await run('b', '-t', '/^renders #2$/')).code, 0);
      const changed = await run('new');
      assert.deepEqual(
        changed.tests.map(({ status }) => status),
        ['passed', 'failed', 'passed', 'passed'],
      );
      assertErrors(changed.tests[1].errors, 'Assertion', [mismatch('renders 2')]);
      await run('new', '--last-failed', '-u');
      assert.deepEqual(project.read(SNAP).match(/"\w+"/g), ['"a"', '"new"', '"c"']);
    });

  for (const [runner, joint] of [
    ['vitest', ' > '],
    ['jest', ' '],
  ])
    test(runner, async () => {
      const tests = (value, more = '') => `describe('s', () => {
  it('file', () => { expect({ n: ${value} as number }).toMatchSnapshot(); });
  it('inline', () => { expect('é' + ${value}).toMatchInlineSnapshot(); });
  ${more}
});\n`;
      const project = compatProject({
        'vitest.config.js': 'export default { test: { globals: true } };',
        'a.test.ts': tests(1, "it('gone', () => { expect(0).toMatchSnapshot('hint'); });"),
        'own.test.ts': source("export const own = testCase('own', () => check(1).matchesSnapshot());"),
      });
      const run = (args = [], options = {}) => project.run(['--compat', runner, ...args], options);
      const inCi = await run([], { env: { CI: '1' } });
      // Vitest words a missing snapshot as a mismatch.
      const unwritten = runner === 'vitest' ? /^Snapshot `s > .+ 1` mismatched/ : /New snapshot was not written/;
      for (const name of ['file', 'inline', 'gone'])
        assertErrors(inCi.test(name).errors, 'Assertion', [unwritten], name);
      assertErrors(inCi.test('own').errors, 'Snapshot', [/^there is no snapshot yet/]);
      assert.equal(inCi.counts.passed, 0);
      assert.equal(project.has(SNAP), false);

      assert.equal((await run()).snapshots.written, 4);
      assert.ok(
        project.read(SNAP).includes(`exports[\`s${joint}file 1\`] = \`\n{\n  "n": 1,\n}\n\`;`),
        project.read(SNAP),
      );
      assert.match(project.read('a.test.ts'), /toMatchInlineSnapshot\(`"é1"`\)/);
      const own = project.read('__snapshots__/own.test.ts.snap');

      const stored = project.read(SNAP);
      await run(['-u', '-t', 'inline']);
      assert.equal(project.read(SNAP), stored);

      project.write({
        'a.test.ts': project
          .read('a.test.ts')
          .replace(/(n: |\+ )1/g, '$12')
          .replace(/it\('gone.*/, ''),
      });
      const changed = await run();
      assert.deepEqual(changed.outcomes, { file: 'Assertion', inline: 'Assertion', own: 'passed' });
      for (const name of ['file', 'inline'])
        assertErrors(changed.test(name).errors, 'Assertion', [mismatch(`s${joint}${name} 1`)]);
      assert.deepEqual((await run(['-u'])).snapshots, { written: 0, updated: 2, removed: 1, obsolete: 0 });
      assert.match(project.read('a.test.ts'), /`"é2"`/);
      assert.doesNotMatch(project.read(SNAP), /gone/);
      assert.equal(project.read('__snapshots__/own.test.ts.snap'), own);
    });
});
