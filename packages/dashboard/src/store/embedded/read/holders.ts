import type { Holders } from '../../erasure.ts';
import { HolderSearch } from '../../rules/holders.ts';
import type { Pair } from '../../rules/pairs.ts';
import type { Connection, Value } from '../database/connection.ts';
import { mayHold, unpackJson } from '../database/packing.ts';
import { readEvent } from '../events.ts';
import { readResource } from '../parts.ts';
import { toSpan } from '../traces.ts';
import { LAST_UNINDEXED } from '../write/amend.ts';
import { packTerms } from '../write/cells.ts';

const PAGE = 500;
/** So much of a value's start is looked for. All of it may have been cut. */
const TELLING_LENGTH = 60;

const RESOURCES =
  'SELECT DISTINCT json_quote(resource) AS value FROM spans WHERE n > ?1 AND n <= ?2 AND resource IS NOT NULL';

const SPANS = `
  SELECT body, resource FROM spans WHERE n > ?1 AND n <= ?2
  AND (${mayHold('body', '?3')} OR resource IN (SELECT atom FROM json_each(?4)))`;

const EVENTS = `
  SELECT n, body, instr(terms, ?4) OR n <= ${LAST_UNINDEXED} AS is_likely FROM events JOIN bodies ON event = n
  WHERE n > ?1 AND n <= ?2 AND (is_likely OR ${mayHold('body', '?3')})`;

/** Goes through a table a page at a time. One long read would keep the writer from emptying its log. */
function inPages(db: Connection, table: 'spans' | 'events', visit: (...range: [Value, Value]) => void): void {
  const end = db.number(`SELECT max(n) FROM ${table}`);
  const nextEnd = `SELECT max(n) FROM (SELECT n FROM ${table} WHERE n > ? ORDER BY n LIMIT ${PAGE})`;
  for (let done = 0; done < end;) {
    const last = db.number(nextEnd, done) || end;
    db.transaction(() => visit(done, last), 'DEFERRED');
    done = last;
  }
}

/** Answers `Store.findHolders`. Nothing indexes spans' attributes or breadcrumbs, so it reads every row. */
export function findHolders(db: Connection, pair: Pair): Holders {
  const search = new HolderSearch(pair);
  const bytes = Buffer.from(JSON.stringify([...pair[1]].slice(0, TELLING_LENGTH).join('')).slice(1, -1));

  inPages(db, 'spans', (...range) => {
    const resources = db
      .list<string>(RESOURCES, ...range)
      .filter((name) => search.has(readResource(db, name).attributes));
    for (const row of db.rows<[Buffer, string | null]>(SPANS, ...range, bytes, resources))
      search.checkSpan(toSpan(db, ...row));
  });
  inPages(db, 'events', (...range) => {
    for (const [n, body, isLikely] of db.rows<[number, Buffer, number]>(
      EVENTS,
      ...range,
      bytes,
      packTerms([search.term]),
    )) {
      if (isLikely || unpackJson(body).includes(bytes)) search.checkEvent(readEvent(db, n));
    }
  });
  for (const traceId of search.traces.keys()) {
    const rows = (): number[] => db.list('SELECT n AS value FROM events WHERE trace_id = ?', traceId);
    db.transaction(() => rows().forEach((n) => search.checkEvent(readEvent(db, n))), 'DEFERRED');
  }
  return { pair, events: [...search.events.values()], traces: [...search.traces.keys()] };
}
