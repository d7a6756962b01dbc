/**
 * Returns the fewest items that have the effect, in their order. All items together must have it, and none must not.
 * Each round bisects for the shortest prefix that has it along with those found so far, whose last item is needed.
 * @param onNarrowed Is told which items are still in question.
 */
export async function narrow<T>(
  items: readonly T[],
  hasEffect: (chosen: readonly T[]) => Promise<boolean>,
  onNarrowed: (left: readonly T[]) => void,
): Promise<T[]> {
  const found: T[] = [];
  for (let rest = items; rest.length > 0; ) {
    let [without, within] = [0, rest.length];
    while (within - without > 1) {
      const middle = (without + within) >> 1;
      if (await hasEffect([...rest.slice(0, middle), ...found])) within = middle;
      else without = middle;
      onNarrowed([...rest.slice(without, within), ...found]);
    }
    found.unshift(rest[within - 1] as T);
    rest = rest.slice(0, within - 1);
    if (rest.length > 0 && (await hasEffect(found))) break;
  }
  return found;
}
