import type { Span } from '../../events/batch.ts';
import { LIMITS } from '../limits.ts';
import type { SpanKey, StoredEvent, StoredTrace } from '../records.ts';
import { fitTrace } from '../rules/trace.ts';
import type { Connection } from './database/connection.ts';
import { unpack } from './database/packing.ts';
import { readEvent } from './events.ts';
import { readResource } from './parts.ts';

/** Has retention look at a trace's spans again, if it has just lost its last event. */
export function releaseTrace(db: Connection, traceId: string | undefined, waitsFrom: number): void {
  if (traceId === undefined || db.row('SELECT 1 FROM events WHERE trace_id = ?', traceId)) return;
  db.run('UPDATE spans SET waits_from = ? WHERE trace_id = ?', waitsFrom, traceId);
}

/** The span with these two columns. */
export function toSpan(db: Connection, body: Buffer, resource: string | null): Span {
  const span = unpack<Span>(body);
  span.resource = readResource(db, resource ?? span.resource);
  return span;
}

/** The span in row `n`, which must exist. */
export function readSpan(db: Connection, n: number): Span {
  return toSpan(db, ...db.row<[Buffer, string | null]>('SELECT body, resource FROM spans WHERE n = ?', n)!);
}

function* reading<Item>(db: Connection, rows: number[], read: (db: Connection, n: number) => Item): Generator<Item> {
  for (const n of rows) yield read(db, n);
}

/** Answers `Store.getTrace`. */
export function getTrace(db: Connection, traceId: string, skippedSpans = 0): StoredTrace {
  const spans = 'SELECT n AS value FROM spans WHERE trace_id = ? ORDER BY start, span_id LIMIT ? OFFSET ?';
  const events = 'SELECT n AS value FROM events WHERE trace_id = ? ORDER BY time, id LIMIT ?';
  return fitTrace(
    reading(db, db.list(spans, traceId, LIMITS.traceSpans + 1, skippedSpans), readSpan),
    reading(db, db.list(events, traceId, LIMITS.traceEvents + 1), readEvent),
  );
}

/** Answers `Store.listTraceEvents`. */
export function listTraceEvents(db: Connection, traceIds: readonly string[]): StoredEvent[] {
  const sql = 'SELECT n AS value FROM events WHERE trace_id IN (SELECT atom FROM json_each(?)) ORDER BY n DESC LIMIT ?';
  return fitTrace([], reading(db, db.list(sql, traceIds, LIMITS.traceEvents), readEvent)).events;
}

/** Answers `Store.findSpans`. */
export function findSpans(db: Connection, keys: readonly SpanKey[]): Span[] {
  const sql = `
    SELECT n AS value FROM json_each(?) AS wanted
    CROSS JOIN spans ON trace_id = wanted.value ->> 0 AND span_id = wanted.value ->> 1`;
  const rows = keys.map(({ traceId, spanId }) => [traceId, spanId]);
  return db.list<number>(sql, rows).map((n) => readSpan(db, n));
}
