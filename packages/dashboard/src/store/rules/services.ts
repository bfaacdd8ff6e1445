/** Sorts things into their services, keeping their order. */
export function byService<Item>(items: Iterable<Item>, serviceOf: (item: Item) => string): Map<string, Item[]> {
  const services = new Map<string, Item[]>();
  for (const item of items) {
    const own = services.get(serviceOf(item)) ?? [];
    own.push(item);
    services.set(serviceOf(item), own);
  }
  return services;
}
