import type { Span } from '../../events/batch.ts';
import { LIMITS } from '../limits.ts';
import type { StoredEvent } from '../records.ts';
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
