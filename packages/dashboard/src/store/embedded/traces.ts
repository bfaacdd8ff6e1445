import type { Span } from '../../events/batch.ts';
import { LIMITS } from '../limits.ts';
import type { SpanKey, StoredEvent } from '../records.ts';
import type { Connection } from './database/connection.ts';
import { pack, unpack } from './database/packing.ts';
import { readEvent } from './events.ts';

/** Stores a span unless it is there. It waits from `now` for an error in its trace. */
export function insertSpan(db: Connection, span: Span, now: number): void {
  const values = [span.traceId, span.spanId, span.start, now, pack(span)];
  db.run('INSERT INTO spans VALUES (NULL, ?, ?, ?, ?, ?) ON CONFLICT DO NOTHING', ...values);
}

/** Has retention look at a trace's spans again, if it has just lost its last event. */
export function releaseTrace(db: Connection, traceId: string | undefined, waitsFrom: number): void {
  if (traceId === undefined || db.row('SELECT 1 FROM events WHERE trace_id = ?', traceId)) return;
  db.run('UPDATE spans SET waits_from = ? WHERE trace_id = ?', waitsFrom, traceId);
}

/** Answers `Store.getTrace`. */
export function getTrace(db: Connection, traceId: string): { spans: Span[]; events: StoredEvent[] } {
  const spans = 'SELECT body FROM spans WHERE trace_id = ? ORDER BY start, span_id LIMIT ?';
  const events = 'SELECT n FROM events WHERE trace_id = ? ORDER BY time, id LIMIT ?';
  return {
    spans: db.rows<[Buffer]>(spans, traceId, LIMITS.traceSpans + 1).map(([body]) => unpack<Span>(body)),
    events: db.rows<[number]>(events, traceId, LIMITS.traceEvents + 1).map(([n]) => readEvent(db, n)),
  };
}

const toRows = (keys: readonly SpanKey[]): string[][] => keys.map(({ traceId, spanId }) => [traceId, spanId]);

/** The span in row `n`, which must exist. */
export function readSpan(db: Connection, n: number): Span {
  return unpack(db.row<[Buffer]>('SELECT body FROM spans WHERE n = ?', n)![0]);
}

/** Answers `Store.findSpans`. */
export function findSpans(db: Connection, keys: readonly SpanKey[]): Span[] {
  const sql = `
    SELECT n AS value FROM json_each(?) AS wanted
    CROSS JOIN spans ON trace_id = wanted.value ->> 0 AND span_id = wanted.value ->> 1`;
  return db.list<number>(sql, toRows(keys)).map((n) => readSpan(db, n));
}

/** Answers `Store.listEventsAwaiting`. */
export function listEventsAwaiting(db: Connection, keys: readonly SpanKey[]): StoredEvent[] {
  const sql = `
    SELECT n AS value FROM events WHERE trace_id IN (SELECT value ->> 0 FROM json_each(?1))
    AND trace_id || ' ' || awaits IN (SELECT (value ->> 0) || ' ' || (value ->> 1) FROM json_each(?1))`;
  return db.list<number>(sql, toRows(keys)).map((n) => readEvent(db, n));
}
