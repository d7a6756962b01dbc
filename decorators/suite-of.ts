import { shared } from '../src/context/shared.js';
import type { Constructor } from '../src/context/values.js';
import { showBriefly } from '../src/result/show.js';
import { TestError } from '../src/result/test-error.js';
import type { TestSuite } from '../src/suites/tree.js';
import { classSuite, isDecorated } from './class-suite.js';

/** A decorated class as a suite like any other. */
export function suiteOf(type: Constructor): TestSuite {
  if (typeof type === 'function' && isDecorated(type)) return classSuite(type, shared.settingsFixtures);
  throw TestError.custom(`suiteOf() takes a class with @test methods, but got ${showBriefly(type)}`);
}
