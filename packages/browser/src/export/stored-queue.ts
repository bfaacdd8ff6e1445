import type { Attributes } from '@opentelemetry/api';
import { safely } from '@tracefault/core/internal';
import { type DeliveryStats, type ErrorRecord, countOf, randomHex } from '@tracefault/otel/internal';
import { listen } from '../page/patch.ts';
import { encode } from './otlp.ts';

/** An error or a span that waits to be acknowledged. */
export interface Entry {
  /** Kept with each entry, because the page that sends it may be a later release. */
  resource: Attributes;
  record?: ErrorRecord;
  /** A finished span of `withSpan`'s own, as OTLP/JSON. */
  span?: object;
  sending?: 'ordinary' | 'keepalive';
  /** How often this page has sent it in vain. */
  tries?: number;
  /** Whether it waits for the next page, and whether an earlier one has left it. */
  isKept?: boolean;
  hasWaited?: boolean;
}

/** The entries that wait, each kept in `localStorage` as long as there is room. */
export interface StoredQueue {
  /** By their keys in the storage, oldest first. */
  entries: Map<string, Entry>;
  add(entry: Entry, id?: string): void;
  /** Takes an entry out, and returns how many occurrences it stood for. */
  remove(key: string): number;
  counts(): { pending: number; spooled: number };
}

/** Past this many entries, the oldest is dropped. */
const MOST_ENTRIES = 200;
/** A fifth of `localStorage`: the rest is the app's. */
const MOST_STORED = 1_000_000;

/** A second `init` carries on with what the first has waiting. */
const waiting: Record<string, Map<string, Entry>> = {};

/** What this page, earlier pages and other tabs have waiting under a prefix of keys. */
export function openStoredQueue(prefix: string, stats: DeliveryStats): StoredQueue {
  const entries = (waiting[prefix] ??= new Map<string, Entry>());
  const occurrencesIn = (key: string): number => {
    const record = entries.get(key)?.record;
    return record ? countOf(record) : 0;
  };
  const remove = (key: string): number => {
    const count = occurrencesIn(key);
    entries.delete(key);
    safely(() => localStorage.removeItem(key));
    return count;
  };

  for (const key of safely(() => Object.keys(localStorage)) ?? []) {
    if (!key.startsWith(prefix) || entries.has(key)) continue;
    try {
      const entry = JSON.parse(localStorage.getItem(key)!) as Entry;
      // One that cannot be encoded would block the rest.
      encode(entry, !entry.span);
      entries.set(key, { ...entry, hasWaited: true });
    } catch {
      remove(key);
      stats.drop('unreadable');
    }
  }
  // Another tab has delivered it.
  listen('storage', ({ key, newValue }: StorageEvent) => !newValue && entries.delete(key!));

  return {
    entries,
    remove,
    add(entry, id = randomHex(8)) {
      // Spans never push errors out.
      if (entry.span && entries.size >= MOST_ENTRIES / 2) return;
      const key = prefix + id;
      const text = JSON.stringify(entry);
      entries.set(key, entry);
      const isCrowding = entries.size * text.length >= MOST_STORED;
      if (!isCrowding) safely(() => localStorage.setItem(key, text));
      for (const oldest of entries.keys()) {
        if (entries.size > MOST_ENTRIES) stats.drop('queue full', remove(oldest));
      }
    },
    counts() {
      const counts = { pending: 0, spooled: 0 };
      for (const key of entries.keys()) {
        counts.pending += occurrencesIn(key);
        if (safely(() => localStorage.getItem(key))) counts.spooled += occurrencesIn(key);
      }
      return counts;
    },
  };
}
