import { checkOptions, FUNCTION } from '../../../src/arguments/option-rules.js';
import { requireFunction } from '../../../src/arguments/require.js';
import type { TestError } from '../../../src/errors/test-error.js';
import { NO_FIXTURES } from '../../../src/fixtures/plan.js';
import { makeCase, requireTree, type TestTree } from '../../../src/suites/tree.js';
import { statusOf, type TestOutcome } from '../../events/report.js';
import { type Eventual, type FoldCallbacks, foldTree, outcomeSourceOf, type TestAction, toAction } from './fold.js';
import { topLevelReporter } from './top-level-run.js';

/**
 * A suite's outcomes: one for each test case, and an array for each suite in it.
 * @example
 * const outcomes: OutcomeTree = await runTest(testCase(() => {}));
 */
export type OutcomeTree = (TestOutcome | OutcomeTree)[];

/**
 * The options of `foldTestResults`.
 * @example
 * const options: FoldOptions<number, TestOutcome> = { fdown: (_name, depth) => depth + 1 };
 */
export interface FoldOptions<Seed, Result> {
  /** Replaces `runTestCase`. No test body runs unless this function calls the action. */
  run?: (name: string | undefined, action: TestAction) => Eventual<Result>;
  /** Called on entering a suite, after its `before`. */
  fdown?: (name: string, seed: Seed) => Eventual<Seed>;
  /** Called on leaving a suite, after its `after`. */
  fup?: (name: string, seed: Seed) => Eventual<Seed>;
}

/** Wraps errors outside any test, such as a failed `after`, in an outcome of their own. */
function strayOutcome(errors: TestError[], suite: string[]): TestOutcome {
  const name = '(outside its tests)';
  return {
    id: [...suite, name].join(' > '),
    suite,
    name,
    status: 'errored',
    durationMs: 0,
    attempts: 0,
    errors,
    output: '',
  };
}

/**
 * Runs a function or a fold's action as a test, and returns the outcome. A failing test does not make it reject.
 * @example
 * const { status } = await runTestCase('adds', () => checkEq(1 + 1, 2));
 */
export async function runTestCase(name: string | undefined, action: () => unknown): Promise<TestOutcome> {
  requireFunction(action, 'runTestCase()', 'to run a test case or a suite, use runTest(tree)');
  const outcomeOf = outcomeSourceOf(action);
  if (outcomeOf) return outcomeOf();
  const test = makeCase(name, { plan: NO_FIXTURES, body: () => action(), locate: () => undefined });
  const [outcome, ...late] = (await runTest(test)) as [TestOutcome, ...TestOutcome[]];
  if (late.length === 0) return outcome;
  const errors = [outcome, ...late].flatMap((part) => part.errors);
  return { ...outcome, status: statusOf(errors), errors };
}

/**
 * Runs the tree's tests in pre-order, left to right, and folds `resultFn` over their outcomes.
 * @example
 * const statuses = await foldTestResults(({ status }, seed) => seed + status, '', testCase(() => {}));
 */
export async function foldTestResults<Seed, Result = TestOutcome>(
  resultFn: (result: Result, seed: Seed) => Eventual<Seed>,
  seed: Seed,
  tree: TestTree,
  options?: FoldOptions<Seed, Result>,
): Promise<Seed> {
  const reportFailures = topLevelReporter('foldTestResults()');
  const outcomes: TestOutcome[] = [];
  const folded = await foldOutcomes(
    resultFn,
    seed,
    tree,
    options,
    (outcome) => reportFailures && outcomes.push(outcome),
  );
  reportFailures?.(outcomes, []);
  return folded;
}

async function foldOutcomes<Seed, Result = TestOutcome>(
  resultFn: (result: Result, seed: Seed) => Eventual<Seed>,
  seed: Seed,
  tree: TestTree,
  options: FoldOptions<Seed, Result> | undefined,
  onOutcome?: (outcome: TestOutcome) => void,
): Promise<Seed> {
  requireFunction(resultFn, 'foldTestResults()', 'its arguments are resultFn, seed and tree');
  const { run, fdown, fup } = checkOptions<FoldOptions<Seed, Result>>('foldTestResults', options, {
    run: FUNCTION,
    fdown: FUNCTION,
    fup: FUNCTION,
  });
  const resultOf = async (name: string | undefined, action: TestAction): Promise<Result> => {
    if (run) return run(name, action);
    const outcome = await runTestCase(name, action);
    onOutcome?.(outcome);
    return outcome as Result;
  };
  const callbacks: FoldCallbacks<Seed> = {
    closesFirst: true,
    down: async (_suite, name, before, _after, seed) => {
      await before();
      return fdown ? fdown(name, seed) : seed;
    },
    up: (_suite, name, _before, _after, _seed, kidSeed) => (fup ? fup(name, kidSeed) : kidSeed),
    here: async (_test, name, action, seed) => resultFn(await resultOf(name, action), seed),
    // Stray errors go through `run` too, because only `run` can produce the type that `resultFn` expects.
    stray: async (errors, path, seed) => {
      const outcome = strayOutcome(errors, path);
      return resultFn(
        await resultOf(
          outcome.name,
          toAction(async () => outcome),
        ),
        seed,
      );
    },
  };
  return foldTree(tree, seed, callbacks, 'foldTestResults()');
}

/**
 * Runs the tree, and returns its outcomes, nested like its suites. A single test case returns an array of one.
 * @example
 * const outcomes = await runTest(testSuite('sums', [testCase(() => checkEq(1 + 1, 2))]));
 */
export async function runTest(tree: TestTree): Promise<OutcomeTree> {
  const reportFailures = topLevelReporter('runTest()');
  const top: OutcomeTree = [];
  const open = [top];
  await foldOutcomes<unknown>((outcome) => open.at(-1)?.push(outcome), undefined, requireTree(tree, 'runTest()'), {
    fdown: () => {
      const children: OutcomeTree = [];
      open.at(-1)?.push(children);
      return open.push(children);
    },
    fup: () => open.pop(),
  });
  reportFailures?.(outcomesIn(top), []);
  const [first, ...strays] = top;
  return Array.isArray(first) ? [...first, ...strays] : top;
}

function outcomesIn(tree: OutcomeTree): TestOutcome[] {
  return tree.flatMap((part) => (Array.isArray(part) ? outcomesIn(part) : part));
}
