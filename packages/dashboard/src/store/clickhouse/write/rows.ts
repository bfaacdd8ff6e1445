import type { Span } from '../../../events/batch.ts';
import type { StoredEvent } from '../../records.ts';
import { HOUR_MICROS, digest, escape, micros } from '../database/values.ts';

/** What names one record of an event, in every table. */
export interface RecordKey {
  issue: string;
  time: number;
  id: string;
  rank: number;
}

/** A row of `occurrences`. `count` adds to its issue, and `weight` to each of its tallies. */
export interface Occurrence extends RecordKey {
  hour: number;
  retracted?: 1;
  count?: number;
  weight?: number;
  service?: string;
  release?: string;
  environment?: string;
  heading?: string;
  searchable?: string[];
  tallies?: [kind: string, key: string, value: string][];
}

/** The hour since the epoch that holds a stored time. */
export const hourOf = (time: number): number => Math.floor(time / HOUR_MICROS);

function keyOf({ issueId, time, id, rank }: StoredEvent): RecordKey {
  return { issue: escape(issueId), time: micros(time), id: escape(id), rank };
}

/** An event's row in `events`. */
export function toEventRow(event: StoredEvent): object {
  return {
    ...keyOf(event),
    trace: escape(event.traceId ?? ''),
    terms: Object.entries(event.facets).map((facet) => digest(...facet)),
    wanted: event.wantedMaps.map((key) => digest(key)),
    body: JSON.stringify(event),
  };
}

/** An event's row in `records`. */
export function toRecordRow(event: StoredEvent): RecordKey & { key: number; trace: string; unmapped: number } {
  const unmapped = Number(event.wantedMaps.length > 0);
  return { ...keyOf(event), key: digest(event.id), trace: escape(event.traceId ?? ''), unmapped };
}

/** An event's row in `occurrences`. */
export function toOccurrence(event: StoredEvent): Occurrence {
  const { message: title, type, culprit, fingerprint, severity, handled, count, resource, facets } = event;
  const key = keyOf(event);
  const row: Occurrence = {
    ...key,
    hour: hourOf(key.time),
    count,
    weight: count,
    service: escape(resource.service),
    heading: JSON.stringify({ title, type, culprit, fingerprint, severity, handled }),
    // Not escaped, or a search would find the escapes.
    searchable: [title, type, culprit ?? ''].map((text) => Buffer.from(text.toLowerCase()).toString()),
  };
  row.tallies = Object.entries(facets).map(([key, value]) => ['context', escape(key), escape(value)]);
  for (const kind of ['release', 'environment'] as const) {
    const value = resource[kind];
    if (value === undefined) continue;
    row[kind] = escape(value);
    row.tallies.push([kind, kind, row[kind]]);
  }
  return row;
}

/** A span's row in `spans`. */
export function toSpanRow(span: Span): object {
  return {
    trace: escape(span.traceId),
    id: escape(span.spanId),
    start: micros(span.start),
    body: JSON.stringify(span),
  };
}
