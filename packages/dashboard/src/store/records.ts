import type { ErrorEvent } from '../events/batch.ts';

/** What a source map is found by: `id:DEBUG_ID`, or `release:RELEASE:PATH` with a script's path. */
export type MapKey = string;

/** An uploaded source map. */
export interface StoredMap {
  keys: MapKey[];
  /** The map's JSON. */
  text: string;
  time: number;
}

/** An event as it is stored: mapped, grouped, and with everything that a store indexes spelled out. */
export interface StoredEvent extends Omit<ErrorEvent, 'identified'> {
  /** Made from the service and the fingerprint. */
  issueId: string;
  /** How full this record is. A log record outranks a span event, more layers outrank fewer, and mapped frames raw ones. */
  rank: number;
  /** The function and file in which it arose, for lists. */
  culprit?: string;
  /** Its merged scalar context, as text: what `key:value` searches and spreads go by. */
  facets: Record<string, string>;
  /** The source maps that would map more of its frames. */
  wantedMaps: MapKey[];
}
