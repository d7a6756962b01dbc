import { currentContext } from '../src/context/async-context.js';
import { TestError } from '../src/errors/test-error.js';
import { isTestCase, makeCase, makeSuite, type TestSuite } from '../src/suites/tree.js';
import type { Constructor } from '../src/values/kinds.js';
import { showBriefly } from '../src/values/show.js';
import { classSuite, isDecorated } from './class-suite.js';
import type { OuterFixtures } from './fixture-lookup.js';

declare module '../src/context/async-context.js' {
  interface Services {
    /** Returns the folder fixtures and the config's fixtures for the current test file. */
    outerFixtures(): OuterFixtures<Constructor>;
  }
}

/**
 * Converts a decorated class to a `TestSuite`.
 * @example
 * const together = (A: new () => object, B: new () => object) => testSuite('both', [suiteOf(A), suiteOf(B)]);
 */
export function suiteOf(type: Constructor): TestSuite {
  if (typeof type !== 'function' || !isDecorated(type)) {
    throw TestError.custom(`suiteOf() takes a class with @test methods, but got ${showBriefly(type)}`);
  }
  const { caseArounds: arounds, services } = currentContext();
  const suite = classSuite(type, services?.outerFixtures());
  if (!arounds) return suite;
  const wrapped = suite.children.filter(isTestCase).map(({ name, spec }) => makeCase(name, { ...spec, arounds }));
  return makeSuite(suite.name, wrapped, suite.spec, suite.order);
}
