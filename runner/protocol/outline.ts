// The outline of a test file's suites, tests and fixtures, which workers send for `decotest fixtures`.
import type { FixtureScope } from '../../src/fixtures/definition.js';

export interface FixtureOutline {
  name: string;
  scope: FixtureScope;
  /** Absent for a built-in. */
  place?: string;

  auto?: boolean;
}

export interface StepOutline {
  fixture: FixtureOutline;
  /** Steps with equal keys share an instance within their scope. */
  key: string;
  param?: string;
  needs: FixtureOutline[];
}

export interface TestOutline {
  id: string;
  name: string;
  skipped: boolean;
  steps: StepOutline[];
  errors: string[];
}

export interface SuiteOutline {
  name: string;
  before: boolean;
  after: boolean;
  children: (SuiteOutline | TestOutline)[];
}

export interface FileOutline {
  file: string;
  /** Every fixture that the file's classes can use. `source` says how a class gets it, such as `the config`. */
  fixtures: (FixtureOutline & { source?: string })[];
  children: SuiteOutline['children'];
}
