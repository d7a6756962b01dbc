import assert from 'node:assert/strict';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Project, readReport, repository } from '../../support/project.js';

test("Mocha's config is read without Mocha, and the script's arguments are named", async () => {
  const project = new Project(
    {
      'package.json': { scripts: { test: 'mocha --timeout 9' }, mocha: { require: './setup.js', timeout: 1 } },
      '.mocharc.yml': 'extends: ./base.jsonc\ntimeout: 4s\nignore: spec/old/*',
      'base.jsonc': '{ /* all of them */ "spec": ["spec/**/*.js", "more"], "forbid-pending": true }',
      'setup.js': 'globalThis.isSetUp = true;',
      'spec/deep/a.js': "it('a', function () { if (!isSetUp || this.timeout() !== 4000) throw new Error(); });",
      'spec/old/b.js': "it('b', () => {});",
      'more/c.js': "it('c');",
      'more/deep/d.js': "it('d', () => {});",
    },
    { link: false },
  );
  // A linked decotest would find this repository's Mocha.
  const copy = project.path('node_modules/decotest');
  for (const part of ['package.json', 'dist']) cpSync(join(repository, part), join(copy, part), { recursive: true });
  for (const name of Object.keys(JSON.parse(project.read('node_modules/decotest/package.json')).dependencies))
    project.link(name);
  const result = await project.node([join(copy, 'dist/cli.cjs'), '--compat', 'mocha', '--reporter', 'json']);
  const { outcomes, doubts, code } = readReport(result);
  assert.deepEqual([Object.keys(outcomes).sort(), outcomes.a, code], [['a', 'c'], 'passed', 1]);
  assert.match(doubts[0].message, /gives Mocha \(--timeout 9\)/);
});
