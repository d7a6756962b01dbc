import { requireFunction } from '../../../src/arguments/require.js';
import { currentTest } from '../../../src/context/async-context.js';
import type { TestError } from '../../../src/errors/test-error.js';
import { once } from '../../../src/platform/lazy.js';
import { requireTree, type TestCase, type TestSuite, type TestTree } from '../../../src/suites/tree.js';
import { safeGet } from '../../../src/values/kinds.js';
import type { TestOutcome } from '../../events/report.js';
import { executeTest } from '../execute.js';
import { isSuite, type Planned, type PlannedSuite, type PlannedTest, planTrees, testsIn } from '../plan.js';
import { Run } from '../run.js';
import { selectTests } from '../select.js';
import { SuiteRun } from '../suite-run.js';
import { guarded } from './guarded.js';

export type Eventual<T> = T | PromiseLike<T>;

/** Runs one test with its fixtures. Resolves to the value in its `Ok`, or rejects with its first error. */
export type TestAction = () => Promise<unknown>;

/** A suite's `before` or `after`. It runs once however often it is called, and its failure is reported by the fold. */
export type SuiteHook = () => Promise<void>;

/** @internal */
export interface FoldCallbacks<Seed> {
  /** A suite's `after` runs before `up` is called, so that its failure is among the suite's children. */
  readonly closesFirst?: boolean;
  down(suite: TestSuite, name: string, before: SuiteHook, after: SuiteHook, seed: Seed): Eventual<Seed>;
  up(suite: TestSuite, name: string, before: SuiteHook, after: SuiteHook, seed: Seed, kidSeed: Seed): Eventual<Seed>;
  here(test: TestCase, name: string | undefined, action: TestAction, seed: Seed): Eventual<Seed>;
  /** Receives the errors that occurred outside any test in the suite at `path`. */
  stray(errors: TestError[], path: string[], seed: Seed): Eventual<Seed>;
}

const OUTCOME = Symbol.for('decotest.outcome');

/** @internal The function that runs an action and returns its full outcome, if a fold created the action. */
export function outcomeSourceOf(action: unknown): (() => Promise<TestOutcome>) | undefined {
  return safeGet(action, OUTCOME) as (() => Promise<TestOutcome>) | undefined;
}

/** @internal */
export function toAction(outcomeOf: () => Promise<TestOutcome>): TestAction {
  const folding = currentTest();
  const action = async (): Promise<unknown> => {
    const { errors, value, status, skipReason } = await outcomeOf();
    if (errors[0]) throw errors[0];
    // If a custom runner wraps the action in a test of its own, that test must be skipped too, not passed.
    const test = currentTest();
    if (status === 'skipped' && test !== folding) test?.skip(skipReason);
    return value;
  };
  return Object.assign(action, { [OUTCOME]: outcomeOf });
}

/** One suite while a fold is inside it. */
class Visit {
  isOver = false;
  /** Actions that have been started; the suite's `after` waits for them. */
  readonly running: Promise<unknown>[] = [];

  constructor(
    readonly suiteRun: SuiteRun,
    readonly suites: readonly PlannedSuite[],
  ) {}

  async close(): Promise<TestError[]> {
    this.isOver = true;
    await Promise.all(this.running);
    return this.suiteRun.finish();
  }

  actionOf(test: PlannedTest): TestAction {
    const outcomeOf = (): Promise<TestOutcome> => {
      if (this.isOver) return runAlone(test, this.suites);
      const outcome = Promise.resolve(executeTest(test, this.suiteRun));
      this.running.push(outcome);
      return outcome;
    };
    return toAction(outcomeOf);
  }
}

/** Runs an action that is called after its suite has ended, with fresh hooks and shared fixtures. */
async function runAlone(test: PlannedTest, suites: readonly PlannedSuite[]): Promise<TestOutcome> {
  const branch = suites.reduceRight<Planned>((child, suite) => ({ ...suite, children: [child] }), test);
  const outcome = await foldPlan<TestOutcome | undefined>([branch], undefined, {
    down: (_suite, _name, _before, _after, seed) => seed,
    up: (_suite, _name, _before, _after, _seed, kidSeed) => kidSeed,
    here: (_test, _name, action) => outcomeSourceOf(action)?.(),
    stray: (errors, _path, seed) => seed && { ...seed, status: 'errored', errors: [...seed.errors, ...errors] },
  });
  return outcome as TestOutcome;
}

