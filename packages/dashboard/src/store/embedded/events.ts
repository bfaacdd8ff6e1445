import { awaitedSpan, type MapKey, type StoredEvent } from '../records.ts';
import type { Connection } from './database/connection.ts';
import { pack, unpack } from './database/packing.ts';
import { joinStacks, releaseStacks, splitStacks, type StackUses, type StoredReport } from './stacks.ts';
import type { Entry } from './write/cells.ts';

/** An event without its report, which no aggregate needs. */
export type Counted = Omit<StoredEvent, 'report'>;

/** An event that was deleted, and how it was indexed. */
export interface Deleted {
  event: Counted;
  entry: Entry;
}

type Body = Counted & { report: StoredReport };

/** Compressing a body takes longer than all else that storing it does, so one that fits in a page is left as it is. */
const DEFLATE_FROM = 4000;

/** Stores an event. Counting it and writing `stacks` is the caller's job. */
export function insertEvent(
  db: Connection,
  event: StoredEvent,
  entry: Entry & { issue: number },
  now: number,
  stacks: StackUses,
): void {
  const { id, time, rank, traceId = null } = event;
  const { issue, slice, count, user, shared, terms } = entry;
  const indexed = [slice, count, user, awaitedSpan(event)?.spanId ?? null, shared, terms];
  // A clock that is ahead must not keep an event for ever.
  const values = [id, issue, time, rank, traceId, now, Math.min(time, now), ...indexed];
  const { lastInsertRowid } = db.run(
    'INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
    ...values,
  );
  const body: Body = { ...event, report: splitStacks(event.report, stacks) };
  db.run('INSERT INTO bodies VALUES (?, ?)', Number(lastInsertRowid), pack(body, DEFLATE_FROM));
  for (const key of event.wantedMaps) db.run('INSERT OR IGNORE INTO wanted_maps VALUES (?, ?)', key, id);
}

/** The event in row `n` as it is stored, without its stacks. */
export function readBody(db: Connection, n: number): Body {
  return unpack(db.row<[Buffer]>('SELECT body FROM bodies WHERE event = ?', n)![0]);
}

/** The event in row `n`, which must exist. */
export function readEvent(db: Connection, n: number): StoredEvent {
  const body = readBody(db, n);
  return { ...body, report: joinStacks(db, body.report) };
}

/** Undoes `insertEvent`. */
export function deleteEvent(db: Connection, n: number): Deleted {
  const event = readBody(db, n);
  const sql = 'SELECT slice, user, shared, terms FROM events WHERE n = ?';
  const [slice, user, shared, terms] = db.row<[number, number | null, number, Buffer]>(sql, n)!;
  releaseStacks(db, event.report);
  db.run('DELETE FROM events WHERE n = ?', n);
  db.run('DELETE FROM bodies WHERE event = ?', n);
  for (const key of event.wantedMaps) db.run('DELETE FROM wanted_maps WHERE key = ? AND event_id = ?', key, event.id);
  return { event, entry: { slice, time: event.time, count: event.count, user, shared, terms } };
}

/** Answers `Store.getEvent`. */
export function getEvent(db: Connection, id: string): StoredEvent | undefined {
  const row = db.row<[number]>('SELECT n FROM events WHERE id = ?', id);
  return row && readEvent(db, row[0]);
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
