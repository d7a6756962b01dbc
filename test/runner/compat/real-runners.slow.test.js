// Runs each suite under its real runner too. Every test must have the same name, verdict and cause of failure in both.
// This reads the runners' reports itself, so that a fault in `decotest compare` cannot hide a difference.
import assert from 'node:assert/strict';
import { relative } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { assertMessages, compatProject } from '../../support/compat.js';
import { projectFiles } from '../../support/project.js';
import { assertExpectedResults, SUITES } from './suites.js';

const VITEST_REPORTER = fileURLToPath(new URL('vitest-reporter.js', import.meta.url));

/** Each command writes theirs.json, and `read` returns its tests as `{ file, title, status, messages }`. */
const RUNNERS = {
  vitest: {
    command: ['vitest/vitest.mjs', 'run', `--reporter=${VITEST_REPORTER}`],
    read({ tests, errors }) {
      assert.deepEqual(errors, []);
      return tests;
    },
  },
  jest: {
    command: ['jest/bin/jest.js', '--json', '--outputFile=theirs.json'],
    read({ testResults, numRuntimeErrorTestSuites }) {
      assert.equal(numRuntimeErrorTestSuites, 0);
      return testResults.flatMap(({ name, assertionResults }) =>
        assertionResults.map(({ fullName, status, failureMessages }) => ({
          file: name,
          title: fullName,
          status,
          messages: failureMessages,
        })),
      );
    },
  },
  mocha: {
    command: ['mocha/bin/mocha.js', '--reporter=json', '--reporter-option=output=theirs.json'],
    read: ({ passes, failures, pending }) =>
      Object.entries({ passed: passes, failed: failures, pending }).flatMap(([status, tests]) =>
        tests.map(({ fullTitle, err }) => ({ title: fullTitle, status, messages: err.message ? [err.message] : [] })),
      ),
  },
};

/** The real runners have one status for `failed` and `errored`, so the cause is compared separately. */
const VERDICTS = {
  passed: 'passes',
  failed: 'fails',
  errored: 'fails',
  skipped: 'skips',
  pending: 'skips',
  todo: 'skips',
};

for (const [
  runner,
  {
    command: [program, ...args],
    read,
  },
] of Object.entries(RUNNERS))
  test(`the same verdicts and causes as ${runner}`, async () => {
    const project = compatProject(projectFiles(`compat/${runner}`));
    const { text } = await project.node([`node_modules/${program}`, ...args]);
    assert.ok(project.has('theirs.json'), text);
    const theirs = read(JSON.parse(project.read('theirs.json')));
    // Mocha does not report the file of every test.
    const lineOf = (file, title, status) =>
      `${runner === 'mocha' ? '' : file} ${title} → ${VERDICTS[status] ?? status}`;
    const theirLines = theirs.map(({ file, title, status }) =>
      lineOf(file && relative(project.root, file), title, status),
    );

    // verdicts.test.js runs the same suites in one worker.
    const report = await project.run(['--compat', runner, '-j', '2']);
    const ourLines = report.tests.map(({ file, suite, name, status }) =>
      lineOf(file, [...suite, name].join(' '), status),
    );
    assert.deepEqual(ourLines.sort(), theirLines.sort());
    assertExpectedResults(report, SUITES[runner]);

    for (const [title, cause] of Object.entries(SUITES[runner].failures)) {
      const { messages } = theirs.find((test) => test.title === title.replaceAll(' > ', ' '));
      assertMessages(messages, cause.theirs, `${title}, under ${runner}`);
    }
  });
