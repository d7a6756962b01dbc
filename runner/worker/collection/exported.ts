// Finds the tests among what a file exports.
import { incompleteAmong, withoutAbstractBases } from '../../../decorators/abstract.js';
import { locateInSource } from '../../../decorators/class-source.js';
import { classSuite, isDecorated } from '../../../decorators/class-suite.js';
import type { OuterFixtures } from '../../../decorators/fixture-lookup.js';
import { type ClassRecord, ownRecord } from '../../../decorators/metadata.js';
import { isTestTree, type TestTree } from '../../../src/suites/tree.js';
import { type Constructor, isClass } from '../../../src/values/kinds.js';
import type { Exports } from '../../modules/loader/namespaces.js';

function descendantsOf(tree: TestTree): TestTree[] {
  return tree.kind === 'case' ? [] : tree.children.flatMap((child) => [child, ...descendantsOf(child)]);
}

export interface Exported {
  readonly trees: TestTree[];
  /** Abstract classes whose tests only a subclass in another file can run. */
  readonly leftToSubclasses: Constructor[];
}

/** @param records The classes that were declared while the file loaded. */
export function mayHaveTestClass(exports: Exports, records: readonly ClassRecord[]): boolean {
  return records.length > 0 || Object.values(exports).filter(isClass).some(isDecorated);
}

/** Returns a file's exported suites, cases and classes, and its `@suite` classes. Nested ones are not repeated. */
export function exportedTrees(
  exports: Exports,
  own: readonly ClassRecord[],
  path: string,
  outer: OuterFixtures<Constructor>,
  mayBeAbstract: (file: string) => boolean,
): Exported {
  const values = Object.values(exports);
  const trees = new Set(values.flat().filter(isTestTree));
  const held = new Set([...trees].flatMap(descendantsOf));
  const heldClasses = [...trees, ...held].flatMap(
    (tree) => (tree.kind === 'suite' && (tree.spec.type as Constructor)) || [],
  );

  const classes = new Set([...values.filter(isClass), ...own.flatMap(({ suite, type }) => (suite && type) || [])]);
  for (const type of classes) {
    const record = ownRecord(type);
    if (record) record.reached = true;
  }
  const decorated = [...classes].filter((type) => isDecorated(type) && !ownRecord(type)?.suite?.abstract);
  const candidates = withoutAbstractBases([...new Set([...decorated, ...heldClasses])], path).filter(
    (type) => !heldClasses.includes(type),
  );
  const leftToSubclasses = incompleteAmong(candidates, path, mayBeAbstract);
  const runnable = candidates.filter((type) => !leftToSubclasses.includes(type));
  return {
    trees: [...[...trees].filter((tree) => !held.has(tree)), ...runnable.map((type) => classSuite(type, outer))],
    leftToSubclasses,
  };
}

export function inOrderWritten(trees: readonly TestTree[], path: string): TestTree[] {
  const declared = trees.toSorted((a, b) => a.order - b.order);
  const typeOf = (tree: TestTree): Constructor | undefined =>
    tree.kind === 'suite' ? (tree.spec.type as Constructor) : undefined;
  // A subclass without decorators has no recorded order, so its line is looked up in the source.
  if (declared.length < 2 || !declared.map(typeOf).some((type) => type && !ownRecord(type))) return declared;
  const lineOf = (tree: TestTree): number => {
    const name = typeOf(tree)?.name;
    return (
      (name ? locateInSource({ name, callers: [{ file: path, line: 1, column: 1 }] }) : tree.spec.locate())?.line ?? 0
    );
  };
  const lines = new Map(declared.map((tree) => [tree, lineOf(tree)]));
  return declared.sort((a, b) => (lines.get(a) as number) - (lines.get(b) as number));
}
