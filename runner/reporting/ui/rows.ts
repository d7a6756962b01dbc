import { type Item, isFailing, STATUSES, type Status, statusOf } from './model.js';

export interface Filter {
  text: string;
  /** The statuses to show. Empty means all. */
  statuses: Set<Status>;
  /** The files and suites that the user has expanded or collapsed. By default, those with a failure are expanded. */
  opened: Map<string, boolean>;
}

export interface Row {
  readonly item: Item;
  readonly depth: number;
  /** For a file or a suite: the worst status of the tests that match the filter, their count, and how many fail. */
  status: Status;
  tests: number;
  failing: number;
  isOpen: boolean;
}

export type Counts = Record<Status, number>;

const SEVERITY: Record<Status, number> = {
  failed: 6,
  errored: 5,
  outside: 4,
  pending: 3,
  flaky: 2,
  passed: 1,
  skipped: 0,
};
/** If a failure has more non-failing siblings than this, they collapse into one row to keep failures in view. */
const MAX_PASSING_SIBLINGS = 3;

interface Branch extends Omit<Row, 'depth' | 'isOpen'> {
  readonly branches: Branch[];
}

export function restKeyOf({ key }: Item): string {
  return `rest ${key}`;
}

function branchOf(item: Item, branches: Branch[]): Branch {
  const whole: Branch = { item, branches, status: 'skipped', tests: 0, failing: 0 };
  for (const { status, tests, failing } of branches) {
    whole.tests += tests;
    whole.failing += failing;
    if (SEVERITY[status] > SEVERITY[whole.status]) whole.status = status;
  }
  return whole;
}

function failuresFirst({ item, branches, failing }: Branch): Branch[] {
  const rest = branches.filter((branch) => branch.failing === 0);
  if (failing === 0 || rest.length <= MAX_PASSING_SIBLINGS) return branches;
  const name = `${rest.reduce((sum, { tests }) => sum + tests, 0)} other tests`;
  const children = rest.map((branch) => branch.item);
  const group: Item = { key: restKeyOf(item), name, file: item.file, parent: item, children, searchText: '' };
  return [...branches.filter((branch) => branch.failing > 0), branchOf(group, rest)];
}

/** The tree as the list of its visible rows, and the counts of all its tests. */
export function flatten(files: readonly Item[], { text, statuses, opened }: Filter): { rows: Row[]; counts: Counts } {
  const counts = Object.fromEntries(STATUSES.map((status) => [status, 0])) as Counts;
  const wanted = text.trim().toLowerCase();
  const toBranches = (item: Item): Branch[] => {
    if (item.children) return [branchOf(item, item.children.flatMap(toBranches))].filter(({ tests }) => tests > 0);
    const status = statusOf(item);
    counts[status]++;
    // As in the terminal, a flaky test also counts as passed.
    if (status === 'flaky') counts.passed++;
    const hasStatus = statuses.size === 0 || statuses.has(status) || (status === 'flaky' && statuses.has('passed'));
    return hasStatus && item.searchText.includes(wanted)
      ? [{ item, branches: [], status, tests: 1, failing: Number(isFailing(status)) }]
      : [];
  };
  const rows: Row[] = [];
  const isFiltered = wanted !== '' || statuses.size > 0;
  const list = (branches: readonly Branch[], depth: number): void => {
    for (const branch of branches) {
      const { item, status, tests, failing } = branch;
      const isOpen =
        item.children !== undefined && (opened.get(item.key) ?? (isFiltered || failing > 0 || branches.length === 1));
      rows.push({ item, depth, status, tests, failing, isOpen });
      if (isOpen) list(isFiltered ? branch.branches : failuresFirst(branch), depth + 1);
    }
  };
  list(
    files.flatMap(toBranches).sort((a, b) => Math.sign(b.failing) - Math.sign(a.failing)),
    0,
  );
  return { rows, counts };
}
