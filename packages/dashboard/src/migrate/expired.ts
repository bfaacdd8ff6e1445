import { HOUR } from '../store/limits.ts';
import type { StoredEvent } from '../store/records.ts';
import type { History } from '../store/transfer.ts';

function take<Key>(counts: Map<Key, number>, key: Key, count: number): void {
  const left = (counts.get(key) ?? 0) - count;
  if (left > 0) counts.set(key, left);
  else counts.delete(key);
}

/** Takes an event out of a history. With every kept event taken out, what remains is that of the expired ones. */
export function takeOut(history: History, { count, time, resource, facets }: StoredEvent): void {
  take(history.hours, Math.floor(time / HOUR), count);
  for (const spread of history.spreads) {
    const isFacet = spread.of === 'context' && Object.hasOwn(facets, spread.key);
    const value = spread.of !== 'context' ? resource[spread.of] : isFacet ? facets[spread.key] : undefined;
    if (value === undefined) continue;
    spread.total -= count;
    take(spread.values, value, count);
  }
}
