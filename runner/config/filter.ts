/** `/regex/flags` is a regular expression; any other text stands for itself. Throws a SyntaxError for a bad one. */
export function parseFilter(filter: string | RegExp): string | RegExp {
  const [, source, flags] = (typeof filter === 'string' && /^\/(.+)\/([dgimsuvy]*)$/s.exec(filter)) || [];
  return source === undefined ? filter : new RegExp(source, flags);
}

export const ID_FILTER: RegExp = /^id:[\da-f]{10}$/;

/** A filter for just this test of its file, in characters that no shell touches. */
export function idFilterOf(title: string): string {
  return `id:${process.getBuiltinModule('node:crypto').createHash('sha1').update(title).digest('hex').slice(0, 10)}`;
}
