/** `/regex/flags` is a regular expression; any other text stands for itself. Throws a SyntaxError for a bad one. */
export function parseFilter(filter: string | RegExp): string | RegExp {
  const [, source, flags] = (typeof filter === 'string' && /^\/(.+)\/([dgimsuvy]*)$/s.exec(filter)) || [];
  return source === undefined ? filter : new RegExp(source, flags);
}
