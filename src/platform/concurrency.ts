/** As `Promise.all` over `map`, with no more calls under way than the machine has cores. */
export async function mapConcurrently<T, U>(items: readonly T[], action: (item: T) => Promise<U>): Promise<U[]> {
  const results: U[] = [];
  const pending = items.entries();
  const work = async (): Promise<void> => {
    for (const [index, item] of pending) results[index] = await action(item);
  };
  // Each call may have started a process, so all must have ended before a failure is passed on.
  for (const outcome of await Promise.allSettled(
    Array.from({ length: items.length > 1 ? process.getBuiltinModule('node:os').availableParallelism() : 1 }, work),
  ))
    if (outcome.status === 'rejected') throw outcome.reason;
  return results;
}
