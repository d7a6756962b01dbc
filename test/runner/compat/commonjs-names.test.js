import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project } from '../../support/project.js';

test('under Mocha, an ES module sees only the names that Node detects in CommonJS', async () => {
  const report = await new Project({
    'node_modules/old/index.js': "module.exports = require('./inner');",
    'node_modules/old/inner.js': 'exports.detected = 1; Object.assign(exports, { hidden: 2 });',
    'test/named.js': "import { hidden } from 'old'; it('named', () => hidden);",
    'test/others.js': `import assert from 'node:assert'; import old, { detected } from 'old'; import * as all from 'old';
      it('others', () => assert.deepStrictEqual([detected, old.hidden, all.hidden], [1, 2, undefined]));`,
  }).run(['--compat', 'mocha']);
  assert.deepEqual([report.outcomes, report.errors.length, report.code], [{ others: 'passed' }, 1, 1]);
  assert.match(report.errors[0].message, /export named 'hidden'; it is CommonJS.*default import/);
});