async function foldChildren<Seed>(
  plan: readonly Planned[],
  visit: Visit,
  start: Seed,
  callbacks: FoldCallbacks<Seed>,
): Promise<Seed> {
  let seed = start;
  for (const planned of plan) {
    seed = isSuite(planned)
      ? await foldSuite(planned, visit, seed, callbacks)
      : await callbacks.here(planned.node, planned.node.name, visit.actionOf(planned), seed);
  }
  return seed;
}

async function foldSuite<Seed>(
  planned: PlannedSuite,
  outer: Visit,
  seed: Seed,
  callbacks: FoldCallbacks<Seed>,
): Promise<Seed> {
  const { node, path, children } = planned;
  const visit = new Visit(outer.suiteRun.enter(node), [...outer.suites, planned]);
  const close = once(() => visit.close());
  const before: SuiteHook = async () => void (await visit.suiteRun.start());
  const after: SuiteHook = async () => void (await close());
  try {
    const kidSeed = await foldChildren(
      children,
      visit,
      await callbacks.down(node, node.name, before, after, seed),
      callbacks,
    );
    // In a suite with no tests, no outcome carries the error of a failed `before`.
    const unclaimed = testsIn(children).length === 0 ? (visit.suiteRun.setupErrors ?? []) : [];
    const strayErrors = async (): Promise<TestError[]> => [
      ...(node.spec.errors ?? []),
      ...unclaimed,
      ...(await close()),
    ];
    const withStrays = async (from: Seed): Promise<Seed> => {
      const errors = await strayErrors();
      return errors.length > 0 ? callbacks.stray(errors, path, from) : from;
    };
    return callbacks.closesFirst
      ? await callbacks.up(node, node.name, before, after, seed, await withStrays(kidSeed))
      : await withStrays(await callbacks.up(node, node.name, before, after, seed, kidSeed));
  } finally {
    await close();
  }
}

function foldPlan<Seed>(plan: readonly Planned[], seed: Seed, callbacks: FoldCallbacks<Seed>): Promise<Seed> {
  return guarded(async () => {
    const run = new Run({ echoOutput: true, timeout: currentTest()?.limitMs });
    const visit = new Visit(new SuiteRun(run), []);
    let folded: Seed;
    try {
      folded = await foldChildren(plan, visit, seed, callbacks);
    } finally {
      await visit.close();
      await run.finish();
    }
    return run.errors.length > 0 ? callbacks.stray(run.errors, [], folded) : folded;
  });
}

/** @internal */
export function foldTree<Seed>(
  tree: TestTree,
  seed: Seed,
  callbacks: FoldCallbacks<Seed>,
  caller: string,
): Promise<Seed> {
  return foldPlan(selectTests(planTrees([requireTree(tree, caller)]), {}), seed, callbacks);
}

/**
 * Folds over a tree in pre-order, left to right, and runs nothing that the callbacks do not call. An action runs the
 * `before`s above it if they have not run, and an `after` always follows its `before`. If an `after` or a shared
 * fixture's teardown fails, the fold finishes and then rejects with that error.
 * @example
 * const count = (tree: TestTree) =>
 *   foldTestSuite((...args) => args[4], (...args) => args[5], (_test, _name, _action, seed) => seed + 1, 0, tree);
 */
export async function foldTestSuite<Seed>(
  fdown: (suite: TestSuite, name: string, before: SuiteHook, after: SuiteHook, seed: Seed) => Eventual<Seed>,
  fup: (
    suite: TestSuite,
    name: string,
    before: SuiteHook,
    after: SuiteHook,
    seed: Seed,
    kidSeed: Seed,
  ) => Eventual<Seed>,
  fhere: (test: TestCase, name: string | undefined, action: TestAction, seed: Seed) => Eventual<Seed>,
  seed: Seed,
  tree: TestTree,
): Promise<Seed> {
  for (const given of [fdown, fup, fhere])
    requireFunction(given, 'foldTestSuite()', 'its arguments are fdown, fup, fhere, seed and tree');
  const strays: TestError[] = [];
  const stray = (errors: TestError[], _path: string[], unchanged: Seed): Seed => {
    strays.push(...errors);
    return unchanged;
  };
  const folded = await foldTree(tree, seed, { down: fdown, up: fup, here: fhere, stray }, 'foldTestSuite()');
  if (strays[0]) throw strays[0];
  return folded;
}
