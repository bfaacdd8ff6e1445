import { LIMITS } from '../../limits.ts';
import { askInChunks, chunks } from '../../lists.ts';
import type { MapKey, SpanKey, StoredEvent } from '../../records.ts';
import type { Store } from '../../store.ts';
import { digest } from '../../rules/terms.ts';
import { fitTrace } from '../../rules/trace.ts';
import type { Database, Params } from '../database/database.ts';
import { mark } from '../database/marks.ts';
import { escape, micros, spanDigest, unescape } from '../database/values.ts';
import { SPAN, readSpans } from '../spans.ts';
import { KEPT, matching } from './matching.ts';

async function bodies<Body>(db: Database, sql: string, params: Params): Promise<Body[]> {
  return (await db.rows<{ body: string }>(sql, params)).map(({ body }) => JSON.parse(body) as Body);
}

/** Picks events by their narrow columns first, so that only the chosen ones' bodies are read. */
function selectEvents(where: string, order: string): string {
  const chosen = `
    SELECT issue, time, id, rank FROM events FINAL WHERE ${where} AND ${KEPT} ORDER BY ${order}, rank DESC LIMIT {limit:UInt32}`;
  return `
    SELECT body FROM events WHERE (issue, time, id, rank) IN (${chosen}) AND stage < 2
    ORDER BY ${order}, rank DESC, received DESC LIMIT 1 BY id`;
}

/** Answers `Store.getEvent`. */
export async function getEvent(db: Database, id: string): Promise<StoredEvent | undefined> {
  const where =
    '(issue, time, id) IN (SELECT issue, time, id FROM records WHERE key = {key:UInt64} AND id = {id:String})';
  return (await bodies<StoredEvent>(db, selectEvents(where, 'id'), { key: digest(id), id: escape(id), limit: 1 }))[0];
}

const ORDERS = {
  newest: { by: 'time DESC, id DESC', after: 'time <= {time:Int64} AND (time < {time:Int64} OR id < {id:String})' },
  oldest: { by: 'time, id', after: 'time >= {time:Int64} AND (time > {time:Int64} OR id > {id:String})' },
};

/** Answers `Store.listEvents`. */
export function listEvents(db: Database, ...[issueId, query]: Parameters<Store['listEvents']>): Promise<StoredEvent[]> {
  const { order, limit, from, filter = {} } = query;
  const { events, params } = matching(filter, [issueId].flat());
  const sql = selectEvents(`${events} AND ${from ? ORDERS[order].after : 'true'}`, ORDERS[order].by);
  return bodies(db, sql, { ...params, limit, ...(from && { time: micros(from.time), id: escape(from.id) }) });
}

/** Answers `Store.listFacets`, from the tallies of occurrences, which are far smaller than the events. */
export async function listFacets(
  db: Database,
  ...[ids, filter, limit]: Parameters<Store['listFacets']>
): ReturnType<Store['listFacets']> {
  const { ownEvents, params } = matching(filter, ids);
  const sql = `
    SELECT arrayFilter(t -> t.1 = 'context', tallies) AS facets FROM occurrences FINAL
    WHERE issue IN {ids:Array(String)} AND heading != '' AND (time, id, rank) IN (
      SELECT time, id, rank FROM events FINAL WHERE ${ownEvents} AND ${KEPT} ORDER BY time DESC, id DESC LIMIT {limit:UInt32}
    )`;
  const rows = await db.rows<{ facets: [kind: string, key: string, value: string][] }>(sql, { ...params, limit });
  return rows.map(({ facets }) => Object.fromEntries(facets.map(([, key, value]) => [unescape(key), unescape(value)])));
}

const AWAITING = selectEvents(
  `received >= toUnixTimestamp64Micro(now64(6)) - ${micros(LIMITS.spanWaitMs)} AND hasAny(wanted, {wanted:Array(UInt64)})`,
  'id',
);

/** The events that wait for one of these spans, and have not waited longer than spans do. */
export function listEventsAwaiting(db: Database, keys: readonly SpanKey[]): Promise<StoredEvent[]> {
  return askInChunks(keys.map(spanDigest), (wanted) => bodies(db, AWAITING, { wanted, limit: 10_000 }), 4000);
}

/** Answers `Store.listEventsWanting`. */
export async function listEventsWanting(
  db: Database,
  keys: readonly MapKey[],
  limit: number,
  after = '',
): Promise<StoredEvent[]> {
  const sql = selectEvents('hasAny(wanted, {wanted:Array(UInt64)}) AND id > {after:String}', 'id');
  const found = new Map<string, StoredEvent>();
  const digests = keys.map((key) => digest(key));
  for (const wanted of chunks(digests, 4000)) {
    for (const event of await bodies<StoredEvent>(db, sql, { wanted, after: escape(after), limit }))
      found.set(escape(event.id), event);
  }
  const inOrder = [...found].sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  return inOrder.slice(0, limit).map(([, event]) => event);
}

/** Selects as many of a query's bodies as one answer holds, and two more, by which `fitTrace` knows that it is cut. */
const fitting = (sql: string, columns = 'body'): string => `
  SELECT ${columns} FROM (
    SELECT *, sum(lengthUTF8(body)) OVER (ROWS BETWEEN UNBOUNDED PRECEDING AND 2 PRECEDING) AS before FROM (${sql})
  ) WHERE before <= ${LIMITS.traceCharacters}`;

const SPANS = fitting(
  `SELECT ${SPAN} FROM spans FINAL
  WHERE trace = {trace:String} AND stage < 3 AND ({failed:Bool} OR stage = 0 AND received >= ${mark('spans')})
  ORDER BY start, id LIMIT ${LIMITS.traceSpans + 1} OFFSET {skipped:UInt64}`,
  SPAN,
);

const ofTraces = (order: string): string =>
  fitting(selectEvents(`trace IN {traces:Array(String)} AND trace != ''`, order));

/** Answers `Store.getTrace`. */
export async function getTrace(db: Database, traceId: string, skipped = 0): ReturnType<Store['getTrace']> {
  const trace = escape(traceId);
  const events = await bodies<StoredEvent>(db, ofTraces('time, id'), {
    traces: [trace],
    limit: LIMITS.traceEvents + 1,
  });
  return fitTrace(await readSpans(db, SPANS, { trace, skipped, failed: events.length > 0 }), events);
}

/** Answers `Store.listTraceEvents`. */
export function listTraceEvents(db: Database, traceIds: readonly string[]): Promise<StoredEvent[]> {
  const find = (traces: string[]): Promise<StoredEvent[]> =>
    bodies(db, ofTraces('received DESC'), { traces, limit: LIMITS.traceEvents });
  return askInChunks(traceIds.map(escape), find, 3000);
}
