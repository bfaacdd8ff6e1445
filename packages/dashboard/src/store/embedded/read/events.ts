import { isNarrowing, type EventFilter } from '../../filter.ts';
import { HOUR } from '../../limits.ts';
import type { StoredEvent } from '../../records.ts';
import type { Store } from '../../store.ts';
import type { Connection } from '../database/connection.ts';
import { readBody, readEvent } from '../events.ts';
import { matching } from './matching.ts';

type Query = Parameters<Store['listEvents']>[1];
type Row = [n: number, time: number, id: string];

const ORDERS = {
  newest: { after: '<', direction: 'DESC', start: Infinity },
  oldest: { after: '>', direction: 'ASC', start: -Infinity },
};

function allRows(db: Connection, ids: readonly string[], { order, limit, from }: Query): number[] {
  const { after, direction, start } = ORDERS[order];
  const sql = `
    SELECT n, time, id FROM events WHERE issue = (SELECT n FROM issues WHERE id = ?) AND (time, id) ${after} (?, ?)
    ORDER BY time ${direction}, id ${direction} LIMIT ?`;
  const rows = ids.flatMap((id) => db.rows<Row>(sql, id, from?.time ?? start, from?.id ?? '', limit));
  rows.sort((a, b) => a[1] - b[1] || Buffer.compare(Buffer.from(a[2]), Buffer.from(b[2])));
  return (order === 'newest' ? rows.reverse() : rows).slice(0, limit).map(([n]) => n);
}

/** Goes through the hours in which an event may pass, until it has enough. */
function passingRows(
  db: Connection,
  ids: readonly string[],
  query: Query,
  filter: EventFilter,
  isItself = false,
): number[] {
  const { after, direction, start } = ORDERS[query.order];
  const { time = start, id = '' } = query.from ?? {};
  const whole = matching(filter, ids);
  const hours = `${whole.candidates}
    SELECT DISTINCT hour AS value FROM candidates WHERE kept > 0 AND hour ${after}= ${whole.bind(Math.floor(time / HOUR))}
    ORDER BY hour ${direction}`;
  const rows: number[] = [];
  for (const hour of db.list<number>(hours, ...whole.values)) {
    if (rows.length >= query.limit) break;
    const since = Math.max(hour * HOUR, filter.since ?? -Infinity);
    const until = Math.min((hour + 1) * HOUR, filter.until ?? Infinity);
    const { candidates, within, hasTerms, weight, bind, values } = matching({ ...filter, since, until }, ids);
    const sql = `${candidates}
      SELECT n AS value FROM candidates CROSS JOIN events ON ${within('candidates')}
      WHERE ${isItself ? hasTerms : `${weight} > 0`} AND (time, events.id) ${after} (${bind(time)}, ${bind(id)})
      ORDER BY time ${direction}, events.id ${direction} LIMIT ${bind(query.limit - rows.length)}`;
    rows.push(...db.list<number>(sql, ...values));
  }
  return rows;
}

/** Answers `Store.listEvents`. */
export function listEvents(db: Connection, issueId: string | readonly string[], query: Query): StoredEvent[] {
  const { filter = {} } = query;
  const ids = [issueId].flat();
  const rows = isNarrowing(filter) ? passingRows(db, ids, query, filter) : allRows(db, ids, query);
  return rows.map((n) => readEvent(db, n));
}

/** Answers `Store.listFacets`. */
export function listFacets(
  db: Connection,
  ...[ids, filter, limit]: Parameters<Store['listFacets']>
): StoredEvent['facets'][] {
  return passingRows(db, ids, { order: 'newest', limit }, filter, true).map((n) => readBody(db, n).facets);
}
