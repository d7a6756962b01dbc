import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Project, source } from '../../support/project.js';

test("another runner's test beside a class does not vanish, and node:test's mocks may be used", async () => {
  const beside = (code, body = '') => source(`${code}; export class T { @test t() { ${body} } }`);
  const report = await new Project({
    'a.test.ts': beside("import { mock } from 'node:test'", 'mock.fn()()'),
    'b.test.ts': beside("import { it } from 'node:test'; it('named', () => { throw 1; })"),
    'c.test.ts': beside("import nodeTest from 'node:test'; nodeTest('default', () => {})"),
    'd.test.ts': beside("import './helper.cjs'"),
    'helper.cjs': "const { describe, it } = require('node:test'); describe('suite', () => { it('inner'); });",
    'e.test.ts': beside("import { it } from 'node:test'", "it('in a test', () => {})"),
    'f.test.ts': beside("import tape from 'tape'; tape('taped')"),
    'node_modules/tape/index.js': 'module.exports = () => {};',
  }).run(['-j1']);
  assert.deepEqual(
    [...report.errors, ...report.tests.flatMap(({ errors }) => errors)].map(
      ({ message, location }) => `${location.file} ${message.split(' is declared with node:test')[0]}`,
    ),
    ['b.test.ts `named`', 'c.test.ts `default`', 'helper.cjs `suite`', 'e.test.ts `in a test`'],
  );
  assert.deepEqual(
    report.doubts.map(({ code, file }) => [code, file]),
    [['unclaimed-file', 'f.test.ts']],
  );
});
