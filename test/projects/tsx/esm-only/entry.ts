// Top-level await, import.meta.resolve and a query.
const [a, b] = [await import('./counter.ts?1'), await import('./counter.ts?2')];

export const result = [
  a.own === b.own,
  import.meta.resolve('./counter.js').split('/').pop(),
  import.meta.dirname === process.cwd(),
];
