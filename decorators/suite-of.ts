import { currentExtent } from '../src/context/async-context.js';
import { shared } from '../src/context/shared.js';
import { TestError } from '../src/errors/test-error.js';
import { isTestCase, makeCase, makeSuite, type TestSuite } from '../src/suites/tree.js';
import type { Constructor } from '../src/values/kinds.js';
import { showBriefly } from '../src/values/show.js';
import { classSuite, isDecorated } from './class-suite.js';

/** A decorated class as a suite like any other. */
export function suiteOf(type: Constructor): TestSuite {
  if (typeof type !== 'function' || !isDecorated(type)) {
    throw TestError.custom(`suiteOf() takes a class with @test methods, but got ${showBriefly(type)}`);
  }
  const suite = classSuite(type, shared.settingsFixtures);
  const { caseArounds: arounds } = currentExtent();
  if (!arounds) return suite;
  const wrapped = suite.children.filter(isTestCase).map(({ name, spec }) => makeCase(name, { ...spec, arounds }));
  return makeSuite(suite.name, wrapped, suite.spec, suite.order);
}
