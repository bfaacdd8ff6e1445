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
export interface StoredEvent extends Omit<ErrorEvent, 'identified' | 'groupedAs'> {
  issueId: string;
  /** The version of the grouping that chose its issue. The first release left it out. */
  grouping?: 2;
  /** The issue in which the first release counted its bug. An issue that begins so is not announced as new. */
  splitFrom?: string;
  /** How full this record is. A log record outranks a span event, more layers outrank fewer, and mapped frames raw ones. */
  rank: number;
  /** The function and file in which it arose, for lists. */
  culprit?: string;
  /** Its merged scalar context, as text: what `key:value` searches and spreads go by. */
  facets: Record<string, string>;
  /** The source maps that would map more of its frames. */
  wantedMaps: MapKey[];
}

/** Says which issue the errors with a key belong to. The first to name a key has it, until that issue is deleted. */
export interface IssueKey {
  key: string;
  issueId: string;
  time: number;
}
