// Compares verdicts with the oldest and the newest version of each runner that the manual claims. The newest Jest is a
// development dependency, which real-runners.slow.test.js covers. This downloads from the registry that npm is set to.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { Project, projectFiles } from '../../support/project.js';
import { assertAwkwardSuiteAgrees, awkwardSuite, differencesIn } from './awkward-suite.js';

const REACT = 'react@19 react-dom@19 @testing-library/react@16 @testing-library/dom@10 @testing-library/jest-dom@6';
const FOR_MOCHA = 'tsx@4 @testdeck/mocha@0.3';

/** `edits` takes the newer API out of the shared suite: for each file, pairs of a pattern and its replacement. */
const VERSIONS = {
  'vitest@1': {
    packages: `jsdom@26 ${REACT}`,

    edits: {
      't/automock.check.ts': [[/^vi\.mock.*(?=^it\('passes: leaves)/ms, '']],
      't/fixtures.check.ts': [
        [/^test\.for.*$/m, ''],
        [/^describe\('override'.*/ms, ''],
      ],
      't/mocks.check.ts': [["import('../src/db'), async", "'../src/db', async"]],
      't/spies.check.ts': [["it('passes: assets'", "it.skip('passes: assets'"]],
      't/structure.check.ts': [[/^it\.for.*$/m, '']],
    },
    // In these, decotest behaves as the later versions do.
    differences: [
      't/fixtures.check.ts > passes: shares it: failed | passed',
      't/structure.check.ts > skips: no function: passed | skipped',
      't/structure.check.ts > passes: not by its context: skipped | passed',
      't/structure.check.ts > fails: not awaited: passed | failed',
      't/structure.check.ts > fails: not awaited, and its rejection is caught: passed | failed',
      't/structure.check.ts > passes: was told: failed | passed',
      't/structure.check.ts: an error outside the tests | no error outside the tests',
    ],
  },
  'vitest@5': { packages: `vite@8 jsdom@26 ${REACT}`, minNode: 22 },
  'jest@27': {
    packages: `@swc/core@1 @swc/jest@0.2 ${REACT}`,
    edits: {
      't/spies.check.ts': [['{ legacyFakeTimers: true }', "'legacy'"]],
      't/structure.check.ts': [[/it\.failing/g, 'it.skip']],
    },
  },
  // Its jsdom is the one that most projects have.
  'jest@29': { packages: `jest-environment-jsdom@29 @swc/core@1 @swc/jest@0.2 ${REACT}` },
  'mocha@8': { packages: FOR_MOCHA },
  'mocha@12': { packages: FOR_MOCHA },
};

function edited(files, edits = {}) {
  const result = { ...files };
  for (const [file, pairs] of Object.entries(edits))
    for (const [from, to] of pairs) {
      const before = String(result[file]);
      result[file] = before.replace(from, to);
      assert.notEqual(result[file], before, `${file} does not have ${from}`);
    }
  return result;
}

describe('the same verdicts as', { concurrency: 2 }, () => {
  for (const [version, { packages, edits, differences = [], minNode = 20 }] of Object.entries(VERSIONS)) {
    const [runner, major] = version.split('@');
    const skip = Number.parseInt(process.versions.node, 10) < minNode && `it needs Node ${minNode}`;
    test(version, { skip }, async () => {
      const project = new Project({}, { link: false });
      const installed = await project.shell(
        `npm install --silent --ignore-scripts --no-audit --prefer-offline --legacy-peer-deps ${version} ${packages}`,
        { inherit: true, timeout: 300_000 },
      );
      assert.equal(installed.code, 0, installed.text);

      project.write(edited(projectFiles(`compat/${runner}`), edits));
      const { code, text } = await project.cli(['compare', '--compat', runner]);
      assert.match(text, new RegExp(`^${runner} ${major}\\.[\\d.]+: \\d\\d+ passed`, 'i'));
      assert.doesNotMatch(text, /loaded under neither/);
      assert.deepEqual(differencesIn(text), differences, text);
      assert.equal(code, differences.length > 0 ? 1 : 0, text);

      const awkward = new Project(awkwardSuite(runner), { link: false });
      await assertAwkwardSuiteAgrees(awkward.link(runner, project.path(`node_modules/${runner}`)), runner);
    });
  }
});
