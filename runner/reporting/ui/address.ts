// The selected item in the page's address, so that a reload or a link comes back to it. A server never sees that part.

export function keyInAddress(): string | undefined {
  const [entry] = new URLSearchParams(location.hash.slice(1));
  return entry?.join(' ');
}

/** A key is a kind and a name: `test a.test.ts > Cart > adds`. */
export function addressOf(key: string): string {
  const [kind = '', ...name] = key.split(' ');
  return `#${new URLSearchParams([[kind, name.join(' ')]])}`;
}

/** The key of the view of the whole run. */
export const OVERVIEW = 'run overview';
