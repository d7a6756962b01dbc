// Keeps the selection and the filter in the URL fragment, so that a reload or a link returns to them. The server never sees it.
import { STATUSES } from './model.js';
import type { Filter } from './rows.js';

const FILTER_NAMES = ['filter', 'status'];

/** The key that selects the overview of the whole run. */
export const OVERVIEW = 'run overview';

function current(): URLSearchParams {
  return new URLSearchParams(location.hash.slice(1));
}

export function keyFromHash(): string | undefined {
  return [...current()].find(([name]) => !FILTER_NAMES.includes(name))?.join(' ');
}

export function filterFromHash(): Filter {
  const statuses = current().getAll('status');
  return {
    text: current().get('filter') ?? '',
    statuses: new Set(STATUSES.filter((status) => statuses.includes(status))),
  };
}

/** A key is a kind and a name: `test a.test.ts > Cart > adds`. */
export function hashOf(key: string | undefined, { text, statuses }: Filter = filterFromHash()): string {
  const [kind, ...name] = key?.split(' ') ?? [];
  const entries = [...(kind ? [[kind, name.join(' ')]] : []), ...(text ? [['filter', text]] : [])];
  return `#${new URLSearchParams([...entries, ...Array.from(statuses, (status) => ['status', status])])}`;
}
