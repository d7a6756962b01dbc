// What a file would do, as `decotest fixtures` is told it.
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

/** What one file would do, for `decotest fixtures`. */
export interface FileOutline {
  file: string;
  /** All that its classes can see. */
  fixtures: FixtureOutline[];
  children: SuiteOutline['children'];
}
