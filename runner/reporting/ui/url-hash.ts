// Keeps the selected item in the URL fragment, so that a reload or a link returns to it. The server never sees it.

export function keyFromHash(): string | undefined {
  const [entry] = new URLSearchParams(location.hash.slice(1));
  return entry?.join(' ');
}

/** A key is a kind and a name: `test a.test.ts > Cart > adds`. */
export function hashOf(key: string): string {
  const [kind = '', ...name] = key.split(' ');
  return `#${new URLSearchParams([[kind, name.join(' ')]])}`;
}

/** The key that selects the overview of the whole run. */
export const OVERVIEW = 'run overview';
