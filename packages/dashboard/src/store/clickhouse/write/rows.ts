import type { Resource } from '../../../events/batch.ts';
import { awaitedSpan, type StoredEvent } from '../../records.ts';
import { headingOf, searchableOf } from '../../rules/heading.ts';
import { digest, termsOf } from '../../rules/terms.ts';
import { userOf } from '../../rules/users.ts';
import { HOUR_MICROS, escape, micros, spanDigest } from '../database/values.ts';

/** Rises with each release that finds an event by more. */
export const INDEX_VERSION = 2;

/** What names one record of an event, in every table. */
export interface RecordKey {
  issue: string;
  time: number;
  id: string;
  rank: number;
}

/** A row of `occurrences`. `count` adds to its issue. Each of its tallies gains one, or without a count its `weight`. */
export interface Occurrence extends RecordKey {
  hour: number;
  retracted?: 1;
  count?: number;
  counted_only?: number;
  weight?: number;
  user_hash?: number;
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
  const { shared, own } = termsOf(event);
  const awaited = awaitedSpan(event);
  return {
    ...keyOf(event),
    count: event.count,
    environment: escape(event.resource.environment ?? ''),
    release: escape(event.resource.release ?? ''),
    user_hash: userOf(event) ?? 0,
    indexed: INDEX_VERSION,
    shared: event.count > 1 ? shared : [],
    trace: escape(event.traceId ?? ''),
    terms: [...shared, ...own],
    wanted: [...event.wantedMaps.map((key) => digest(key)), ...(awaited ? [spanDigest(awaited)] : [])],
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
  const { count, resource, facets } = event;
  const key = keyOf(event);
  return {
    ...key,
    ...labelsOf(resource),
    hour: hourOf(key.time),
    count,
    counted_only: count - 1,
    user_hash: userOf(event) ?? 0,
    ...textsOf(event),
    tallies: Object.entries(facets).map(([name, value]) => ['context', escape(name), escape(value)]),
  };
}

/** A sender's columns in `occurrences`. */
export function labelsOf({ service, release, environment }: Omit<Resource, 'attributes'>): Partial<Occurrence> {
  const stored = (label: string | undefined): string | undefined => (label ? escape(label) : undefined);
  return { service: escape(service), release: stored(release), environment: stored(environment) };
}

/** An event's heading, and the texts that it is searched in. Those are not escaped, or a search would find the escapes. */
export function textsOf(event: StoredEvent): { heading: string; searchable: string[] } {
  const searchable = searchableOf(event).map((text) => Buffer.from(text).toString());
  return { heading: JSON.stringify(headingOf(event)), searchable };
}
