import { type Item, STATUSES, type Status, statusOf } from './model.js';

export interface Filter {
  text: string;
  /** All, if it is empty. */
  statuses: Set<Status>;
  /** The keys of the files and suites that are closed. */
  closed: Set<string>;
}

export interface Row {
  readonly item: Item;
  readonly depth: number;
  /** Of a file or a suite: the gravest among the tests that pass the filter, and their number. */
  status: Status;
  tests: number;
}

export type Counts = Record<Status, number>;

const GRAVITY: Record<Status, number> = { failed: 5, errored: 4, pending: 3, flaky: 2, passed: 1, skipped: 0 };

/** The tree as the list of its visible rows, and the counts of all its tests. */
export function flatten(files: readonly Item[], { text, statuses, closed }: Filter): { rows: Row[]; counts: Counts } {
  const rows: Row[] = [];
  const counts = Object.fromEntries(STATUSES.map((status) => [status, 0])) as Counts;
  const wanted = text.trim().toLowerCase();
  const visit = (item: Item, depth: number): Row | undefined => {
    const row: Row = { item, depth, status: 'skipped', tests: 0 };
    const index = rows.push(row) - 1;
    for (const child of item.children ?? []) {
      const below = visit(child, depth + 1);
      row.tests += below?.tests ?? 0;
      if (below && GRAVITY[below.status] > GRAVITY[row.status]) row.status = below.status;
    }
    if (!item.children) {
      row.status = statusOf(item);
      counts[row.status]++;
      row.tests = Number((statuses.size === 0 || statuses.has(row.status)) && item.searched.includes(wanted));
    }
    if (row.tests === 0 || (item.children && closed.has(item.key))) rows.length = index + Math.sign(row.tests);
    return row.tests > 0 ? row : undefined;
  };
  for (const file of files) visit(file, 0);
  return { rows, counts };
}
