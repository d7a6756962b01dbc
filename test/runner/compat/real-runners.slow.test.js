// The real runners are the judges: decotest must give each test of the same suite the same verdict, under the same name.
import assert from 'node:assert/strict';
import { relative } from 'node:path';
import { test } from 'node:test';
import { compatProject, verdictOf } from '../../support/compat.js';
import { JEST_SUITE } from '../../support/jest-suite.js';
import { MOCHA_SUITE } from '../../support/mocha-suite.js';
import { VITEST_SUITE } from '../../support/vitest-suite.js';

const fromFiles = ({ testResults }, root) =>
  testResults.flatMap(({ name, assertionResults }) =>
    assertionResults.map(
      ({ ancestorTitles, title, status }) =>
        `${[relative(root, name), ...ancestorTitles, title].join(' ')} → ${verdictOf(status)}`,
    ),
  );
const fromLists = ({ passes, failures, pending }) =>
  Object.entries({ passes, fails: failures, skips: pending }).flatMap(([verdict, tests]) =>
    tests.map(({ fullTitle }) => `${fullTitle} → ${verdict}`),
  );

const RUNNERS = {
  vitest: [VITEST_SUITE, ['vitest/vitest.mjs', 'run', '--reporter=json', '--outputFile=theirs.json'], fromFiles],
  jest: [JEST_SUITE, ['jest/bin/jest.js', '--json', '--outputFile=theirs.json'], fromFiles],
  mocha: [MOCHA_SUITE, ['mocha/bin/mocha.js', '--reporter=json', '--reporter-option=output=theirs.json'], fromLists],
};

for (const [runner, [files, [program, ...args], verdictsOf]] of Object.entries(RUNNERS))
  test(`the same verdicts as ${runner}`, async () => {
    const project = compatProject(files);
    const { text } = await project.node([`node_modules/${program}`, ...args]);
    assert.ok(project.has('theirs.json'), text);
    const theirs = verdictsOf(JSON.parse(project.read('theirs.json')), project.root).sort();
    assert.ok(theirs.length > 20, text);
    for (const workers of ['1', '2']) {
      const { tests } = await project.run(['--compat', runner, '-j', workers]);
      const ours = tests.map(
        ({ file, suite, name, status }) =>
          `${[...(runner === 'mocha' ? [] : [file]), ...suite, name].join(' ')} → ${verdictOf(status)}`,
      );
      assert.deepEqual(ours.sort(), theirs);
    }
  });
