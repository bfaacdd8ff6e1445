import type { JsonObject } from '@tracefault/core';
import type { ErrorEvent, Span } from '../events/batch.ts';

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
  /** Its merged context without lists, as text: what spreads go by. */
  facets: Record<string, string>;
  /** The attributes of its span and of those around it in its service, as far as they have come. An inner span wins. */
  spanAttributes?: JsonObject;
  /** The span whose attributes it still lacks, where that is not its own. Empty once it lacks none. */
  nextSpanId?: string;
  /** The source maps that would map more of its frames. */
  wantedMaps: MapKey[];
}

/** Names a span. */
export type SpanKey = Pick<Span, 'traceId' | 'spanId'>;

/** The span that an event waits for, if any. */
export function awaitedSpan({ traceId, spanId, nextSpanId = spanId }: StoredEvent): SpanKey | undefined {
  return traceId && nextSpanId ? { traceId, spanId: nextSpanId } : undefined;
}

/** Says which issue the errors with a key belong to. The first to name a key has it, until that issue is deleted. */
export interface IssueKey {
  key: string;
  issueId: string;
  time: number;
}

/** A part of a trace, oldest first. */
export interface StoredTrace {
  spans: Span[];
  events: StoredEvent[];
  /** Whether it has later ones. */
  truncated: { spans: boolean; events: boolean };
}
