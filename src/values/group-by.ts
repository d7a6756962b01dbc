/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, [Item, ...Item[]]> {
  const groups = new Map<Key, [Item, ...Item[]]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/** Removes the last item that matches. For a list of one or two that changes with each test, this is cheaper than a map. */
export function removeWhere<T>(items: T[], matches: (item: T) => boolean): void {
  const index = items.findLastIndex(matches);
  if (index >= 0 && index === items.length - 1) items.pop();
  else if (index >= 0) items.splice(index, 1);
}
