// SQLite cannot say whose its pages are. So the rows of each issue are summed up.
import type { Usage } from '../../rules/room.ts';
import type { Connection } from '../database/connection.ts';
import { partsOf, readBody } from '../events.ts';
import type { Work } from './run.ts';

/** What a row takes beside its text, with its indexes. */
export const ROW_BYTES = {
  issue: 300,
  spread: 70,
  tally: 40,
  slice: 100,
  cell: 40,
  user: 16,
  key: 75,
  event: 220,
  posting: 22,
  span: 130,
  tombstone: 110,
};

/** How many events of an issue are opened, for what their rows do not tell. */
const OPENED = 8;

const ISSUES = `
  SELECT n, id, service, count, last_seen, chosen != 'open' OR n IN (SELECT issue FROM notes), (SELECT count(*) FROM events WHERE issue = issues.n),
    ${ROW_BYTES.issue} + (SELECT length(searchable) + length(body) FROM headings WHERE issue = issues.n)
    + (SELECT total(${ROW_BYTES.spread} + size * ${ROW_BYTES.tally}) FROM spreads WHERE issue = issues.n)
    + (SELECT total(${ROW_BYTES.slice} + ${ROW_BYTES.cell} * (SELECT count(*) FROM cells WHERE slice = slices.n)) FROM slices WHERE issue = issues.n)
    + (SELECT total(size) * ${ROW_BYTES.user} FROM user_samples WHERE issue = issues.n)
    + (SELECT count(*) * ${ROW_BYTES.key} FROM issue_keys WHERE issue = issues.n)
  FROM issues WHERE n > ? ORDER BY n LIMIT 50`;
type IssueRow = [
  n: number,
  id: string,
  service: string,
  count: number,
  last: number,
  chosen: number,
  events: number,
  bytes: number,
];

/** For a page of rows, each gives the last one's number, an issue and its bytes. A trace belongs to its last event. */
const ROWS = [
  `SELECT max(n), issue, total(bytes) FROM (
    SELECT n, issue, length(bodies.body) + ifnull(length(added.body), 0) + length(terms) + ${ROW_BYTES.event} AS bytes
    FROM events JOIN bodies ON bodies.event = n LEFT JOIN span_attributes AS added ON added.event = n WHERE n > ? ORDER BY n LIMIT 500
  ) GROUP BY issue ORDER BY 1`,
  `SELECT max(n), issue, total(bytes) FROM (
    SELECT n, (SELECT issue FROM events WHERE trace_id = spans.trace_id ORDER BY events.n DESC) AS issue,
      iif(waits_from IS NULL, length(body) + ${ROW_BYTES.span}, 0) AS bytes
    FROM spans WHERE n > ? ORDER BY n LIMIT 500
  ) GROUP BY issue ORDER BY 1`,
];
const EVENT = 'SELECT n FROM events WHERE issue = ? ORDER BY time, id LIMIT 1 OFFSET ?';
const PART = 'SELECT (length(body) + 100.0) / uses FROM parts JOIN part_uses USING (name) WHERE name = ?';

/** An issue's usage, with its row. */
export type RowUsage = Usage & { n: number };

function* sumRows(db: Connection): Work<Map<number, number>> {
  const sums = new Map<number, number>();
  for (const sql of ROWS) {
    const after = (n: number): [last: number, issue: number, bytes: number][] => db.rows(sql, n);
    for (let rows = after(0); rows.length > 0; rows = after(rows.at(-1)![0])) {
      for (const [, issue, bytes] of rows) sums.set(issue, (sums.get(issue) ?? 0) + bytes);
      yield;
    }
  }
  return sums;
}

/** What each of an issue's events takes of the parts and the search index, from a few at even distances. */
function sharedBytes(db: Connection, issue: number, events: number): number {
  const opened = Math.min(events, OPENED);
  let bytes = 0;
  for (let index = 0; index < opened; index++) {
    const body = readBody(db, db.number(EVENT, issue, Math.floor((index * events) / opened)));
    for (const name of partsOf(body)) bytes += db.number(PART, name);
    // The terms that it does not share with its neighbours are mostly its values, and their words.
    bytes += 2 * Object.keys(body.facets).length * ROW_BYTES.posting;
  }
  return bytes / Math.max(1, opened);
}

/** Estimates what each issue takes. */
export function* measureUsage(db: Connection): Work<RowUsage[]> {
  const sums = yield* sumRows(db);
  const usage: RowUsage[] = [];
  const next = (): IssueRow[] => db.rows(ISSUES, usage.at(-1)?.n ?? 0);
  for (let rows = next(); rows.length > 0; rows = next()) {
    for (const [n, id, service, count, lastSeen, chosen, events, bytes] of rows) {
      const eventBytes = (sums.get(n) ?? 0) / Math.max(1, events) + sharedBytes(db, n, events);
      usage.push({ n, id, service, count, lastSeen, isChosen: chosen > 0, events, bytes, eventBytes });
    }
    yield;
  }
  return usage;
}
