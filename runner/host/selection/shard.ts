/**
 * Assigns the files, slowest first, each to the shard with the least work. A file with no known time counts as
 * average. Only integers and code-unit order are compared, so every machine gets the same result.
 */
export function splitFiles(
  files: readonly string[],
  count: number,
  durations: ReadonlyMap<string, number> = new Map(),
): string[][] {
  const known = files.flatMap((file) => durations.get(file) ?? []).map(Math.round);
  const average = known.reduce((sum, ms) => sum + ms, 0) / (known.length || 1);
  const weightOf = (file: string): number => Math.max(1, Math.round(durations.get(file) ?? average));
  const shards = Array.from({ length: count }, () => ({ load: 0, files: [] as string[] }));
  for (const file of files.toSorted().sort((a, b) => weightOf(b) - weightOf(a))) {
    const lightest = shards.reduce((best, shard) => (shard.load < best.load ? shard : best));
    lightest.load += weightOf(file);
    lightest.files.push(file);
  }
  return shards.map(({ files }) => files.sort());
}
