/** Parses `/regex/flags` as a regular expression, and returns any other string as is. May throw a SyntaxError. */
export function parseFilter(filter: string | RegExp): string | RegExp {
  const [, source, flags] = (typeof filter === 'string' && /^\/(.+)\/([dgimsuvy]*)$/s.exec(filter)) || [];
  return source === undefined ? filter : new RegExp(source, flags);
}

export const ID_FILTER: RegExp = /^id:[\da-f]{10}$/;

/** Returns a filter that selects one test of a file, and needs no quoting in any shell. */
export function idFilterOf(title: string): string {
  return `id:${process.getBuiltinModule('node:crypto').createHash('sha1').update(title).digest('hex').slice(0, 10)}`;
}
