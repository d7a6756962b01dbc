import { describe, test } from 'node:test';
import { compatProject } from '../../support/compat.js';
import { projectFiles } from '../../support/project.js';
import { assertExpectedResults, SUITES } from './suites.js';

describe('each test gets its expected verdict and cause, with all files in one worker', { concurrency: 2 }, () => {
  for (const [runner, expected] of Object.entries(SUITES))
    test(runner, async () => {
      const project = compatProject(projectFiles(`compat/${runner}`));
      assertExpectedResults(await project.run(['--compat', runner, '--strict', '-j', '1']), expected);
    });
});
