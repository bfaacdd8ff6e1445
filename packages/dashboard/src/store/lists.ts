// The pages use this file too, so it needs nothing of Node.

/** Splits a list, since a statement takes only so many values: ClickHouse's at most 128 KiB in one parameter. */
export function chunks<Item>(items: readonly Item[], size = 1000): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) => items.slice(n * size, (n + 1) * size));
}

/** Asks about one chunk of a list after the other, and joins the answers. */
export async function askInChunks<Item, Found>(
  items: readonly Item[],
  ask: (some: Item[]) => Promise<Found[]>,
  size?: number,
): Promise<Found[]> {
  const found: Found[][] = [];
  for (const some of chunks(items, size)) found.push(await ask(some));
  return found.flat();
}

/** `Map.groupBy`, which Node 20 lacks. */
export function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>(items.map((item) => [keyOf(item), []]));
  for (const item of items) groups.get(keyOf(item))!.push(item);
  return groups;
}
