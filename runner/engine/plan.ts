import type { TestCase, TestSuite, TestTree } from '../../src/suites/tree.js';
import type { TestRef } from '../events/report.js';

export interface PlannedTest {
  readonly node: TestCase;
  readonly ref: TestRef;
  /** Set if the test is reported but not run. */
  readonly skipReason?: string;
  /** The test must not overlap with others, though it is concurrent. */
  readonly runsAlone?: boolean;
}

export interface PlannedSuite {
  readonly node: TestSuite;
  readonly path: string[];
  readonly children: readonly Planned[];
}

/** A tree whose tests have their ids. */
export type Planned = PlannedTest | PlannedSuite;

const UNNAMED = 'unnamed test';

export function planTrees(trees: readonly TestTree[], file?: string): Planned[] {
  const uses = new Map<string, number>();
  const uniqueId = (wanted: string): string => {
    const count = (uses.get(wanted) ?? 0) + 1;
    uses.set(wanted, count);
    return count === 1 ? wanted : uniqueId(`${wanted} #${count}`);
  };
  const plan = (node: TestTree, suite: string[], prefix: string): Planned => {
    if (node.kind === 'suite') {
      const path = [...suite, node.name];
      return { node, path, children: node.children.map((child) => plan(child, path, `${prefix}${node.name} > `)) };
    }
    const name = node.name ?? UNNAMED;
    const id = uniqueId(prefix + name);
    return { node, ref: file === undefined ? { id, suite, name } : { id, file, suite, name } };
  };
  for (const { spec } of trees) if (spec.declared) spec.declared.reached = true;
  return trees.map((tree) => plan(tree, [], file === undefined ? '' : `${file} > `));
}

export function isSuite(planned: Planned): planned is PlannedSuite {
  return planned.node.kind === 'suite';
}

export function testsIn(plan: readonly Planned[], found: PlannedTest[] = []): PlannedTest[] {
  for (const planned of plan) {
    if (isSuite(planned)) testsIn(planned.children, found);
    else found.push(planned);
  }
  return found;
}

export function suitesIn(plan: readonly Planned[]): PlannedSuite[] {
  return plan.filter(isSuite).flatMap((suite) => [suite, ...suitesIn(suite.children)]);
}

/** Maps each test, dropping those for which `change` returns undefined and any suite that this leaves empty. */
export function mapTests(plan: readonly Planned[], change: (test: PlannedTest) => PlannedTest | undefined): Planned[] {
  return plan.flatMap((planned): Planned | [] => {
    if (!isSuite(planned)) return change(planned) ?? [];
    const children = mapTests(planned.children, change);
    return children.length > 0 ? { ...planned, children } : [];
  });
}
