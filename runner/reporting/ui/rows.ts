// Lays the tree out as rows: failures first, and whatever would hide them folded away.
import { type Item, isFailing, leavesOf, STATUSES, type Status, statusOf } from './model.js';

export interface Filter {
  text: string;
  /** The statuses to show. Empty means all. */
  statuses: Set<Status>;
}

/** What the user's view has become since the filter last changed. */
export interface Layout {
  /** The files and suites that the user has expanded or collapsed. By default, those with a failure are expanded. */
  readonly opened: Map<string, boolean>;
  /** The keys of the tests that have been shown as failures. They keep their rows once they pass, so the list stays put. */
  readonly hasFailed: Set<string>;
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

export interface Flattened {
  readonly rows: Row[];
  /** Of all tests, whatever the filter. */
  readonly counts: Counts;
  /** All that matches the filter, in the order of the rows, with whether `n` stops at it. */
  readonly order: { item: Item; isStop: boolean }[];
  /** By `cause`: the failing tests that match the filter. */
  readonly byCause: ReadonlyMap<string, Item[]>;
}

const SEVERITY: Record<Status, number> = {
  failed: 6,
  errored: 5,
  outside: 4,
  pending: 3,
  flaky: 2,
  passed: 1,
  skipped: 0,
};
/** More siblings of a failure than this fold into one row, and so do more tests with one cause. */
const MAX_UNFOLDED = 3;

interface Branch extends Omit<Row, 'depth' | 'isOpen'> {
  readonly branches: Branch[];
  /** Whether it has a test that is shown as a failure of its own. */
  isProminent: boolean;
}

export function restKeyOf({ key }: Item): string {
  return `rest ${key}`;
}

function branchOf(item: Item, branches: Branch[]): Branch {
  const whole: Branch = { item, branches, status: 'skipped', tests: 0, failing: 0, isProminent: false };
  for (const { status, tests, failing, isProminent } of branches) {
    whole.tests += tests;
    whole.failing += failing;
    whole.isProminent ||= isProminent;
    if (SEVERITY[status] > SEVERITY[whole.status]) whole.status = status;
  }
  return whole;
}

function folded({ item, branches, isProminent }: Branch, isFiltered: boolean): Branch[] {
  const rest = branches.filter((branch) => !branch.isProminent && (!isFiltered || branch.failing > 0));
  if (!isProminent || rest.length <= MAX_UNFOLDED) return branches;
  const name = `${rest.reduce((sum, { tests }) => sum + tests, 0)} other tests`;
  const children = rest.map((branch) => branch.item);
  const group: Item = { key: restKeyOf(item), name, file: item.file, parent: item, children, searchText: '' };
  const isFolded = new Set(rest);
  return [...branches.filter((branch) => !isFolded.has(branch)), branchOf(group, rest)];
}

function causeBranch(cause: string, members: Item[]): Branch {
  const { outcome } = members[0] as Item;
  const name = `${members.length} tests: ${outcome?.errors?.[0]?.text.split('\n', 1)[0]}`;
  const isQueued = members.every((member) => member.isQueued);
  const item: Item = { key: `cause ${cause}`, name, file: '', members, outcome, isQueued, searchText: '' };
  return { item, branches: [], status: statusOf(item), tests: 0, failing: 1, isProminent: true };
}

export function flatten(files: readonly Item[], { text, statuses }: Filter, { opened, hasFailed }: Layout): Flattened {
  const counts = Object.fromEntries(STATUSES.map((status) => [status, 0])) as Counts;
  const wanted = text.trim().toLowerCase();
  const isFiltered = wanted !== '' || statuses.size > 0;
  const matches = (item: Item, status: Status): boolean =>
    (statuses.size === 0 || statuses.has(status) || (status === 'flaky' && statuses.has('passed'))) &&
    item.searchText.includes(wanted);
  const byCause = new Map<string, Item[]>();
  for (const leaf of files.flatMap(leavesOf)) {
    const [status, cause] = [statusOf(leaf), leaf.outcome?.cause];
    counts[status]++;
    // As in the terminal, a flaky test also counts as passed.
    if (status === 'flaky') counts.passed++;
    if (cause && matches(leaf, status)) (byCause.get(cause) ?? byCause.set(cause, []).get(cause))?.push(leaf);
  }
  const isShared = ({ outcome }: Item): boolean => (byCause.get(outcome?.cause ?? '')?.length ?? 0) > MAX_UNFOLDED;
  const toBranches = (item: Item): Branch[] => {
    if (item.children) return [branchOf(item, item.children.flatMap(toBranches))].filter(({ tests }) => tests > 0);
    const status = statusOf(item);
    if (!matches(item, status) && !hasFailed.has(item.key)) return [];
    if (isShared(item)) hasFailed.delete(item.key);
    else if (isFailing(status)) hasFailed.add(item.key);
    return [
      {
        item,
        branches: [],
        status,
        tests: 1,
        failing: Number(isFailing(status)),
        isProminent: hasFailed.has(item.key),
      },
    ];
  };
  const rankOf = ({ isProminent, failing }: Branch): number => (isProminent ? 0 : failing > 0 ? 1 : 2);
  const top = [
    ...[...byCause].flatMap(([cause, members]) => (members.length > MAX_UNFOLDED ? causeBranch(cause, members) : [])),
    ...files.flatMap(toBranches).sort((a, b) => rankOf(a) - rankOf(b)),
  ];

  const [rows, order]: [Row[], Flattened['order']] = [[], []];
  const list = (branches: readonly Branch[], depth: number, isVisible: boolean): void => {
    for (const branch of branches) {
      const { item, status, tests, failing, isProminent } = branch;
      const isOpenAtFirst =
        isProminent || (failing === 0 && (isFiltered || branches.length === 1)) || (isFiltered && failing < tests);
      const isOpen = item.children !== undefined && (opened.get(item.key) ?? isOpenAtFirst);
      if (isVisible) rows.push({ item, depth, status, tests, failing, isOpen });
      order.push({ item, isStop: !item.children && isProminent && failing > 0 });
      if (item.children) list(folded(branch, isFiltered), depth + 1, isVisible && isOpen);
    }
  };
  list(top, 0, true);
  return { rows, counts, order, byCause };
}
