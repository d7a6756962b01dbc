import assert from 'node:assert/strict';
import { relative } from 'node:path';
import { test } from 'node:test';
import { COMPILERS, Project, repository, TSX } from '../support/project.js';

const project = new Project();
const inCheckout = { cwd: relative(project.root, repository) };

const EXPECTED = {
  'failing/setup-or-assertion.test.ts': ['Setup', 'Assertion'],
  'passing/custom-check.test.ts': ['passed'],
  'passing/growth.test.ts': Array(5).fill('passed'),
  'passing/first-fixture.test.ts': ['passed', 'passed'],
  'passing/http-server.test.ts': ['passed', 'passed'],
  'passing/sqlite/accounts.test.ts': Array(3).fill('passed'),
  'passing/module-scope.test.ts': ['passed', 'passed'],
};

test('each sample has its expected outcomes', async () => {
  const report = await project.run(['samples/passing', 'samples/failing', '--strict'], inCheckout);
  const outcomes = {};
  for (const { file, status, errors } of report.tests) {
    const name = file.slice('samples/'.length);
    outcomes[name] = [...(outcomes[name] ?? []), errors[0]?.kind ?? status];
  }
  assert.deepEqual([outcomes, report.errors, report.warnings], [EXPECTED, [], []]);
});

test('the React sample passes with its own settings', async () => {
  const { outcomes } = await project.run(['--strict'], { cwd: `${inCheckout.cwd}/samples/react` });
  assert.deepEqual(outcomes, { counts: 'passed', isStyled: 'passed' });
});

test('the script runs under plain tsx', async () => {
  const { code, text } = await project.node([TSX, 'samples/run-module.ts'], inCheckout);
  assert.equal(code, 0);
  assert.match(text, /✓ WordTests > sorts.*1 passed/s);
});

test('the runner that is a fold prints its tree', async () => {
  const { code, text } = await project.node([TSX, 'samples/fold-runner.ts'], inCheckout);
  assert.deepEqual([code, text], [0, 'arithmetic\n  adds: passed\n  division\n    by zero: passed\n']);
});

test('the samples type-check', async () => {
  const { code, text } = await project.node([COMPILERS[7], '-p', 'samples'], inCheckout);
  assert.deepEqual([code, text], [0, '']);
});

test('the workspace sample type-checks', async () => {
  // These paths stand in for the links that installing the workspace would make.
  const paths = {
    decotest: [`${repository}/dist/index.d.ts`],
    '@shop/domain': [`${repository}/samples/workspace/packages/domain/src/cart.ts`],
  };
  const tsconfig = {
    extends: `${repository}/samples/workspace/tsconfig.json`,
    compilerOptions: { paths },
    include: [`${repository}/samples/workspace`],
  };
  const { code, text } = await new Project({ 'tsconfig.json': tsconfig }).link('@types').node([COMPILERS[7]]);
  assert.deepEqual([code, text], [0, '']);
});
