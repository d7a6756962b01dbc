import assert from 'node:assert/strict';
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Project, repository } from './project.js';

/** A project that has all of this checkout's packages installed, the other runners among them. */
export function compatProject(files) {
  const project = new Project(files);
  for (const name of readdirSync(join(repository, 'node_modules')))
    if (name[0] !== '.') symlinkSync(join(repository, 'node_modules', name), project.path(`node_modules/${name}`));
  return project;
}

const VERDICTS = { passed: 'passes', failed: 'fails', errored: 'fails' };

export function verdictOf(status) {
  return VERDICTS[status] ?? 'skips';
}

/** Each test's name begins with what is to come of it: `passes`, `fails` or `skips`. */
export function assertAsNamed(report, count) {
  const wrong = report.tests.filter(({ name, status }) => !name.startsWith(verdictOf(status)));
  assert.deepEqual(
    [
      ...wrong.map(({ id, status, errors }) => `${id}: ${status} ${errors[0]?.rendered ?? ''}`),
      ...report.errors.map(({ rendered }) => rendered),
    ],
    [],
  );
  assert.equal(report.tests.length, count);
}
