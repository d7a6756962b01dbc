// The files under released/ were written by the commit that their folder names, and are never brought up to date.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { Project, readReport, repository } from '../../../support/project.js';

const RELEASED = join(repository, 'test/released');

for (const release of readdirSync(RELEASED)) {
  describe(`what ${release} stored`, { concurrency: 2 }, () => {
    const open = () => {
      const project = new Project();
      cpSync(join(RELEASED, release), project.root, { recursive: true });
      return project;
    };

    test('its settings and snapshots give the outcomes of its report, and stay as they are', async () => {
      const project = open();
      const stored = ['shop.test.ts', '__snapshots__/shop.test.ts.snap'];
      const before = stored.map((name) => project.read(name));
      const report = await project.run(['-u']);
      assert.deepEqual(report.outcomes, readReport({ stdout: project.read('report.json') }).outcomes);
      assert.deepEqual([report.seed, report.snapshots, report.counts.passed], [7, undefined, 3]);
      assert.deepEqual(
        stored.map((name) => project.read(name)),
        before,
      );
    });

    test('its report is merged whole', async () => {
      const project = open();
      const { stdout } = await project.cli(['merge', 'report.json', '--reporter', 'json']);
      assert.deepEqual(JSON.parse(stdout).tests, JSON.parse(project.read('report.json')).tests);
      assert.match((await project.cli(['merge', 'report.json'])).stdout, /no database.*3 passed, 1 failed, 1 errored/s);
    });

    test('its list of failed tests chooses them', async () => {
      const project = open();
      const digest = createHash('sha1').update(project.root).digest('hex').slice(0, 8);
      project.write({ [`node_modules/.cache/decotest/failed-${digest}.json`]: project.read('failed.json') });
      assert.deepEqual((await project.run(['--last-failed'])).outcomes, { fails: 'Assertion', errs: 'Setup' });
    });
  });
}
