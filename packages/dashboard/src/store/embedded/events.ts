import type { Frame, Layer, Report } from '@tracefault/core';
import type { Resource } from '../../events/batch.ts';
import type { MapKey, StoredEvent } from '../records.ts';
import type { FromSpans } from '../rules/span-attributes.ts';
import type { Connection } from './database/connection.ts';
import { unpack } from './database/packing.ts';
import { readPart, readResource, releasePart } from './parts.ts';
import type { Entry } from './write/cells.ts';

/** What the sums need of an event. */
export interface Counted extends Pick<
  StoredEvent,
  'id' | 'issueId' | 'time' | 'count' | 'traceId' | 'facets' | 'wantedMaps'
> {
  resource: Omit<Resource, 'attributes'>;
}

/** An event that was deleted, and how it was indexed. */
export interface Deleted {
  event: Counted;
  entry: Entry;
}

/** An event as it is stored, with names in the place of its parts. */
export interface Body extends Omit<StoredEvent, 'report' | 'resource'> {
  report: Omit<Report, 'layers'> & { layers: (Omit<Layer, 'frames'> & { frames?: string })[] };
  resource: string | Resource;
}

/** The names of a body's parts, once for each use. */
export function partsOf({ report, resource }: Body): string[] {
  return [resource, ...report.layers.map(({ frames }) => frames)].filter((name) => typeof name === 'string');
}

/** The event in row `n` as it is stored, with what its spans have added since. */
export function readBody(db: Connection, n: number): Body {
  const sql =
    'SELECT bodies.body, span_attributes.body FROM bodies LEFT JOIN span_attributes USING (event) WHERE event = ?';
  const [stored, added] = db.row<[Buffer, Buffer | null]>(sql, n)!;
  const body = unpack<Body>(stored);
  if (!added) return body;
  const { spanAttributes, nextSpanId } = unpack<FromSpans>(added);
  return {
    ...body,
    nextSpanId,
    ...(spanAttributes && { spanAttributes: { ...spanAttributes, ...body.spanAttributes } }),
  };
}

/** The event in row `n`, which must exist. */
export function readEvent(db: Connection, n: number): StoredEvent {
  const { report, resource, ...rest } = readBody(db, n);
  const layers = report.layers.map(({ frames, ...layer }) =>
    frames ? { ...layer, frames: readPart<Frame[]>(db, frames) } : layer,
  );
  return { ...rest, report: { ...report, layers }, resource: readResource(db, resource) };
}

/** The row of the event with an id, or 0. */
export const findEvent = (db: Connection, id: string): number => db.number('SELECT n FROM events WHERE id = ?', id);

/** How the event in row `n` is indexed. */
export function readEntry(db: Connection, n: number): Entry {
  const sql = 'SELECT slice, time, count, user, shared, terms FROM events WHERE n = ?';
  const [slice, time, count, user, shared, terms] = db.row<[number, number, number, number, number, Buffer]>(sql, n)!;
  return { slice, time, count, user, shared, terms };
}

/** Deletes an event's own rows. Taking it out of the sums is the caller's job. */
export function deleteEvent(db: Connection, n: number): Deleted {
  const body = readBody(db, n);
  const deleted = { event: { ...body, resource: readResource(db, body.resource) }, entry: readEntry(db, n) };
  for (const name of partsOf(body)) releasePart(db, name);
  db.run('DELETE FROM events WHERE n = ?', n);
  for (const table of ['bodies', 'span_attributes']) db.run(`DELETE FROM ${table} WHERE event = ?`, n);
  for (const key of body.wantedMaps) db.run('DELETE FROM wanted_maps WHERE key = ? AND event_id = ?', key, body.id);
  return deleted;
}

/** Answers `Store.getEvent`. */
export function getEvent(db: Connection, id: string): StoredEvent | undefined {
  const n = findEvent(db, id);
  return n ? readEvent(db, n) : undefined;
}

/** Answers `Store.listEventsWanting`. */
export function listEventsWanting(db: Connection, keys: readonly MapKey[], limit: number, after = ''): StoredEvent[] {
  // Limited for each key, so that a page costs the same however many events are waiting.
  const sql = `
    SELECT n FROM events WHERE id IN (
      SELECT wanted.event_id FROM json_each(?1) AS keys CROSS JOIN wanted_maps AS wanted
      WHERE wanted.key = keys.value AND wanted.event_id IN (
        SELECT event_id FROM wanted_maps WHERE key = keys.value AND event_id > ?2 ORDER BY event_id LIMIT ?3
      )
    ) ORDER BY id LIMIT ?3`;
  return db.rows<[number]>(sql, keys, after, limit).map(([n]) => readEvent(db, n));
}
