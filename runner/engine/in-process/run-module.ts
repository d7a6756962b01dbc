import { withoutAbstractBases } from '../../../decorators/abstract.js';
import { classSuite, isDecorated } from '../../../decorators/class-suite.js';
import { checkOptions, LIMIT, type Rule, SWITCH } from '../../../src/arguments/option-rules.js';
import { DOUBT_CODES, type DoubtCode, isDoubtCode } from '../../../src/context/doubt.js';
import { TestError } from '../../../src/errors/test-error.js';
import type { Constructor } from '../../../src/values/kinds.js';
import { showBriefly } from '../../../src/values/show.js';
import type { RunReport } from '../../events/report.js';
import type { ReporterChoice } from '../../events/reporter.js';
import { runTrees } from './run-trees.js';
import { topLevelReporter } from './top-level-run.js';

/**
 * The options of `runModule`.
 * @example
 * const options: RunModuleOptions = { timeout: 1000, strict: true };
 */
export interface RunModuleOptions {
  /** Runs the tests whose suite and name contain this string, or match this pattern. */
  filter?: string | RegExp;
  /** The timeout of each test in milliseconds. The default is 5000, and 0 disables it. */
  timeout?: number;
  /** Classes whose fixtures every test may use, as with `fixtures` in the config. */
  fixtures?: readonly Constructor[];
  /** Makes each doubt an error of its test. */
  strict?: boolean;
  /** The doubt codes to ignore. */
  allow?: readonly DoubtCode[];
  /** Without a reporter, nothing is printed. */
  reporters?: readonly ReporterChoice[];
}

const RULES: Record<keyof RunModuleOptions, Rule> = {
  filter: ['a string or a RegExp', (value) => typeof value === 'string' || value instanceof RegExp],
  timeout: LIMIT,
  fixtures: [
    'an array of classes that have @fixture methods',
    (value) => Array.isArray(value) && value.every((type) => typeof type === 'function' && isDecorated(type)),
  ],
  strict: SWITCH,
  allow: [`an array of some of ${DOUBT_CODES.join(', ')}`, (value) => Array.isArray(value) && value.every(isDoubtCode)],
  reporters: ["an array, such as ['pretty']", Array.isArray],
};

/**
 * Runs the tests of one or more classes in this process, and returns the report.
 * @example
 * const runAll = async (MyTests: new () => object) => (await runModule(MyTests)).counts;
 */
export async function runModule(
  classes: Constructor | readonly Constructor[],
  options?: RunModuleOptions,
): Promise<RunReport> {
  const checked = checkOptions<RunModuleOptions>('runModule', options, RULES);
  const types = [classes].flat();
  for (const type of types) {
    if (typeof type === 'function') continue;
    throw TestError.custom(
      `runModule takes a class or an array of classes, but got ${showBriefly(type)}; pass the class itself, not an instance`,
    );
  }
  const reportFailures = topLevelReporter('runModule()');
  const levels = [{ source: 'the option `fixtures` of runModule', classes: checked.fixtures ?? [] }];
  const trees = withoutAbstractBases(types).map((type) => classSuite(type, { levels }));
  const report = await runTrees(trees, { ...checked, requiresTests: true });
  reportFailures?.(report.tests, report.errors);
  return report;
}
