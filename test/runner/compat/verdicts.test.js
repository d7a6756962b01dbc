import { describe, test } from 'node:test';
import { assertAsNamed, compatProject } from '../../support/compat.js';
import { JEST_SUITE } from '../../support/jest-suite.js';
import { MOCHA_SUITE } from '../../support/mocha-suite.js';
import { VITEST_SUITE } from '../../support/vitest-suite.js';

describe('each test gets the verdict that its name says, with all files in one worker', { concurrency: 2 }, () => {
  for (const [runner, files, count] of [
    ['vitest', VITEST_SUITE, 76],
    ['jest', JEST_SUITE, 57],
    ['mocha', MOCHA_SUITE, 26],
  ])
    test(runner, async () => {
      assertAsNamed(await compatProject(files).run(['--compat', runner, '--strict', '-j', '1']), count);
    });
});
